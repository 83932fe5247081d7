//! Warnings about models that run, but are unlikely to say what their authors meant.

use super::Compiler;
use super::function_table::{Elementwise, Function, MULTIPLY};
use super::resolve::{Definition, Kind, Loop, Node, Relation};
use crate::algebra::Binary::Equal;
use crate::data::Data;
use crate::diagnostic::{Diagnostic, ErrorKind, nearest};
use crate::network::{Network, Role};
use std::collections::BTreeSet;

const MOST_NAMES_SHOWN: usize = 12;

/// One warning for each near miss, and one for all the rest.
pub fn unused_data(data: &Data, used: &BTreeSet<&str>, network: &Network) -> Vec<Diagnostic> {
    let unfed = || {
        let names = network
            .variables
            .iter()
            .map(|variable| variable.name.as_str());
        names.filter(|name| !data.contains_key(*name))
    };
    let (mut warnings, mut others) = (Vec::new(), Vec::new());
    for name in data.keys().filter(|name| !used.contains(name.as_str())) {
        let is_searched = warnings.len() + others.len() < 1000;
        match is_searched.then(|| nearest(name, unfed())).flatten() {
            Some(near) => warnings.push(
                Diagnostic::new(
                    ErrorKind::UnusedData,
                    format!("`{name}` is in the data, but the model does not use it."),
                )
                .help(format!(
                    "The model has `{near}`, with no data. Did you mean that?"
                )),
            ),
            None => others.push(format!("`{name}`")),
        }
    }
    let (count, verb, them) = match others.len() {
        0 => return warnings,
        1 => (1, "is", "it"),
        count => (count, "are", "them"),
    };
    others.truncate(MOST_NAMES_SHOWN);
    if count > MOST_NAMES_SHOWN {
        others.push(format!("and {} more", count - MOST_NAMES_SHOWN));
    }
    let names = others.join(", ");
    warnings.push(Diagnostic::new(
        ErrorKind::UnusedData,
        format!("{names} {verb} in the data, but the model does not use {them}."),
    ));
    warnings
}

/// Such as `sigma`, `sigma2`, `sd.y` or `obs_var`, but not `inv.var`.
fn names_a_spread(name: &str) -> bool {
    let name = name.to_lowercase();
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| matches!(word, "sigma" | "sd" | "var" | "variance"))
        && !["inv", "prec", "tau"]
            .iter()
            .any(|mark| name.contains(mark))
}

