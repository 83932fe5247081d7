//! Finds the spreads of centred effects. As one shrinks, the joint density rises without bound, so a
//! climb in it ends in a funnel's neck, where there is no mass.

use crate::algebra::{Evaluator, Id, Scalar};
use crate::law::{Domain, Law, Shape};
use crate::plan::problem::Problem;
use crate::plan::{Fate, guess};
use std::collections::{BTreeMap, BTreeSet};

/// The slots of a block that set the spread of several others in it, in order. Effects whose fate is
/// among `uncentred` do not count.
pub fn spreads(problem: &mut Problem, slots: &[usize], uncentred: &[Fate]) -> Vec<usize> {
    let network = problem.network;
    let mut priors = BTreeMap::<(Option<Id>, Vec<Id>), usize>::new();
    for &slot in slots
        .iter()
        .filter(|&&slot| !uncentred.contains(&problem.unknowns[slot].fate))
    {
        let prior = network.statement_of(slot);
        let (mean, spread) = match &prior.law.hints.approximation {
            _ if prior.parameters.iter().all(|own| own.node().is_none()) => continue,
            Some(normal) => {
                let (mean, precision) = (normal.moments)(problem.graph, prior.parameters);
                (mean, vec![precision])
            }
            None if prior.law.hints.normal.is_some() || is_real_vector(prior.law) => {
                (prior.parameters[0], problem.spread(slot).to_vec())
            }
            None => {
                // Whatever narrows such a law leaves the ratio of its parameters alone.
                let (Some(concentration), &[a, b, ..]) =
                    (prior.law.hints.concentration, prior.parameters)
                else {
                    continue;
                };
                (
                    problem.graph.divide(a, b),
                    vec![concentration(problem.graph, prior.parameters)],
                )
            }
        };
        *priors
            .entry((
                mean.node(),
                spread.into_iter().filter_map(Scalar::node).collect(),
            ))
            .or_default() += 1;
    }
    priors.retain(|prior, _| !prior.1.is_empty());
    if priors.is_empty() {
        return Vec::new();
    }
    let (graph, mut values, own) = (
        &*problem.graph,
        guess::ordinary(problem),
        BTreeSet::from_iter(slots),
    );
    let (mut counts, mut evaluator) = (BTreeMap::<usize, usize>::new(), Evaluator::default());
    for ((mean, spread), count) in priors {
        let under = graph
            .variables_under(spread)
            .into_iter()
            .filter_map(|id| graph.slot(id));
        let all: Vec<usize> = under.filter(|slot| own.contains(slot)).collect();
        // A gamma's mean may be written with its sd, and yet not depend on it.
        let mut leaves_mean = |&slot: &usize| {
            let [moved, still] = [1.01 * values[slot] + 1e-3, values[slot]].map(|value| {
                values[slot] = value;
                evaluator.forget();
                evaluator.value(graph, &values, mean.map_or(Scalar::ZERO, Scalar::from))
            });
            (moved - still).abs() <= 1e-9 * still.abs()
        };
        let pure: Vec<usize> = all.iter().copied().filter(&mut leaves_mean).collect();
        for &slot in if pure.is_empty() {
            &all[..all.len().min(1)]
        } else {
            &pure
        } {
            *counts.entry(slot).or_default() += count;
        }
    }
    counts.retain(|_, count| *count > 1);
    counts.into_keys().collect()
}

fn is_real_vector(law: Law) -> bool {
    law.shape == Shape::Vector && matches!(law.domain, Domain::Reals)
}
