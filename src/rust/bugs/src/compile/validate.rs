//! Checks known parameters and bounds, whichever sampler will later be chosen.

use super::resolve::Node;
use super::stochastic::{Form, form};
use super::value::format_number;
use super::{Attempt, Compiler, Halt};
use crate::algebra::{Evaluator, Scalar};
use crate::diagnostic::Diagnostic;
use crate::law::Law;
use crate::network::{Latent, Statement, support};
use distributions::{Family, linalg};

/// What is wrong with a known matrix that must be a precision or a covariance.
pub fn matrix_problem(mut entries: Vec<f64>) -> Option<&'static str> {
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
pub fn is_size(law: Law, position: usize) -> bool {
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
        let help = format!(
            "Its parameters are `{}({})`.",
            law.name(),
            law.parameter_names().join(", ")
        );
        Diagnostic::new(message).at(node.span).help(help).into()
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
            if form(law, position) == Form::Matrix {
                self.probe_symmetry(law, node, items);
            }
            return Ok(());
        };
        let (requirement, problem) = match (law, position) {
            _ if form(law, position) == Form::Matrix => {
                if self.valid_matrix == items {
                    return Ok(());
                }
                self.spend(items.len() * order / 16)?;
                items.clone_into(&mut self.valid_matrix);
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

    /// Densities read one triangle, so a random matrix is tried once at arbitrary values of its parents.
    fn probe_symmetry(&mut self, law: Law, node: &Node, items: &[Scalar]) {
        if !self.probed.insert(node.span.start) {
            return;
        }
        let arbitrary = |(slot, latent): (usize, &Latent)| {
            let (facts, share) = (
                self.graph.facts(latent.node.into()),
                (0.618 * slot as f64 + 0.3).fract(),
            );
            let value = if facts.integer {
                1.0
            } else {
                0.2 + 0.5 * share
            };
            value.max(facts.lower).min(facts.upper)
        };
        let state: Vec<f64> = self
            .network
            .latents
            .iter()
            .enumerate()
            .map(arbitrary)
            .collect();
        let (entries, n) = (
            Evaluator::default().values(&self.graph, &state, items),
            items.len().isqrt(),
        );
        let is_skew = |&at: &usize| {
            let (entry, mirror) = (entries[at], entries[at / n + at % n * n]);
            let diagonal = entries[at % n * (n + 1)] * entries[at / n * (n + 1)];
            (entry - mirror).abs() > 1e-4 * (entry.abs() + diagonal.abs().sqrt())
        };
        if let Some(at) = (0..n * n).find(is_skew) {
            let (row, column) = (at % n + 1, at / n + 1);
            let message = format!(
                "`{}` needs a symmetric matrix, but entries [{row},{column}] and [{column},{row}] of this one can differ.",
                law.name()
            );
            self.warn(
                Diagnostic::new(message).at(node.span).help(
                    "Define one from the other. As it is, the lower triangle stands for both.",
                ),
            );
        }
    }

    pub(super) fn check_family(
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

    /// The least and greatest values that any state of the model allows.
    pub(super) fn value_range(&mut self, statement: Statement) -> (f64, f64) {
        let (from, to) = support(&mut self.graph, statement.law, statement.parameters);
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
        if let Law::Univariate(family) = law {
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
            return Err(Diagnostic::new(message)
                .help("Write them as `T(lower, upper)`.")
                .into());
        }
        Ok(())
    }
}