impl Compiler<'_> {
    pub(super) fn lint(&mut self) {
        let mut warnings = Vec::new();
        for (at, relation) in self.source.relations.iter().enumerate() {
            if self.is_switched_off(at) {
                continue;
            }
            warnings.extend(self.spread_as_precision(relation));
            for node in relation.definition.nodes() {
                self.factors_as_numbers(
                    node,
                    relation.definition.stochastic().is_some(),
                    &mut warnings,
                );
            }
        }
        warnings.extend(
            self.source
                .loops
                .iter()
                .filter(|any| any.arm.is_none())
                .filter_map(|any| self.stunted_loop(any)),
        );
        warnings.extend((0..self.tables.len()).filter_map(|at| self.unreached_observations(at)));
        for warning in warnings {
            self.warn(warning);
        }
    }

    /// A place gets one warning, however many passes of a loop earn it.
    pub(super) fn warn(&mut self, warning: Diagnostic) {
        const MOST: usize = 20;
        let is_new = |old: &Diagnostic| old.span != warning.span && old.message != warning.message;
        if self.warnings.len() < MOST && self.warnings.iter().all(is_new) {
            self.warnings.push(warning);
        }
    }

    fn spread_as_precision(&self, relation: &Relation) -> Option<Diagnostic> {
        let stochastic = relation.definition.stochastic()?;
        stochastic
            .law
            .parameters
            .get(1)
            .filter(|second| second.is_precision())?;
        let (law, node) = (stochastic.law.name(), &stochastic.arguments[1]);
        let warning = match (&stochastic.arguments[0].kind, &node.kind) {
            (_, Kind::Read(access)) => {
                let name = &self.source.names[access.variable];
                // A gamma prior, or a formula, shows that the author may know it for a precision.
                let is_plain = |&at: &usize| match &self.source.relations[at].definition {
                    Definition::Stochastic(prior) => !prior.law.is_for_precisions(),
                    Definition::Logical(_) => false,
                };
                (names_a_spread(name) && self.source.definitions[access.variable].iter().all(is_plain))
                    .then(|| format!("`{law}` takes a precision, but `{name}` is named like a standard deviation or a variance."))
            }
            (Kind::Number(0.0), &Kind::Number(precision)) if precision >= 1000.0 => Some(format!(
                "`{law}` takes a precision, so {precision} makes this very tight: its scale is {:.2e}.",
                precision.powf(-0.5)
            )),
            _ => None,
        };
        Some(
            Diagnostic::new(ErrorKind::Suspect, warning?)
                .at(node.span)
                .help("The precision is `1 / sd^2`, or `1 / variance`."),
        )
    }

    /// Finds factors whose codes are multiplied, are parameters, or stand in for labels that are numbers.
    fn factors_as_numbers(&self, node: &Node, is_measure: bool, warnings: &mut Vec<Diagnostic>) {
        use Elementwise::{Binary, Equals, NotEqual};
        match &node.kind {
            Kind::Number(_) | Kind::Counter(_) => {}
            Kind::Call(
                Function::Dim
                | Function::Length
                | Function::Elementwise(Equals | NotEqual | Binary(Equal)),
                _,
            ) => {}
            Kind::Call(function, operands) => {
                let is_product = *function == Function::Elementwise(MULTIPLY);
                operands
                    .iter()
                    .for_each(|operand| self.factors_as_numbers(operand, is_product, warnings));
            }
            Kind::Sum(terms) => terms
                .iter()
                .for_each(|term| self.factors_as_numbers(&term.1, false, warnings)),
            Kind::Read(access) => {
                let levels = self.tables[access.variable]
                    .data
                    .and_then(|array| array.levels.as_ref());
                let Some(levels) = levels else { return };
                let name = &self.source.names[access.variable];
                let numbers: Option<Vec<f64>> =
                    levels.iter().map(|level| level.parse().ok()).collect();
                let help = match numbers {
                    Some(numbers)
                        if numbers
                            .iter()
                            .zip(1..)
                            .any(|(&label, code)| label != f64::from(code)) =>
                    {
                        format!("For its labels, pass `as.numeric(as.character({name}))`.")
                    }
                    None if is_measure => {
                        format!("For an effect of each level, index by it: `b[{name}[i]]`.")
                    }
                    _ => return,
                };
                let message =
                    format!("`{name}` is a factor, so this computes with its codes 1, 2, ...");
                let help = format!("{help} If the codes are meant, pass `as.integer({name})`.");
                warnings.push(
                    Diagnostic::new(ErrorKind::Suspect, message)
                        .at(node.span)
                        .help(help),
                );
            }
        }
    }

    fn stunted_loop(
        &self,
        Loop {
            counter, values, ..
        }: &Loop,
    ) -> Option<Diagnostic> {
        let (message, help) = match &values.kind {
            Kind::Read(access)
                if access.indices.is_empty() && self.network.cells[access.variable].len() == 1 =>
            {
                let name = &self.source.names[access.variable];
                (
                    "runs only once",
                    format!("To count up to it, write `{counter} in 1:{name}`."),
                )
            }
            Kind::Call(Function::Range, ends) => match (&ends[0].kind, &ends[1].kind) {
                (Kind::Number(..=1.0), _) => return None,
                (_, Kind::Number(1.0)) => (
                    "does not count down",
                    "A falling range is empty. Relations need no order, so count up from 1.".into(),
                ),
                _ => return None,
            },
            _ => return None,
        };
        Some(
            Diagnostic::new(
                ErrorKind::Suspect,
                format!("The loop over `{counter}` {message}."),
            )
            .at(values.span)
            .help(help),
        )
    }

    /// Whole rows of data are observed up to some point, and the last is never so much as read.
    fn unreached_observations(&self, at: usize) -> Option<Diagnostic> {
        let (variable, table) = (&self.network.variables[at], &self.tables[at]);
        let is_observed = |role: &Role| *role == Role::Observed;
        let is_unread = variable.roles.last() == Some(&Role::Constant) && !table.is_end_read;
        if !is_unread || !variable.roles.iter().any(is_observed) {
            return None;
        }
        let rows = variable.dims[0];
        let is_reached = |role: &Role| matches!(role, Role::Observed | Role::Unobserved);
        let reached = variable
            .roles
            .iter()
            .take_while(|role| is_reached(role))
            .count();
        let mut cells = variable.roles.iter().enumerate();
        let is_cut_short = cells.all(|(cell, role)| is_reached(role) == (cell % rows < reached));
        let unit = if variable.dims.len() == 1 {
            "values"
        } else {
            "rows"
        };
        let message = format!(
            "`{}` has {rows} {unit}, but the model uses only the first {reached}.",
            variable.name
        );
        let span = self.source.relations[self.source.definitions[at][0]]
            .target
            .span;
        is_cut_short.then(|| {
            Diagnostic::new(ErrorKind::UnusedData, message)
                .at(span)
                .help("Check the limit of the loop.")
        })
    }
}
