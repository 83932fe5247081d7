//! The searches that chains share, which buys a closer look for the same work.

use super::modes::{Landscape, Site, explore};
use crate::algebra::stream;
use crate::plan::Planned;
use crate::plan::steps::Step;
use mcmc::Failure;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

type Outcome = Result<Vec<Option<Landscape>>, Failure>;
/// The bits of some starting values, and what was found from them.
type Entry = (Vec<u64>, Arc<OnceLock<Outcome>>);

/// The landscapes of the blocks whose targets never change. They depend on the starting values, and
/// not on the seed, so a chain's draws do not depend on which others run.
#[derive(Default)]
pub struct Atlas(Mutex<Vec<Entry>>);

impl Atlas {
    /// One for each step, or none at all. `given` has a value or NaN for each latent.
    pub fn landscapes(&self, model: &Planned, given: &[f64]) -> Outcome {
        let is_shared = |step: &Step| step.is_apart() && step.may_have_modes();
        if !model.plan.steps.iter().any(is_shared) {
            return Ok(Vec::new());
        }
        let key: Vec<u64> = given.iter().map(|value| value.to_bits()).collect();
        let entry = {
            let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let place = entries
                .iter()
                .position(|entry| entry.0 == key)
                .unwrap_or(entries.len());
            if place == entries.len() {
                entries.push((key, Arc::default()));
            }
            entries[place].1.clone()
        };
        let survey = || {
            let rng = &mut stream(0.0, 1.0);
            // Where starts are scarce this generator may find none, and each chain then looks for itself.
            let Ok(state) = super::find(model, given, rng) else {
                return Ok(Vec::new());
            };
            let of_step = |step: &Step| {
                let site = Site {
                    state: &state,
                    given,
                    held: step.spreads(false),
                };
                is_shared(step)
                    .then(|| explore(model, step, site, rng))
                    .transpose()
            };
            model.plan.steps.iter().map(of_step).collect()
        };
        entry.get_or_init(survey).clone()
    }
}
