//! A chain's part in the search for modes: when it looks, and what it does with what is found.

use super::Sampler;
use super::update::Update;
use crate::plan::Fate;
use crate::plan::steps::Step;
use crate::start::modes::{Landscape, Site, WEIGHTY, explore};
use mcmc::{Failure, Generator, Snapshot};

/// What a chain remembers of its search.
#[derive(Default)]
pub struct Findings {
    /// The variables in which modes are mirror images.
    mirrored: Vec<usize>,
    /// The steps with modes of weight that the chain has no means to cross between.
    uncrossed: Vec<usize>,
}

impl Findings {
    pub fn save(&self, snapshot: &mut Snapshot) {
        for (name, list) in [("mirrored", &self.mirrored), ("uncrossed", &self.uncrossed)] {
            snapshot.put(
                name,
                list.iter().map(|&number| number as f64).collect::<Vec<_>>(),
            );
        }
    }

    pub fn restored(snapshot: &Snapshot) -> Self {
        let list = |name| {
            snapshot
                .get(name)
                .unwrap_or_default()
                .iter()
                .map(|&number| number as usize)
                .collect()
        };
        Self {
            mirrored: list("mirrored"),
            uncrossed: list("uncrossed"),
        }
    }
}

impl Sampler<'_> {
    /// Moves each block to a mode that is picked by its mass, before the first sweep of warm-up.
    pub(super) fn seek_modes(&mut self, rng: &mut Generator) -> Result<(), Failure> {
        let (model, mut given) = (self.model, self.given.clone());
        given.resize(model.plan.unknowns.len(), f64::NAN);
        let mut shared = self.shared.atlas.landscapes(model, &given)?.into_iter();
        for (number, step) in model.plan.steps.iter().enumerate() {
            let site = Site {
                state: &self.state,
                given: &given,
                held: step.spreads(false),
            };
            let landscape = match shared.next().flatten() {
                Some(landscape) => landscape,
                None if step.may_have_modes() => explore(model, step, site, rng)?,
                None => Landscape::unexplored(step),
            };
            self.enter(number, &landscape, rng)?;
        }
        Ok(())
    }

    /// Recentring has taken the funnels out of some blocks, which can now be searched whole. The others
    /// keep their modes. `before` has the updates from the pilot.
    pub(super) fn seek_modes_again(
        &mut self,
        before: Vec<Update>,
        rng: &mut Generator,
    ) -> Result<(), Failure> {
        let model = self.model;
        let is_recentred = |step: &Step| {
            step.slots
                .iter()
                .any(|&slot| model.plan.unknowns[slot].fate == Fate::Recentred)
        };
        for ((number, step), old) in model.plan.steps.iter().enumerate().zip(before) {
            if !(is_recentred(step) && step.may_have_modes()) {
                self.updates[number].take_modes_of(&old);
                continue;
            }
            let site = Site {
                state: &self.state,
                given: &[],
                held: step.spreads(true),
            };
            let landscape = explore(model, step, site, rng)?;
            self.enter(number, &landscape, rng)?;
        }
        Ok(())
    }

    fn enter(
        &mut self,
        step: usize,
        landscape: &Landscape,
        rng: &mut Generator,
    ) -> Result<(), Failure> {
        self.updates[step].enter(landscape, self.shared.temper, &mut self.state, rng)?;
        self.findings.mirrored.extend(&landscape.mirrored);
        self.findings.uncrossed.retain(|&other| other != step);
        if let ([first, second, ..], []) = (&landscape.found.modes[..], landscape.modes())
            && first.log_mass - second.log_mass < WEIGHTY
        {
            self.findings.uncrossed.push(step);
        }
        Ok(())
    }

    /// Adds the most `modes` and `rungs` of any block, the `round_trips`, and any doubts.
    pub(super) fn report_modes(&self, figures: &mut Snapshot) {
        let (network, mut counts) = (&self.model.network, [1, 0, 0]);
        for (number, (update, step)) in self.updates.iter().zip(&self.model.plan.steps).enumerate()
        {
            // Among mirror images a chain can be where no traffic is counted.
            let is_stuck = update
                .crossing()
                .is_some_and(|crossing| crossing.is_stuck())
                && self.findings.mirrored.is_empty();
            if self.watch.has_seen_enough()
                && (is_stuck || self.findings.uncrossed.contains(&number))
            {
                figures.put_doubt(&format!("The posterior of `{}` may have several modes, and a chain crossed between them too seldom to weigh them.", network.latent_name(step.slots[0])));
            }
            let Some(crossing) = update.crossing() else {
                continue;
            };
            counts[0] = counts[0].max(crossing.jumps().modes().len() as u64);
            if let Some(ladder) = crossing.tempering().map(|tempering| tempering.ladder()) {
                counts[1] = counts[1].max(ladder.rungs() as u64);
                counts[2] += ladder.statistics().round_trips;
            }
        }
        for (name, count) in ["modes", "rungs", "round_trips"].into_iter().zip(counts) {
            figures.put(name, [count as f64]);
        }
        for variable in self
            .findings
            .mirrored
            .iter()
            .filter_map(|&variable| network.variables.get(variable))
        {
            figures.put(format!("mirrored.{}", variable.name), []);
        }
    }
}
