//! Standardises random effects whose likelihood is not normal, as in a logit or log-link model.
//!
//! Their normal prior, times a fixed quadratic stand-in for the likelihood, gives a mean and a
//! precision that follow the other parameters. The sampler moves the standardised effects, so each
//! is as centred as its data call for (Papaspiliopoulos and others 2007; Tan 2021). This is only a
//! change of variables: a poor stand-in costs speed, never exactness.

mod conditionals;
mod expansion;
mod selection;
mod summit;

pub use selection::{Array, random_effects};

use super::Fate;
use super::gaussian::degree::Degrees;
use super::problem::{Inverses, Problem};
use crate::algebra::Substitution;
use conditionals::{Conditionals, Effort, Fitter};
use expansion::Expander;
use summit::Terrain;

/// What standardising leaves for the start of a chain.
#[derive(Default)]
pub struct Whitening {
    pub inverses: Inverses,
    /// A state near the posterior's centre.
    pub centre: Vec<f64>,
}

/// With `may_use_discrete` false, a change that would depend on discrete unknowns is not made.
pub fn standardise(
    problem: &mut Problem,
    mut arrays: Vec<Array>,
    state: Vec<f64>,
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
    let fitter = Fitter {
        expander: Expander::new(problem.graph, likelihood),
        degrees,
        slots,
        may_use_discrete,
    };
    let (conditionals, centre) = fit(problem, fitter, state)?;
    Some(adopt(problem, &conditionals, centre))
}

/// The effects' laws under a stand-in that is expanded near the posterior's centre, and that centre.
fn fit(
    problem: &mut Problem,
    fitter: Fitter,
    mut state: Vec<f64>,
) -> Option<(Conditionals, Vec<f64>)> {
    let Fitter {
        expander,
        degrees,
        slots,
        ..
    } = &fitter;
    // Where effects act through a curve of several parameters, the climb may end on the wrong hill.
    if expander.has_clusters() && expander.expand(problem.graph, &state)?.has_saddle {
        return None;
    }
    let mut scales = selection::scales(problem, degrees, slots);
    scales.sort_unstable();
    let (terrain, mut locations) = (Terrain::new(problem), problem.free_slots(false));
    locations.retain(|slot| scales.binary_search(slot).is_err());
    terrain.climb(&locations, &mut state)?;
    // The variances are a guess so far, so a first fit serves only to find better ones.
    let rough = fitter.fit(problem, &state, Effort::Rough)?;
    let (mut leading, mut refitted) = (problem.free_slots(false), state.clone());
    leading.retain(|&slot| degrees.of(problem.unknowns[slot].node.into()) == 0);
    let better = terrain
        .climb_marginal(problem, &rough, &leading, &mut refitted)
        .and_then(|()| terrain.climb(slots, &mut refitted))
        .and_then(|()| fitter.fit(problem, &refitted, Effort::Full));
    match better {
        Some(better) => Some((better, refitted)),
        None => Some((fitter.fit(problem, &state, Effort::Full)?, state)),
    }
}

fn adopt(problem: &mut Problem, conditionals: &Conditionals, mut centre: Vec<f64>) -> Whitening {
    let (mut changes, mut inverses) = (Substitution::default(), Vec::new());
    for (slot, normal) in conditionals.laws(problem.graph) {
        let old = problem.unknowns[slot].node;
        let new = normal.standardise(problem.graph, slot, old);
        (problem.potential).add_log(problem.graph, -0.5, normal.precision);
        changes.set(old, new.value);
        problem.change(old.into(), new.value);
        inverses.push((slot, new.inverse));
        let unknown = &mut problem.unknowns[slot];
        (unknown.node, unknown.fate, centre[slot]) = (new.node, Fate::Whitened, 0.0);
    }
    changes.apply_to_sum(problem.graph, &mut problem.potential);
    Whitening { inverses, centre }
}
