//! A value known only to lie in an interval is integrated out, leaving the interval's probability.

use crate::algebra::{Binary, Graph, Scalar, Sum};
use crate::law::{Constraint, add_log_interval};
use crate::network::{Network, Statement};
use crate::plan::problem::Problem;
use crate::plan::{Fate, Rule};
use crate::syntax::tree::BoundsKind;
use rustc_hash::FxHashMap;

/// A latent that nothing depends on but its interval.
pub struct Censored {
    pub slot: usize,
    pub lower: Scalar,
    pub upper: Scalar,
    /// The `dinterval` and `dround` factors that observe it.
    pub observers: Vec<usize>,
}

impl Censored {
    pub fn add_log_probability(&self, graph: &mut Graph, network: &Network, sum: &mut Sum) {
        let Statement {
            law,
            parameters,
            bounds,
            lower,
            upper,
            ..
        } = network.statement_of(self.slot);
        add_log_interval(graph, sum, 1.0, law, parameters, (self.lower, self.upper));
        if bounds == Some(BoundsKind::Truncated) {
            add_log_interval(graph, sum, -1.0, law, parameters, (lower, upper));
        }
    }
}

/// Writes the probability of each censored latent, in place of its factors among the `unwritten`.
pub(in crate::plan) fn integrate(problem: &mut Problem, unwritten: &mut [bool]) {
    let network = problem.network;
    let observed = network
        .factors
        .iter()
        .filter(|factor| is_interval(factor.1));
    let observed: Vec<usize> = observed
        .filter_map(|factor| problem.slot(factor.1.parameters[0]))
        .collect();
    problem.decline(
        Rule::Censoring,
        observed,
        "more than its interval depends on it, or its law has no distribution function",
    );
    for censored in find(problem.graph, network, unwritten) {
        censored.add_log_probability(problem.graph, network, &mut problem.log_density);
        let (slot, bounds) = (censored.slot, (censored.lower, censored.upper));
        let (
            noise,
            Statement {
                law, parameters, ..
            },
        ) = (problem.noise(slot), network.statement_of(slot));
        let draw = noise.draw_between(problem.graph, law, parameters, 1, bounds)[0];
        problem.define(slot, Fate::Censored, draw);
        unwritten[network.latents[slot].factor as usize] = false;
        for observer in censored.observers {
            unwritten[observer] = false;
        }
    }
}

fn is_interval(statement: Statement) -> bool {
    matches!(statement.law.constraint(), Some(Constraint::Interval(_)))
}

/// The censored latents, given which factors bear on the posterior.
pub fn find(graph: &mut Graph, network: &Network, informs: &[bool]) -> Vec<Censored> {
    let mut is_parent = vec![false; graph.len()];
    let mut observers: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    for (position, statement) in network.factors.iter().filter(|factor| informs[factor.0]) {
        let observed = is_interval(statement)
            .then(|| graph.slot(statement.parameters[0].node()?))
            .flatten();
        if let Some(slot) = observed {
            observers.entry(slot).or_default().push(position);
        }
        for parent in statement.parents().skip(usize::from(observed.is_some())) {
            graph.mark_under(parent, &mut is_parent);
        }
    }
    let mut found = Vec::new();
    for (slot, latent) in network.latents.iter().enumerate() {
        let statement = network.statement_of(slot);
        let has_cdf = statement.law.is_proper && statement.law.family().is_some();
        if !informs[latent.factor as usize] || is_parent[latent.node.index()] || !has_cdf {
            continue;
        }
        let observers = observers.remove(&slot).unwrap_or_default();
        let (mut lower, mut upper) = (statement.lower, statement.upper);
        for &observer in &observers {
            let (from, to) = network
                .factors
                .get(observer)
                .observed_interval(graph)
                .expect("an observer has an interval");
            lower = graph.binary(Binary::Max, lower, from);
            upper = graph.binary(Binary::Min, upper, to);
        }
        found.push(Censored {
            slot,
            lower,
            upper,
            observers,
        });
    }
    found
}
