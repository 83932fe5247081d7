//! The limits of double precision that remain, each with a measure of how near a state is to it.

use super::Standing;
use super::problem::Problem;
use crate::algebra::{Binary, Graph, Op, Scalar, Sum, Unary};
use crate::law::{NormalForm, diagonal_margin, limits};
use crate::network::Statement;
use std::collections::BTreeMap;

/// A change to the log density that is worth a warning.
pub const NOTICEABLE: f64 = 0.05;
/// So many members of an array speak for it.
const MOST_WATCHED: usize = 16;
/// Effects this close to their means, as a share of them, have only four digits of their own.
const CLOSEST: f64 = 1e-12;
/// A double's logarithm ends at 709.
const LARGEST_LOG: f64 = 650.0;

pub const AT_CEILING: &str =
    "its shape is held at a ceiling, so it varies more than the model says";

#[derive(Clone, Copy)]
pub struct Limit {
    /// An expression of the plan's state, which is one or more where the limit distorts the density.
    pub nearness: Scalar,
    /// An unknown to name.
    pub slot: usize,
    /// What has gone wrong with it, as a clause.
    pub description: &'static str,
}

impl Problem<'_> {
    pub fn note_limit(&mut self, nearness: Scalar, slot: usize, description: &'static str) {
        if self.graph.facts(nearness).upper >= 1.0 {
            self.limits.push(Limit {
                nearness,
                slot,
                description,
            });
        }
    }

    /// Notes a limit under the name of an unknown on which `cause` depends.
    pub fn note_limit_of(&mut self, nearness: Scalar, cause: &[Scalar], description: &'static str) {
        let variables = (self.graph).variables_under(cause.iter().filter_map(|own| own.node()));
        let mut slots = variables.into_iter().filter_map(|id| self.graph.slot(id));
        if let Some(slot) = slots.find(|slot| self.layout.unknowns().contains(slot)) {
            self.note_limit(nearness, slot, description);
        }
    }
}

/// A few members, evenly spread.
pub fn watched<T>(members: &[T]) -> impl Iterator<Item = &T> {
    members
        .iter()
        .step_by(members.len().div_ceil(MOST_WATCHED).max(1))
}

/// The rules' limits and those of the laws, in terms of the state: one for each kind and array.
pub fn gather(problem: &mut Problem, informs: &[bool]) -> Vec<Limit> {
    let network = problem.network;
    let mut arrays = BTreeMap::<_, Vec<usize>>::new();
    for (position, factor) in network.factors.list.iter().enumerate() {
        if informs[position] {
            arrays.entry(factor.variable).or_default().push(position);
        }
    }
    for positions in arrays.values() {
        let statements: Vec<_> = watched(positions)
            .map(|&at| network.factors.get(at))
            .collect();
        of_deviations(problem, &statements);
        for &statement in &statements {
            of_spread(problem, statement);
            of_matrix(problem, statement);
        }
    }
    of_log_gammas(problem);
    let mut merged = BTreeMap::<_, Limit>::new();
    for limit in std::mem::take(&mut problem.limits) {
        let key = (network.factor_of(limit.slot).variable, limit.description);
        let own = merged.entry(key).or_insert(limit);
        if own.nearness != limit.nearness {
            own.nearness = problem
                .graph
                .binary(Binary::Max, own.nearness, limit.nearness);
        }
    }
    let in_state = |limit: Limit| Limit {
        nearness: problem.definitions.apply(problem.graph, limit.nearness),
        ..limit
    };
    merged.into_values().map(in_state).collect()
}

fn add_size(graph: &mut Graph, sum: &mut Sum, by: f64, x: Scalar) {
    let size = graph.unary(Unary::Abs, x);
    sum.add(graph, by, size);
}

/// The unknown that rounding keeps from coming as close as it might to its mean, or to its datum.
fn rounded_unknown(problem: &Problem, statement: &Statement) -> Option<usize> {
    let (hints, graph) = (&statement.law.hints, &*problem.graph);
    let has_location = hints.normal.is_some()
        || (hints.approximation.as_ref()).is_some_and(|own| own.spreads.start == 1);
    let mut spreads = statement.parameters.iter().skip(statement.values.len());
    if !has_location || !spreads.any(|&spread| graph.facts(spread).continuous) {
        return None;
    }
    let is_sampled = |slot: usize| {
        !problem.unknowns[slot].is_discrete
            && matches!(
                problem.unknowns[slot].fate.standing(),
                Standing::Free | Standing::Updated
            )
    };
    if let Some(slot) = problem.slot(statement.values[0]) {
        return (is_sampled(slot) && !problem.uncentred.contains(&slot)).then_some(slot);
    }
    let variables = graph.variables_under(statement.parameters[0].node());
    let slots: Vec<usize> = variables
        .into_iter()
        .filter_map(|id| graph.slot(id))
        .collect();
    let is_rounded = |&slot: &usize| is_sampled(slot) && !problem.pinned.contains(&slot);
    slots
        .first()
        .copied()
        .filter(|_| slots.iter().all(is_rounded))
}

