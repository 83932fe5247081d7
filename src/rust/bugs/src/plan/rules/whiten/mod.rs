//! Standardises random effects whose likelihood is not normal, as in a logit or log-link model.
//!
//! Their normal prior, times a fixed quadratic stand-in for the likelihood, gives a mean and a
//! precision that follow the other parameters. The sampler moves the standardised effects, so each
//! is as centred as its data call for (Papaspiliopoulos and others 2007; Tan 2021). This is only a
//! change of variables: a poor stand-in costs speed, never exactness.

mod conditionals;
mod expansion;
mod offsets;
mod selection;
mod summit;

pub use selection::{Array, random_effects};

use crate::algebra::{Scalar, Sum};
use crate::plan::guess::invert;
use crate::plan::problem::{Inverses, Problem, Unknown};
use crate::plan::reparameterisation::{Guess, Reparameterisation};
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::squares::Systems;
use crate::plan::{Fate, Rule};
use conditionals::{Accurate, Conditionals, Effort, Fitter};
use distributions::draw::standard_normal;
use expansion::Expander;
use summit::Terrain;

/// What standardising leaves for the start of a chain.
struct Whitening {
    inverses: Inverses,
    /// Each continuous slot's value near the posterior's centre, and whether it is an effect.
    centre: Vec<(usize, f64, bool)>,
}

impl Reparameterisation for Whitening {
    /// The standardisation is made for the neighbourhood of its centre, so guesses go there.
    fn place_guess(&self, guess: &mut Guess) {
        let Guess { given, spread, .. } = *guess;
        let inverses = self.inverses.iter().copied();
        let of_given = inverses.filter(|&(slot, _)| !given[slot].is_nan());
        invert(guess.graph, &of_given.collect(), guess.state);
        for &(slot, centre, is_effect) in self.centre.iter().filter(|own| given[own.0].is_nan()) {
            let spread = if is_effect {
                spread.abs().sqrt().copysign(spread)
            } else {
                0.5 * spread
            };
            guess.state[slot] = centre + spread * standard_normal(guess.rng);
        }
    }

    fn knows_scales(&self) -> bool {
        true
    }
}

/// With `may_use_discrete` false, a change that would depend on discrete unknowns is not made.
pub fn standardise(
    problem: &mut Problem,
    mut arrays: Vec<Array>,
    state: Vec<f64>,
    may_use_discrete: bool,
) -> Option<Box<dyn Reparameterisation>> {
    let mut degrees = Degrees::new(problem.graph, &problem.log_density);
    let (slots, likelihood) = loop {
        let mut slots = arrays.concat();
        slots.retain(|&slot| problem.unknowns[slot].is_free());
        degrees.choose(problem.graph, &problem.nodes(&slots));
        match selection::likelihood(problem, &degrees) {
            _ if slots.is_empty() => return None,
            Some(likelihood) => break (slots, likelihood),
            None => problem.decline(
                Rule::Whiten,
                arrays.pop()?,
                "the effects multiply each other, or too many meet in one term",
            ),
        };
    };
    problem.decline(
        Rule::Whiten,
        slots.iter().copied(),
        "no normal approximation to the likelihood could be fitted",
    );
    let fitter = Fitter {
        expander: Expander::new(problem.graph, likelihood),
        offsets: offsets::find(problem, &mut degrees, &slots, may_use_discrete),
        degrees,
        slots,
        may_use_discrete,
    };
    let (conditionals, centre) = fit(problem, fitter, state)?;
    Some(Box::new(adopt(problem, conditionals, centre)))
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

/// Passes the gaps and their prior through the square-root form, and gives the gaps that come out.
fn make_accurate(
    problem: &mut Problem,
    (conditionals, accurate): (&Conditionals, Accurate),
    (gaps, scores): (&[Scalar], &[Scalar]),
    jacobian: &mut Sum,
) -> Vec<Scalar> {
    let graph = &mut *problem.graph;
    let (mut prior, mut quickly) = (
        std::mem::take(jacobian),
        conditionals.substitution(graph, gaps),
    );
    let terms = problem.log_density.terms.iter().zip(&accurate.spent);
    (prior.terms).extend(terms.filter(|term| *term.1).map(|term| term.0));
    let rest = accurate.rest.finish(graph);
    prior.add(graph, -1.0, rest);
    quickly.apply_to_sum(graph, &mut prior);
    let mut quick = vec![prior.finish_factored(graph)];
    quick.extend(gaps.iter().map(|&gap| quickly.apply(graph, gap)));
    let doubt = conditionals
        .factors
        .doubt(graph, gaps.len())
        .finish_factored(graph);
    let results = Systems::new(vec![accurate.system]).standardised(graph, 0, doubt, &quick, scores);
    jacobian.add(graph, 1.0, rest);
    jacobian.add(graph, 1.0, results[0]);
    problem.replace_terms(&accurate.spent, &Sum::default());
    results[1..].to_vec()
}

fn adopt(problem: &mut Problem, mut conditionals: Conditionals, mut centre: Vec<f64>) -> Whitening {
    let (mut jacobian, mut inverses) = (Sum::default(), Vec::new());
    let mut gaps = vec![Scalar::ZERO; conditionals.slots.len()];
    let mut scores = gaps.clone();
    for (number, normal) in conditionals.laws(problem.graph) {
        let (slot, offset) = (conditionals.slots[number], conditionals.offsets[number]);
        let new = normal.standardise(problem.graph, slot, offset.gap);
        jacobian.add_log(problem.graph, -0.5, normal.precision);
        (gaps[number], scores[number]) = (new.value, new.node.into());
        inverses.push((slot, new.inverse));
        let unknown = &mut problem.unknowns[slot];
        (unknown.node, unknown.fate, centre[slot]) = (new.node, Fate::Whitened, 0.0);
        if offset.mean != Scalar::ZERO || conditionals.accurate.is_some() {
            problem.uncentred.insert(slot);
        }
    }
    if let Some(accurate) = conditionals.accurate.take() {
        gaps = make_accurate(
            problem,
            (&conditionals, accurate),
            (&gaps, &scores),
            &mut jacobian,
        );
    }
    for (old, new) in conditionals.changes(problem.graph, &gaps) {
        problem.change(old.into(), new);
    }
    problem.log_density.append(&jacobian);
    let mut changes = conditionals.substitution(problem.graph, &gaps);
    changes.apply_to_sum(problem.graph, &mut problem.log_density);
    let place = |((slot, own), centre): ((usize, &Unknown), f64)| {
        (!own.is_discrete && centre.is_finite()).then_some((
            slot,
            centre,
            own.fate == Fate::Whitened,
        ))
    };
    let centre = problem
        .unknowns
        .iter()
        .enumerate()
        .zip(centre)
        .filter_map(place)
        .collect();
    Whitening { inverses, centre }
}
