//! Standardises random effects whose likelihood is not normal, as in a logit or log-link model.
//!
//! Their normal prior, times a fixed quadratic stand-in for the likelihood, gives a mean and a
//! precision that follow the other parameters. The sampler moves the standardised effects, so each
//! is as centred as its data call for (Papaspiliopoulos and others 2007; Tan 2021). This is only a
//! change of variables: a poor stand-in costs speed, never exactness.

mod expansion;
mod selection;

pub use selection::{Array, random_effects};

use super::Fate;
use super::gaussian::degree::Degrees;
use super::gaussian::factor::{deviations, factorise};
use super::gaussian::order::Order;
use super::gaussian::quadratic::Collector;
use super::problem::{Inverses, Problem};
use crate::algebra::{Facts, Id, Scalar, Substitution, Sum, Unary};
use crate::batch::{Machine, Program};
use expansion::Expansion;
use mcmc::block::maximise;
use selection::Likelihood;

/// Up to this size of graph, the stand-in is fitted again at the variances that the first one implies.
const LARGEST_REFITTED: usize = 200_000;

/// What standardising leaves for the start of a chain.
#[derive(Default)]
pub struct Whitening {
    pub inverses: Inverses,
    /// A state near the posterior's centre.
    pub centre: Vec<f64>,
}

/// A change of variables, before it is adopted.
struct Transport {
    /// For each effect: its slot, its new variable, and its value.
    effects: Vec<(usize, Id, Scalar)>,
    inverses: Inverses,
    potential: Sum,
}

/// With `may_use_discrete` false, a change that would depend on discrete unknowns is not made.
pub fn standardise(
    problem: &mut Problem,
    mut arrays: Vec<Array>,
    mut state: Vec<f64>,
    may_use_discrete: bool,
) -> Option<Whitening> {
    let mut degrees = Degrees::new(problem.graph, &problem.potential);
    let (slots, likelihood) = loop {
        let mut slots = arrays.concat();
        slots.retain(|&slot| problem.unknowns[slot].is_free());
        degrees.choose(problem.graph, &problem.nodes(&slots));
        match selection::likelihood(problem, &degrees) {
            _ if slots.is_empty() => return None,
            Some(likelihood) => break (slots, likelihood),
            None => arrays.pop(),
        };
    };
    // Where effects act through a curve of several parameters, the climb may end on the wrong hill.
    if likelihood.cluster_sizes.iter().any(|&size| size > 1)
        && Expansion::new(problem.graph, &likelihood, &state)?.has_saddle
    {
        return None;
    }
    let (mut scales, free) = (
        selection::scales(problem, &degrees, &slots),
        problem.free_slots(false),
    );
    scales.sort_unstable();
    let mut locations = free.clone();
    locations.retain(|slot| scales.binary_search(slot).is_err());
    climb(problem, &problem.potential.clone(), &locations, &mut state)?;
    let mut transport = Transport::new(
        problem,
        &degrees,
        &likelihood,
        &slots,
        &state,
        may_use_discrete,
    )?;
    if degrees.nodes.len() <= LARGEST_REFITTED {
        let (mut leading, mut refitted) = (free, state.clone());
        leading.retain(|&slot| degrees.of(problem.unknowns[slot].node.into()) == 0);
        // With the standardised effects at zero, the potential is near the Laplace approximation.
        slots.iter().for_each(|&slot| refitted[slot] = 0.0);
        let is_better = climb(problem, &transport.potential, &leading, &mut refitted).is_some();
        slots.iter().for_each(|&slot| refitted[slot] = state[slot]);
        if is_better
            && climb(problem, &problem.potential.clone(), &slots, &mut refitted).is_some()
            && let Some(better) = Transport::new(
                problem,
                &degrees,
                &likelihood,
                &slots,
                &refitted,
                may_use_discrete,
            )
        {
            (transport, state) = (better, refitted);
        }
    }
    problem.potential = transport.potential;
    for (slot, node, value) in transport.effects {
        problem.change(problem.unknowns[slot].node.into(), value);
        (
            problem.unknowns[slot].node,
            problem.unknowns[slot].fate,
            state[slot],
        ) = (node, Fate::Whitened, 0.0);
    }
    Some(Whitening {
        inverses: transport.inverses,
        centre: state,
    })
}

