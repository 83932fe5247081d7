//! Checks that observed values are possible, whichever sampler will later be chosen.

use super::{Attempt, Compiler};
use crate::algebra::{Scalar, Sum};
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::{Domain, Law, Support};
use crate::network::{Statement, add_log_density};

/// Whether a value on the edge of the support has no usable density, whatever is still unknown.
fn is_on_open_edge(statement: Statement, at: usize) -> bool {
    let (value, p) = (statement.values[at].number(), statement.parameters);
    match (statement.law.family(), statement.law.support) {
        (Some(family), Support::Fixed(..)) if !statement.law.is_discrete() => {
            let typical: Vec<f64> = p.iter().map(|x| x.value().unwrap_or(1.5)).collect();
            !family.log_density(value, &typical).is_finite()
        }
        _ => false,
    }
}

/// What the law gives, where the value at this position is not among it.
fn unmet_condition(statement: Statement, at: usize, (least, most): (f64, f64)) -> Option<String> {
    let (law, value, p) = (
        statement.law,
        statement.values[at].number(),
        statement.parameters,
    );
    // Cells that constrain one another were computed, so a one may be a rounding error too high.
    let slack = if law.joint().is_some() { 1e-12 } else { 0.0 };
    Some(match law {
        _ if value.is_infinite() => "only finite values".into(),
        _ if law.is_discrete() && value.fract() != 0.0 => "only whole numbers".into(),
        _ if value < least => format!("no value below {} here", format_number(least)),
        _ if value > most + slack => format!("no value above {} here", format_number(most)),
        _ if (value == least || value == most) && is_on_open_edge(statement, at) => {
            "only values strictly inside its range".into()
        }
        _ => (law.hints.refusal)(value, at, p)?,
    })
}

fn advice(law: Law, value: f64, name: &str) -> String {
    match (law.domain, law.support) {
        (Domain::Labels, _) if value == 0.0 => {
            format!("Categories count from 1, so pass `{name} + 1`.")
        }
        (Domain::Counts, Support::Fixed(0.0, 1.0)) if value == 2.0 => {
            format!("If it is coded 1 and 2, pass `{name} - 1`. For counts, use `dbin(p, n)`.")
        }
        _ => "Correct the data, with NA for a missing value, or choose a distribution that can give it.".into(),
    }
}

/// What is wrong with a vector or matrix as a whole.
fn whole_value_problem(statement: Statement) -> Option<String> {
    if statement.law.is_scalar() {
        return None;
    }
    let values: Vec<f64> = statement.values.iter().map(|x| x.number()).collect();
    statement.law.domain.problem(&values, statement.parameters)
}

impl Compiler<'_> {
    /// Unobserved values are still NaN here.
    pub(super) fn check_observed(
        &mut self,
        variable: usize,
        cells: &[usize],
        statement: Statement,
    ) -> Attempt<()> {
        if statement.values.iter().all(|&value| value == Scalar::NAN) {
            return Ok(());
        }
        let (law, name) = (statement.law, &self.source.names[variable]);
        self.check_factor_codes(variable, law)?;
        let range = self.value_range(statement);
        for (at, &value) in statement.values.iter().enumerate() {
            if value != Scalar::NAN
                && let Some(condition) = unmet_condition(statement, at, range)
            {
                let error = self.impossible(variable, cells[at], law, &condition);
                return Err(error.help(advice(law, value.number(), name)).into());
            }
        }
        if let Some(problem) = whole_value_problem(statement) {
            let message = format!(
                "This value of `{name}` cannot come from `{}`: it {problem}.",
                law.name()
            );
            return Err(Diagnostic::new(ErrorKind::InvalidData, message).into());
        }
        self.check_against_known_parents(variable, cells[0], statement)
    }

    fn impossible(&self, variable: usize, cell: usize, law: Law, condition: &str) -> Diagnostic {
        let name = self.network.variables[variable].cell_name(cell);
        let value = format_number(self.network.cells[variable][cell].number());
        Diagnostic::new(
            ErrorKind::InvalidData,
            format!(
                "`{name}` is {value}, but `{}` gives {condition}.",
                law.name()
            ),
        )
    }

    /// No sampler would look at such a factor, so nothing later would notice.
    fn check_against_known_parents(
        &mut self,
        variable: usize,
        cell: usize,
        statement: Statement,
    ) -> Attempt<()> {
        let law = statement.law;
        if !law.is_scalar() || statement.parents().any(|parent| parent.node().is_some()) {
            return Ok(());
        }
        let mut sum = Sum::default();
        add_log_density(&mut self.graph, &mut sum, statement);
        if sum.constant > f64::NEG_INFINITY {
            return Ok(());
        }
        let shown = statement
            .parameters
            .iter()
            .take(8)
            .map(|parameter| format_number(parameter.number()));
        let condition = format!(
            "it probability zero at ({})",
            shown.collect::<Vec<_>>().join(", ")
        );
        Err(self
            .impossible(variable, cell, law, &condition)
            .help(law.hints.contradiction)
            .into())
    }

    fn check_factor_codes(&self, variable: usize, law: Law) -> Attempt<()> {
        let levels = self.tables[variable]
            .data
            .and_then(|array| array.levels.as_ref());
        let Some(levels) = levels.filter(|_| !matches!(law.domain, Domain::Labels)) else {
            return Ok(());
        };
        let (name, law) = (&self.source.names[variable], law.name());
        let error = Diagnostic::new(
            ErrorKind::InvalidData,
            format!(
                "`{name}` is a factor, so `{law}` would see its codes 1, 2, ... and not its labels."
            ),
        );
        Err(match &levels[..] {
            [_, second] => error.help(format!("For 0/1 data, pass `{name} == \"{second}\"`.")),
            _ => error.help(format!(
                "If its labels are numbers, pass `as.numeric(as.character({name}))`."
            )),
        }
        .into())
    }
}
