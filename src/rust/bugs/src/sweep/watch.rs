//! Watches a chain after warm-up, for faults that its monitored draws may not show.

use super::update::Update;
use crate::batch::{Machine, Program};
use crate::plan::Planned;
use crate::plan::steps::Kind;
use mcmc::{Failure, Snapshot, Sweep};

/// The dearer checks are made once in so many sweeps.
const PERIOD: u64 = 32;
/// An unknown that stays put for fewer sweeps than this may only have been unlucky.
const FEWEST_SWEEPS: f64 = 50.0;
const MOST_NAMED: usize = 3;

pub struct Watch<'a> {
    /// Gives the nearness of each of the plan's limits, and how often each was found reached.
    limits: Machine<'a>,
    reached: Vec<f64>,
    sweeps: f64,
    /// The slots that have not moved, with their values.
    still: Vec<(usize, f64)>,
    /// The count, the mean and the sum of squared deviations of the blocks' log density.
    heights: [f64; 3],
}

impl<'a> Watch<'a> {
    pub fn new(model: &Planned, limits: &'a Program) -> Self {
        Self {
            limits: Machine::new(limits),
            reached: vec![0.0; model.plan.limits.len()],
            sweeps: 0.0,
            still: Vec::new(),
            heights: [0.0; 3],
        }
    }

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
        if sweep.index.is_multiple_of(PERIOD) && !self.reached.is_empty() {
            self.limits.load(state);
            self.limits.moving()[0] = state[model.plan.layout.key()];
            self.limits.run();
            for (count, nearness) in self.reached.iter_mut().zip(self.limits.outputs()) {
                *count += f64::from(nearness >= 1.0);
            }
        }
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
        let reached = model
            .plan
            .limits
            .iter()
            .zip(&self.reached)
            .filter(|own| *own.1 > 0.0);
        for (limit, _) in reached.take(MOST_NAMED) {
            figures.put_doubt(&format!(
                "Some draws reach a limit of precision for `{}`: {}.",
                model.network.latent_name(limit.slot),
                limit.description
            ));
        }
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
        snapshot.put("watch.limits", self.reached.clone());
    }

    /// A snapshot of format 1 has no watch, which then begins afresh.
    pub fn restore(&mut self, snapshot: &Snapshot, unknowns: &[f64]) -> Result<(), Failure> {
        let Ok(&[sweeps, count, mean, squares, ref still @ ..]) = snapshot.get("watch") else {
            return Ok(());
        };
        let with_value = |&slot: &f64| Some((slot as usize, *unknowns.get(slot as usize)?));
        (self.sweeps, self.heights) = (sweeps, [count, mean, squares]);
        self.still = still.iter().filter_map(with_value).collect();
        snapshot.read("watch.limits", &mut self.reached)
    }
}
