//! A bound on a count of many labels, such as "no group is empty", ties them all together.
//!
//! Counting them off one at a time turns it into a chain, which elimination can sum over.

use super::elimination::{Reach, tables};
use crate::algebra::{Binary, Facts, Graph, Id, Scalar, Sum, Unary};
use crate::plan::problem::Problem;
use crate::plan::{Fate, Unknown};

const FEWEST_COUNTED: usize = 13;
/// The largest count that a chain keeps track of.
const HIGHEST: f64 = 15.0;

/// That the sum of `parts`, none of them negative, is at least or at most `limit`.
struct Tally {
    parts: Vec<Scalar>,
    limit: f64,
    is_least: bool,
}

/// Sums out labels under bounded counts. If any running count is left over, nothing changes.
pub fn tallies(problem: &mut Problem, reach: Reach) {
    let reach = Reach {
        variables: usize::MAX,
        ..reach
    };
    let walls: Vec<Id> = problem.log_density.nodes().collect();
    let tallies: Vec<Option<Tally>> = walls
        .into_iter()
        .map(|id| Tally::read(problem.graph, id))
        .collect();
    if tallies.iter().all(Option::is_none) {
        return;
    }
    let before = (
        problem.log_density.clone(),
        problem.unknowns.clone(),
        problem.definitions.clone(),
    );
    let (spent, mut links): (Vec<bool>, _) = (
        tallies.iter().map(Option::is_some).collect(),
        Sum::default(),
    );
    tallies
        .iter()
        .flatten()
        .for_each(|tally| tally.add_chain(problem, &mut links));
    problem.replace_terms(&spent, &links);
    let refusals = problem.refusals.len();
    tables(problem, reach);
    problem.refusals.truncate(refusals);
    let added = problem.unknowns.split_off(before.1.len());
    if added.iter().any(Unknown::is_free) {
        (problem.log_density, problem.unknowns, problem.definitions) = before;
    }
}

impl Tally {
    fn read(graph: &mut Graph, term: Id) -> Option<Self> {
        let gap = graph.inside(Unary::Wall, term.into())?;
        let (facts, (constant, terms)) = (graph.facts(gap), graph.linear(gap.node()?)?);
        let terms: Vec<(Id, f64)> = terms.collect();
        let mut sum = Sum { constant, terms };
        sum.flatten(graph);
        // Measured from whichever end of its range lies nearer the wall.
        let is_least = -facts.lower <= facts.upper;
        let (sign, limit) = if is_least {
            (1.0, -facts.lower)
        } else {
            (-1.0, facts.upper)
        };
        let is_count = |&(id, by): &(Id, f64)| {
            let own = graph.facts(id.into());
            own.integer
                && own.has_discrete
                && by.fract() == 0.0
                && (own.upper - own.lower).is_finite()
        };
        if sum.terms.len() < FEWEST_COUNTED
            || !facts.integer
            || limit > HIGHEST
            || !sum.terms.iter().all(is_count)
        {
            return None;
        }
        let (mut parts, mut limit) = (Vec::new(), -sign * sum.constant);
        for (id, by) in sum.terms {
            let part = graph.scale(sign * by, id.into());
            let least = graph.facts(part).lower;
            limit -= least;
            parts.push(graph.shift(-least, part));
        }
        (0.0..=HIGHEST).contains(&limit).then_some(Self {
            parts,
            limit,
            is_least,
        })
    }

    /// Adds a running count after each part, and the terms that tie each to the one before.
    fn add_chain(&self, problem: &mut Problem, links: &mut Sum) {
        let (graph, mut count) = (&mut *problem.graph, Scalar::ZERO);
        for (position, &part) in self.parts.iter().enumerate() {
            let mut next = graph.plus(count, part);
            if self.is_least {
                next = graph.binary(Binary::Min, next, self.limit.into());
            }
            let is_last = position + 1 == self.parts.len();
            let (lower, upper) = (
                if is_last && self.is_least {
                    self.limit
                } else {
                    0.0
                },
                self.limit,
            );
            let node = graph.variable(problem.unknowns.len(), Facts::discrete(lower, upper));
            problem.unknowns.push(Unknown {
                node,
                lower,
                upper,
                is_discrete: true,
                fate: Fate::Undecided,
            });
            count = node.into();
            let agrees = graph.binary(Binary::Equal, count, next);
            links.add_log(graph, 1.0, agrees);
        }
    }
}
