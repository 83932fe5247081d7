//! Finds a state of positive density, from any starting values that the user gave.

pub mod atlas;
mod candidate;
mod diagnose;
mod inits;
mod mirrors;
pub mod modes;
mod repair;
mod scatter;

pub use inits::{read_inits, unused_inits};

use crate::diagnostic::Diagnostic;
use crate::plan::Planned;
use crate::plan::guess::Style;
use candidate::{Candidate, Guesser};
use mcmc::Generator;

/// What is tried in turn where ordinary values are impossible.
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

/// `given` has a value or NaN for each latent. The state's key is left at zero.
pub fn find(model: &Planned, given: &[f64], rng: &mut Generator) -> Result<Vec<f64>, Diagnostic> {
    let mut guesser = Guesser::new(model, given);
    let is_valid = |candidate: &Candidate| candidate.density.is_finite();
    let valid: Vec<Candidate> = if let Some(tame) = guesser.near_centre(rng) {
        let mut changes = model.plan.reparameterisations.iter();
        let lacks_scales = !changes.any(|change| change.knows_scales());
        let other = lacks_scales.then(|| guesser.with_prior_scales(&tame, rng));
        [tame].into_iter().chain(other).filter(is_valid).collect()
    } else {
        let affordable = (20_000_000 / model.graph.size().max(1)).clamp(STYLES.len(), MOST_GUESSES);
        let styles = STYLES.iter().cycle().take(affordable);
        // A vague prior's draw may be higher than a tame guess, but is often on the wrong hill.
        let (tame, wild): (Vec<Style>, _) =
            styles.partition(|style| matches!(style, Style::Tame(_)));
        let mut valid_among = |styles: Vec<Style>| -> Vec<Candidate> {
            let guesses = styles.into_iter().map(|style| guesser.guess(style, rng));
            guesses.filter(is_valid).take(CHOICES).collect()
        };
        Some(valid_among(tame))
            .filter(|valid| !valid.is_empty())
            .unwrap_or_else(|| valid_among(wild))
    };
    if let Some(best) = valid
        .into_iter()
        .max_by(|a, b| a.density.total_cmp(&b.density))
    {
        return Ok(best.state);
    }
    let mut nearest: Option<(usize, Candidate)> = None;
    let mut search = repair::Search::new(model, given);
    for &style in STYLES.iter().cycle().take(MOST_REPAIRS) {
        let mut candidate = guesser.guess(style, rng);
        let faults = search.repair(&mut candidate.state, rng);
        if guesser.density(&candidate.state).is_finite() {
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