fn of_deviations(problem: &mut Problem, statements: &[Statement]) {
    let (mut sizes, mut gaps, mut named) = (Sum::default(), Sum::default(), None);
    for statement in statements {
        let Some(slot) = rounded_unknown(problem, statement) else {
            continue;
        };
        let (graph, mut value) = (&mut *problem.graph, statement.values[0]);
        if statement.law.hints.normal == Some(NormalForm::Log) {
            value = graph.log(value);
        }
        let gap = graph.minus(value, statement.parameters[0]);
        add_size(graph, &mut sizes, CLOSEST, statement.parameters[0]);
        add_size(graph, &mut gaps, 1.0, gap);
        named.get_or_insert(slot);
    }
    if let Some(slot) = named {
        let (sizes, gaps) = (sizes.finish(problem.graph), gaps.finish(problem.graph));
        let nearness = problem.graph.divide(sizes, gaps);
        let description = "a spread is so far below its size that rounding cuts off smaller ones";
        problem.note_limit(nearness, slot, description);
    }
}

fn of_spread(problem: &mut Problem, statement: Statement) {
    let Some(approximation) = &statement.law.hints.approximation else {
        return;
    };
    let spread = statement.parameters[approximation.spreads.start];
    let facts = problem.graph.facts(spread);
    if facts.continuous && !facts.has_discrete && facts.upper == f64::INFINITY {
        let log = problem.graph.log(spread);
        let nearness = problem.graph.scale(LARGEST_LOG.recip(), log);
        let description =
            "a precision that depends on it is near the largest number that can be held";
        problem.note_limit_of(nearness, &[spread], description);
    }
}

/// The margin on a quadratic form counts as often as the matrix inflates its variances.
fn of_matrix(problem: &mut Problem, statement: Statement) {
    let (size, graph) = (statement.values.len(), &mut *problem.graph);
    let matrix = statement.parameters.get(size..size + size * size);
    let Some(matrix) = matrix.filter(|own| size > 1 && Scalar::values(own).is_none()) else {
        return;
    };
    let (inverse, mut nearness) = (graph.inverse(matrix), Sum::default());
    for at in (0..size * size).step_by(size + 1) {
        let inflation = graph.multiply(matrix[at], inverse[at]);
        add_size(
            graph,
            &mut nearness,
            diagonal_margin(size) / NOTICEABLE,
            inflation,
        );
    }
    let nearness = nearness.finish(graph);
    let description =
        "a covariance matrix that depends on it is so near to singular that rounding matters";
    problem.note_limit_of(nearness, matrix, description);
}

fn of_log_gammas(problem: &mut Problem) {
    let (graph, mut terms) = (&mut *problem.graph, Sum::default());
    let is_log_gamma = |term: &&(_, f64)| graph.op(term.0) == Op::Unary(Unary::LogGamma);
    (terms.terms).extend(problem.log_density.terms.iter().filter(is_log_gamma));
    let Some(heaviest) = terms
        .terms
        .iter()
        .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
    else {
        return;
    };
    let (cause, mut loss) = (heaviest.0.into(), terms.clone().erring_low(graph));
    for (lowered, exact) in loss.terms.iter_mut().zip(&terms.terms) {
        lowered.1 = (exact.1 - lowered.1) / NOTICEABLE;
    }
    let nearness = loss.finish(graph);
    let description = "a shape or count that depends on it is so large that rounding matters";
    problem.note_limit_of(nearness, &[cause], description);
}

/// A ceiling matters only where the data, worth `information` in units of shape, can tell it from more.
pub fn note_ceiling(problem: &mut Problem, slot: usize, information: Scalar, ceiling: f64) {
    let (statement, graph) = (problem.network.statement_of(slot), &mut *problem.graph);
    let Some(concentration) = statement.law.hints.concentration else {
        return;
    };
    let shape = concentration(graph, statement.parameters);
    if limits::may_reach_ceiling(graph, shape) {
        let reached = graph.scale(ceiling.recip(), shape);
        let felt = graph.scale((NOTICEABLE * ceiling).recip(), information);
        let nearness = graph.binary(Binary::Min, reached, felt);
        problem.note_limit(nearness, slot, AT_CEILING);
    }
}

#[cfg(test)]
mod tests;
