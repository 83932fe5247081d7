//! Checks known parameters and bounds, whichever sampler will later be chosen.

use super::resolve::Node;
use super::{Attempt, Compiler, Halt};
use crate::algebra::Scalar;
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::{Definiteness, Family, Form, Law, definiteness};
use crate::network::Statement;

impl Compiler<'_> {
    fn invalid_parameter(
        &mut self,
        law: Law,
        position: usize,
        node: &Node,
        requirement: &str,
        problem: &str,
    ) -> Halt {
        let (parameter, subject) = (law.parameters[position].name, self.describe(node));
        let message = format!(
            "The parameter `{parameter}` of `{}` must be {requirement}, but {subject} {problem}.",
            law.name()
        );
        let help = format!(
            "Its parameters are `{}({})`.",
            law.name(),
            law.parameter_names().join(", ")
        );
        Diagnostic::new(ErrorKind::InvalidParameter, message)
            .about(node)
            .help(help)
            .into()
    }

    pub(super) fn check_parameter(
        &mut self,
        law: Law,
        position: usize,
        node: &Node,
        items: &[Scalar],
        order: usize,
    ) -> Attempt<()> {
        let (form, range) = (
            law.parameters[position].form,
            &law.parameters[position].range,
        );
        if range.is_size && self.graph.facts(items[0]).continuous {
            return Err(self.invalid_parameter(
                law,
                position,
                node,
                "a whole number",
                "is continuous",
            ));
        }
        if law.family().is_some() {
            return Ok(());
        }
        if range.is_fixed && items[0].node().is_some() {
            return Err(self.invalid_parameter(
                law,
                position,
                node,
                "fixed by the data",
                "is random",
            ));
        }
        for value in items.iter().filter_map(|item| item.value()) {
            if !(range.holds)(value, order) {
                let problem = format!(
                    "{} {}",
                    if items.len() == 1 { "is" } else { "holds" },
                    format_number(value)
                );
                return Err(self.invalid_parameter(law, position, node, range.words, &problem));
            }
        }
        let Some(known) = Scalar::values(items) else {
            if form == Form::Matrix {
                self.probe_matrix(law, position, node, items)?;
            }
            return Ok(());
        };
        let Some((requirement, objection)) = range.whole else {
            return Ok(());
        };
        if form == Form::Matrix {
            if self.valid_matrix == items {
                return Ok(());
            }
            self.spend(items.len() * order / 16)?;
            items.clone_into(&mut self.valid_matrix);
        }
        objection(&known).map_or(Ok(()), |problem| {
            if form == Form::Matrix && definiteness(&known) == Definiteness::Singular {
                return Err(self.singular(law, position, node, "is singular"));
            }
            Err(self.invalid_parameter(law, position, node, requirement, problem))
        })
    }

    pub(super) fn check_family(
        &mut self,
        family: Family,
        parameters: &[Scalar],
        nodes: &[Node],
    ) -> Attempt<()> {
        // One is valid for any parameter, except where parameters constrain one another.
        let all_known = parameters
            .iter()
            .all(|parameter| parameter.node().is_none());
        let numbers = &mut self.checked_numbers;
        numbers.clear();
        numbers.extend(parameters.iter().map(|own| own.value().unwrap_or(1.0)));
        match family.check(numbers) {
            Err(invalid) if all_known || !family.law.hints.has_tied_parameters => {
                let problem = format!("is {}", format_number(numbers[invalid.index]));
                Err(self.invalid_parameter(
                    family.law,
                    invalid.index,
                    &nodes[invalid.index],
                    invalid.requirement,
                    &problem,
                ))
            }
            _ => Ok(()),
        }
    }

    /// The least and greatest values that any state of the model allows.
    pub(super) fn value_range(&mut self, statement: Statement) -> (f64, f64) {
        let (from, to) = statement.law.support(&mut self.graph, statement.parameters);
        let facts = |scalar| self.graph.facts(scalar);
        (
            facts(from).lower.max(facts(statement.lower).lower),
            facts(to).upper.min(facts(statement.upper).upper),
        )
    }

    pub(super) fn check_distribution(
        &mut self,
        statement: Statement,
        nodes: &[Node],
    ) -> Attempt<()> {
        let law = statement.law;
        if let Some(family) = law.family() {
            self.check_family(family, statement.parameters, nodes)?;
        }
        if statement.bounds.is_none() {
            return Ok(());
        }
        let (least, most) = self.value_range(statement);
        let is_empty = if law.is_discrete() {
            least.ceil() > most
        } else {
            least >= most
        };
        if is_empty || [statement.lower, statement.upper].contains(&Scalar::NAN) {
            let [lower, upper] = [least, most].map(format_number);
            let message = format!(
                "The bounds leave `{}` no values: from {lower} to {upper}.",
                law.name()
            );
            return Err(Diagnostic::new(ErrorKind::InvalidParameter, message)
                .help("Write them as `T(lower, upper)`.")
                .into());
        }
        Ok(())
    }
}
