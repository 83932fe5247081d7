//! Checks known parameters and observed values, whichever sampler will later be chosen.

use super::define::Target;
use super::resolve::Node;
use super::stochastic::{Form, form};
use super::value::format_number;
use super::{Attempt, Compiler, Halt};
use crate::algebra::Scalar;
use crate::diagnostic::Diagnostic;
use crate::law::Law;
use crate::network::{Statement, support};
use distributions::{Family, linalg};

/// What is wrong with a known matrix that must be a precision or a covariance.
fn matrix_problem(mut entries: Vec<f64>) -> Option<&'static str> {
    let n = entries.len().isqrt();
    let scale = |i: usize, j: usize| (entries[i * (n + 1)] * entries[j * (n + 1)]).abs().sqrt();
    let is_skew = |at: usize| {
        (entries[at] - entries[at / n + at % n * n]).abs() > 1e-7 * scale(at % n, at / n)
    };
    if (0..n * n).any(is_skew) {
        return Some("is not symmetric");
    }
    (!linalg::cholesky(&mut entries, n)).then_some("is not positive definite")
}

/// Whether this parameter counts trials or items.
fn is_size(law: Law, position: usize) -> bool {
    use Family::{BetaBinomial, Binomial, Hypergeometric};
    matches!(
        (law, position),
        (
            Law::Univariate(Binomial) | Law::Multinomial | Law::Sample,
            1
        ) | (Law::Univariate(BetaBinomial), 2)
            | (Law::Univariate(Hypergeometric), 0..=2)
    )
}

/// What each known element of a vector law's parameter must be, if it is not.
fn unmet_requirement(law: Law, position: usize, value: f64, order: usize) -> Option<&'static str> {
    let (requirement, holds) = match (law, position) {
        (Law::Interval, _) => ("a number", !value.is_nan()),
        (Law::Sample, 1) => (
            "a whole number up to the number of weights",
            value.fract() == 0.0 && (0.0..=order as f64).contains(&value),
        ),
        (Law::Multinomial, 1) => (
            "a whole number, zero or more",
            value >= 0.0 && value.fract() == 0.0,
        ),
        (Law::Categorical | Law::Dirichlet | Law::Multinomial | Law::Sample, 0)
        | (Law::NormalMixture, 2) => ("finite and not negative", value >= 0.0 && value.is_finite()),
        (Law::Wishart, 1) => (
            "at least the matrix's order",
            value > order as f64 - 1.0 && value.is_finite(),
        ),
        (Law::ScaledWishart, _) | (Law::MvT, 2) | (Law::NormalMixture, 1) => {
            ("positive and finite", value > 0.0 && value.is_finite())
        }
        _ => ("finite", value.is_finite()),
    };
    (!holds).then_some(requirement)
}

