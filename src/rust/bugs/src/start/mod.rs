//! Finds a state of positive density, from any starting values that the user gave.

mod diagnose;
mod inits;
mod repair;

pub use inits::{read_inits, unused_inits};

use crate::algebra::Evaluator;
use crate::diagnostic::Diagnostic;
use crate::model::Model;
use crate::plan::Fate;
use crate::plan::guess::{Style, guess, invert};
use distributions::draw::standard_normal;
use mcmc::Generator;

/// Wide covariates can overflow all but the smallest coefficients, so the spread shrinks in turn.
const STYLES: [Style; 6] = [
    Style::Tame(1.0),
    Style::Prior,
    Style::Tame(0.3),
    Style::Prior,
    Style::Tame(0.03),
    Style::Tame(1e-4),
];
/// The best of this many valid guesses is taken: few enough that chains still start apart.
const CHOICES: usize = 3;
const MOST_GUESSES: usize = 30;
const MOST_REPAIRS: usize = 6;

/// A guess on the model's scale, and as a state.
struct Candidate {
    values: Vec<f64>,
    state: Vec<f64>,
}

/// `given` has a value or NaN for each latent. The state's key is left at zero.
pub fn find(model: &Model, given: &[f64], rng: &mut Generator) -> Result<Vec<f64>, Diagnostic> {
    let mut evaluator = Evaluator::default();
    let mut density = |state: &[f64]| {
        evaluator.forget();
        let terms = model.plan.potential.terms.iter();
        terms.fold(model.plan.potential.constant, |sum, &(id, by)| {
            sum + by * evaluator.value(&model.graph, state, id.into())
        })
    };
    let mut valid: Vec<(f64, Vec<f64>)> = Vec::new();
    let affordable = (20_000_000 / model.graph.size().max(1)).clamp(STYLES.len(), MOST_GUESSES);
    for &style in STYLES.iter().cycle().take(affordable) {
        let state = Candidate::new(model, given, style, rng).state;
        valid.extend(Some((density(&state), state)).filter(|found| found.0.is_finite()));
        if valid.len() == CHOICES {
            break;
        }
    }
    if let Some((_, state)) = valid.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        return Ok(state);
    }
    let mut nearest: Option<(usize, Candidate)> = None;
    let mut search = repair::Search::new(model, given);
    for &style in STYLES.iter().cycle().take(MOST_REPAIRS) {
        let mut candidate = Candidate::new(model, given, style, rng);
        let faults = search.repair(&mut candidate.state, rng);
        if density(&candidate.state).is_finite() {
            search.settle(&mut candidate.state, rng);
            return Ok(candidate.state);
        }
        if nearest.as_ref().is_none_or(|best| faults < best.0) {
            nearest = Some((faults, candidate));
        }
    }
    let has_inits = given.iter().any(|value| !value.is_nan());
    Err(diagnose::impossible_start(
        model,
        nearest.map(|best| best.1),
        has_inits,
    ))
}

impl Candidate {
    fn new(model: &Model, given: &[f64], style: Style, rng: &mut Generator) -> Self {
        let (
            Model {
                graph,
                network,
                plan,
                ..
            },
            mut values,
        ) = (model, [given, &[0.0]].concat());
        guess(graph, network, &plan.unknowns, style, rng, &mut values);
        let mut state = values.clone();
        invert(graph, &plan.unconstraining, &mut state);
        invert(graph, &plan.whitening.inverses, &mut state);
        let spread = if let Style::Tame(spread) = style {
            spread
        } else {
            1.0
        };
        for (slot, centre) in plan.whitening.centre.iter().take(given.len()).enumerate() {
            // The standardisation is made for the neighbourhood of its centre.
            let unknown = plan.unknowns[slot];
            if given[slot].is_nan() && !unknown.is_discrete && centre.is_finite() {
                let spread = if unknown.fate == Fate::Whitened {
                    spread.sqrt()
                } else {
                    0.5 * spread
                };
                state[slot] = centre + spread * standard_normal(rng);
            }
        }
        Self { values, state }
    }
}
