//! Watches a chain after warm-up, for faults that its monitored draws may not show.

use super::update::Update;
use crate::plan::Planned;
use crate::plan::steps::Kind;
use mcmc::{Snapshot, Sweep};

/// The dearer checks are made once in so many sweeps.
const PERIOD: u64 = 32;
/// An unknown that stays put for fewer sweeps than this may only have been unlucky.
const FEWEST_SWEEPS: f64 = 50.0;
const MOST_NAMED: usize = 3;

#[derive(Default)]
pub struct Watch {
    sweeps: f64,
    /// The slots that have not moved, with their values.
    still: Vec<(usize, f64)>,
    /// The count, the mean and the sum of squared deviations of the blocks' log density.
    heights: [f64; 3],
}

impl Watch {
    /// Takes in the state after a sweep.
    pub fn observe(
        &mut self,
        model: &Planned,
        state: &[f64],
        updates: &mut [Update],
        sweep: Sweep,
    ) {
        if sweep.is_warmup() {
            return;
        }
        if self.sweeps == 0.0 {
            // An exact draw that repeats itself is merely certain.
            let steps = model
                .plan
                .steps
                .iter()
                .filter(|step| !matches!(step.kind, Kind::Draw));
            self.still = steps
                .flat_map(|step| &step.slots)
                .map(|&slot| (slot, state[slot]))
                .collect();
        }
        self.sweeps += 1.0;
        self.still.retain(|&(slot, value)| state[slot] == value);
        // Chains with tuned variables have different Jacobians, so their heights do not compare.
        if sweep.index.is_multiple_of(PERIOD) && model.plan.layout.tuned().is_empty() {
            let height: f64 = updates.iter_mut().map(|update| update.height(state)).sum();
            let [count, mean, squares] = &mut self.heights;
            let gap = height - *mean;
            *count += 1.0;
            *mean += gap / *count;
            *squares += gap * (height - *mean);
        }
    }

    pub fn has_seen_enough(&self) -> bool {
        self.sweeps >= FEWEST_SWEEPS
    }

    /// Adds `heights`, and an entry for each doubt.
    pub fn report(
        &self,
        model: &Planned,
        state: &[f64],
        updates: &[Update],
        figures: &mut Snapshot,
    ) {
        figures.put("heights", self.heights);
        if !self.has_seen_enough() || self.still.is_empty() {
            return;
        }
        let mut trapped: Vec<usize> = updates
            .iter()
            .flat_map(|update| update.hemmed_in(state))
            .collect();
        trapped.sort_unstable();
        // A count with a possible neighbour stays put only if it is all but certain.
        let is_frozen = |slot: &usize| {
            !model.plan.unknowns[*slot].is_discrete || trapped.binary_search(slot).is_ok()
        };
        let frozen = self.still.iter().map(|still| still.0).filter(is_frozen);
        for slot in frozen.take(MOST_NAMED) {
            let cause = if model.plan.unknowns[slot].is_discrete {
                ", since the values next to it are impossible while the rest stay as they are"
            } else {
                ""
            };
            figures.put_doubt(&format!(
                "`{}` never moved after warm-up{cause}.",
                model.network.latent_name(slot)
            ));
        }
    }

    pub fn save(&self, snapshot: &mut Snapshot) {
        let still = self.still.iter().map(|still| still.0 as f64);
        let numbers = [self.sweeps].into_iter().chain(self.heights).chain(still);
        snapshot.put("watch", numbers.collect::<Vec<_>>());
    }

    /// A snapshot of format 1 has no watch, which then begins afresh.
    pub fn restored(snapshot: &Snapshot, unknowns: &[f64]) -> Self {
        let Ok(&[sweeps, count, mean, squares, ref still @ ..]) = snapshot.get("watch") else {
            return Self::default();
        };
        let with_value = |&slot: &f64| Some((slot as usize, *unknowns.get(slot as usize)?));
        Self {
            sweeps,
            still: still.iter().filter_map(with_value).collect(),
            heights: [count, mean, squares],
        }
    }
}