/// Moves some slots of the state uphill. `None` if the density there is zero.
fn climb(problem: &mut Problem, potential: &Sum, slots: &[usize], state: &mut [f64]) -> Option<()> {
    let total = potential.clone().finish_factored(problem.graph);
    let program = Program::new(problem.graph, &problem.nodes(slots), &[total]);
    let mut machine = Machine::new(&program);
    machine.load(state);
    let mut position: Vec<f64> = slots.iter().map(|&slot| state[slot]).collect();
    let iterations = (3e7 / program.cost()).clamp(40.0, 300.0) as usize;
    maximise(&mut position, &mut machine, iterations)
        .ok()
        .filter(|top| top.is_finite())?;
    slots
        .iter()
        .zip(position)
        .for_each(|(&slot, value)| state[slot] = value);
    Some(())
}

impl Transport {
    fn new(
        problem: &mut Problem,
        degrees: &Degrees,
        likelihood: &Likelihood,
        slots: &[usize],
        state: &[f64],
        may_use_discrete: bool,
    ) -> Option<Self> {
        let variables = problem.nodes(slots);
        let graph = &mut *problem.graph;
        let centres: Vec<f64> = slots.iter().map(|&slot| state[slot]).collect();
        let expansion = Expansion::new(graph, likelihood, state)?;
        let mut collector = Collector::new(graph, degrees, &variables, &centres, false);
        for &(id, by) in problem
            .potential
            .terms
            .iter()
            .filter(|term| matches!(degrees.of(term.0.into()), 1 | 2))
        {
            collector.add_term(by, id)?;
        }
        expansion.add_to(likelihood, &mut collector)?;
        let mut quadratic = collector.finish();
        if !may_use_discrete
            && quadratic
                .entries
                .iter()
                .any(|entry| graph.facts(entry.2).has_discrete)
        {
            return None;
        }
        let mut order = Order::new(
            &quadratic,
            slots.len(),
            3e4 + 6.0 * degrees.nodes.len() as f64,
        );
        if !order.kept.is_empty() {
            // Scaling each effect alone still removes the funnel.
            quadratic
                .entries
                .retain(|entry| entry.0 == entry.1 || entry.1 as usize == slots.len());
            order = Order::new(&quadratic, slots.len(), f64::INFINITY);
        }
        let factors = factorise(graph, &quadratic, &order, false);
        let deviations = deviations(graph, &variables, &centres);
        let (mut changes, mut potential) = (Substitution::default(), problem.potential.clone());
        let (mut effects, mut inverses) = (Vec::new(), Vec::new());
        for pivot in &factors.pivots {
            let number = pivot.variable as usize;
            if pivot
                .precision
                .value()
                .is_some_and(|known| !known.is_normal())
            {
                return None;
            }
            let (old, new) = (
                variables[number],
                graph.variable(slots[number], Facts::REAL),
            );
            let (mean, root) = (
                pivot.mean(graph, centres[number], &deviations),
                graph.unary(Unary::Sqrt, pivot.precision),
            );
            let deviation = graph.divide(new.into(), root);
            let value = graph.plus(mean, deviation);
            let value = graph.unary(Unary::Same, value);
            let gap = graph.minus(old.into(), mean);
            inverses.push((slots[number], graph.multiply(gap, root)));
            potential.add_log(graph, -0.5, pivot.precision);
            changes.set(old, value);
            effects.push((slots[number], new, value));
        }
        changes.apply_to_sum(graph, &mut potential);
        Some(Self {
            effects,
            inverses,
            potential,
        })
    }
}