impl Compiler<'_> {
    fn invalid_parameter(
        &mut self,
        law: Law,
        position: usize,
        node: &Node,
        requirement: &str,
        problem: &str,
    ) -> Halt {
        let (parameter, subject) = (law.parameter_names()[position], self.describe(node));
        let message = format!(
            "The parameter `{parameter}` of `{}` must be {requirement}, but {subject} {problem}.",
            law.name()
        );
        Diagnostic::new(message).at(node.span).into()
    }

    pub(super) fn check_parameter(
        &mut self,
        law: Law,
        position: usize,
        node: &Node,
        items: &[Scalar],
        order: usize,
    ) -> Attempt<()> {
        if is_size(law, position) && self.graph.facts(items[0]).continuous {
            return Err(self.invalid_parameter(
                law,
                position,
                node,
                "a whole number",
                "is continuous",
            ));
        }
        if let Law::Univariate(_) = law {
            return Ok(());
        }
        if (law, position) == (Law::Sample, 1) && items[0].node().is_some() {
            return Err(self.invalid_parameter(
                law,
                position,
                node,
                "fixed by the data",
                "is random",
            ));
        }
        for value in items.iter().filter_map(|item| item.value()) {
            if let Some(requirement) = unmet_requirement(law, position, value, order) {
                let problem = format!(
                    "{} {}",
                    if items.len() == 1 { "is" } else { "holds" },
                    format_number(value)
                );
                return Err(self.invalid_parameter(law, position, node, requirement, &problem));
            }
        }
        let Some(known) = Scalar::values(items) else {
            return Ok(());
        };
        let (requirement, problem) = match (law, position) {
            _ if form(law, position) == Form::Matrix => {
                ("symmetric and positive definite", matrix_problem(known))
            }
            (Law::Interval | Law::OrderedLogit | Law::OrderedProbit, 1) => (
                "in increasing order",
                (!known.is_sorted()).then_some("is not"),
            ),
            (Law::Categorical | Law::Dirichlet | Law::Multinomial | Law::Sample, 0) => (
                "positive somewhere",
                known
                    .iter()
                    .all(|&weight| weight == 0.0)
                    .then_some("is all zero"),
            ),
            _ => return Ok(()),
        };
        problem.map_or(Ok(()), |problem| {
            Err(self.invalid_parameter(law, position, node, requirement, problem))
        })
    }

    fn check_family(
        &mut self,
        family: Family,
        parameters: &[Scalar],
        nodes: &[Node],
    ) -> Attempt<()> {
        // One is valid for any parameter, except where parameters constrain one another.
        let (mut numbers, mut all_known) = ([1.0; 4], true);
        for (number, parameter) in numbers.iter_mut().zip(parameters) {
            *number = parameter.value().unwrap_or(1.0);
            all_known &= parameter.node().is_none();
        }
        match family.check(&numbers[..parameters.len()]) {
            Err(invalid)
                if all_known || !matches!(family, Family::Uniform | Family::Hypergeometric) =>
            {
                let problem = format!("is {}", format_number(numbers[invalid.index]));
                Err(self.invalid_parameter(
                    Law::Univariate(family),
                    invalid.index,
                    &nodes[invalid.index],
                    invalid.requirement,
                    &problem,
                ))
            }
            _ => Ok(()),
        }
    }

    /// Unobserved values are still NaN here.
    pub(super) fn validate(
        &mut self,
        target: &Target,
        statement: Statement,
        nodes: &[Node],
    ) -> Attempt<()> {
        let law = statement.law;
        if let Law::Univariate(family) = law {
            self.check_family(family, statement.parameters, nodes)?;
        }
        let (from, to) = support(&mut self.graph, law, statement.parameters);
        let least = self
            .graph
            .facts(from)
            .lower
            .max(self.graph.facts(statement.lower).lower);
        let most = self
            .graph
            .facts(to)
            .upper
            .min(self.graph.facts(statement.upper).upper);
        let is_empty = if law.is_discrete() {
            least.ceil() > most
        } else {
            least >= most
        };
        if statement.bounds.is_some()
            && (is_empty || statement.lower == Scalar::NAN || statement.upper == Scalar::NAN)
        {
            let [lower, upper] = [least, most].map(format_number);
            return Err(Diagnostic::new(format!(
                "The bounds leave `{}` no values: from {lower} to {upper}.",
                law.name()
            ))
            .into());
        }
        let observed = || {
            target
                .cells
                .iter()
                .zip(statement.values)
                .filter(|(_, value)| **value != Scalar::NAN)
        };
        if observed().next().is_some() {
            self.check_factor_codes(target.variable, law)?;
        }
        for (&cell, value) in observed() {
            let value = value.number();
            let problem = match value {
                _ if value.is_infinite() => "only finite values".into(),
                _ if law.is_discrete() && value.fract() != 0.0 => "only whole numbers".into(),
                _ if value < least => format!("no value below {} here", format_number(least)),
                _ if value > most => format!("no value above {} here", format_number(most)),
                _ => continue,
            };
            let (name, value) = (
                self.network.variables[target.variable].cell_name(cell),
                format_number(value),
            );
            return Err(Diagnostic::new(format!(
                "`{name}` is {value}, but `{}` gives {problem}.",
                law.name()
            ))
            .into());
        }
        self.check_whole_value(target, statement)
    }

    fn check_factor_codes(&self, variable: usize, law: Law) -> Attempt<()> {
        let levels = self.tables[variable]
            .data
            .and_then(|array| array.levels.as_ref());
        let Some(levels) = levels.filter(|_| {
            !matches!(
                law,
                Law::Categorical | Law::OrderedLogit | Law::OrderedProbit
            )
        }) else {
            return Ok(());
        };
        let (name, law) = (&self.source.names[variable], law.name());
        let error = Diagnostic::new(format!(
            "`{name}` is a factor, so `{law}` would see its codes 1, 2, ... and not its labels."
        ));
        Err(match &levels[..] {
            [_, second] => error.help(format!("For 0/1 data, pass `{name} == \"{second}\"`.")),
            _ => error.help(format!(
                "If its labels are numbers, pass `as.numeric(as.character({name}))`."
            )),
        }
        .into())
    }

    /// The constraints that tie a vector's elements together.
    fn check_whole_value(&self, target: &Target, statement: Statement) -> Attempt<()> {
        if statement.law.is_scalar() || statement.values.contains(&Scalar::NAN) {
            return Ok(());
        }
        let values: Vec<f64> = statement
            .values
            .iter()
            .map(|value| value.number())
            .collect();
        let total: f64 = values.iter().sum();
        let wanted = match statement.law {
            Law::Dirichlet => Some(1.0),
            Law::Multinomial | Law::Sample => statement.parameters[values.len()].value(),
            _ => None,
        };
        let problem = match wanted {
            Some(wanted) if (total - wanted).abs() > 1e-6 => Some(format!(
                "sums to {}, and not to {}",
                format_number(total),
                format_number(wanted)
            )),
            _ if statement.law.is_wishart() => matrix_problem(values).map(String::from),
            _ => None,
        };
        let (name, law) = (&self.source.names[target.variable], statement.law.name());
        problem.map_or(Ok(()), |problem| {
            Err(Diagnostic::new(format!(
                "This value of `{name}` cannot come from `{law}`: it {problem}."
            ))
            .into())
        })
    }
}
