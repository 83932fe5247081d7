//! A chain's part in the search for modes: when it looks, and what it does with what is found.

use super::Sampler;
use super::update::Update;
use crate::start::modes::{Landscape, Site, explore, is_recentred};
use mcmc::temper::Temper;
use mcmc::{Failure, Generator, Snapshot};

impl Sampler<'_> {
    /// Moves each block to a mode that is picked by its mass, before the first sweep of warm-up.
    pub(super) fn seek_modes(
        &mut self,
        has_pilot: bool,
        rng: &mut Generator,
    ) -> Result<(), Failure> {
        let (model, temper) = (self.model, self.shared.temper);
        let mut given = self.given.clone();
        given.resize(model.plan.unknowns.len(), f64::NAN);
        let mut shared = self.shared.atlas.landscapes(model, &given)?.into_iter();
        for (update, step) in self.updates.iter_mut().zip(&model.plan.steps) {
            let landscape = match (shared.next().flatten(), step.shape_to_search()) {
                (Some(landscape), _) => landscape,
                (None, Some(shape)) => {
                    let site = Site {
                        state: &self.state,
                        given: &given,
                        is_provisional: is_recentred(model, step),
                    };
                    explore(model, step, shape, site, &[], rng)?
                }
                (None, None) => Landscape::unexplored(step),
            };
            update.enter(&landscape, &mut self.state, rng)?;
            update.prepare(
                &landscape,
                if has_pilot && is_recentred(model, step) {
                    Temper::Never
                } else {
                    temper
                },
            );
            self.mirrored.extend(landscape.mirrored);
        }
        Ok(())
    }

    /// The pilot has changed the variables of some blocks, whose modes must be found again.
    /// `before` has the updates and the state from the end of the pilot.
    pub(super) fn seek_modes_again(
        &mut self,
        before: (Vec<Update>, Vec<f64>),
        rng: &mut Generator,
    ) -> Result<(), Failure> {
        let (model, temper) = (self.model, self.shared.temper);
        for ((update, step), old) in self.updates.iter_mut().zip(&model.plan.steps).zip(before.0) {
            let Some(shape) = step.shape() else { continue };
            let modes = old
                .crossing()
                .map_or(&[][..], |crossing| crossing.jumps().modes());
            if modes.len() < 2 && temper != Temper::Always {
                continue;
            }
            let mut known: Vec<Vec<f64>> = modes.iter().map(|mode| mode.centre.clone()).collect();
            for (at, &slot) in step
                .slots
                .iter()
                .enumerate()
                .filter(|own| before.1[*own.1] != self.state[*own.1])
            {
                known
                    .iter_mut()
                    .for_each(|centre| centre[at] = self.state[slot]);
            }
            let site = Site {
                state: &self.state,
                given: &[],
                is_provisional: false,
            };
            let landscape = explore(model, step, shape, site, &known, rng)?;
            update.enter(&landscape, &mut self.state, rng)?;
            update.prepare(&landscape, temper);
        }
        Ok(())
    }

    /// Adds the most `modes` and `rungs` of any block, the `round_trips`, and any doubts.
    pub(super) fn report_modes(&self, figures: &mut Snapshot) {
        let (network, mut counts) = (&self.model.network, [1, 0, 0]);
        for (update, step) in self.updates.iter().zip(&self.model.plan.steps) {
            let Some(crossing) = update.crossing() else {
                continue;
            };
            counts[0] = counts[0].max(crossing.jumps().modes().len() as u64);
            if let Some(ladder) = crossing.tempering().map(|tempering| tempering.ladder()) {
                counts[1] = counts[1].max(ladder.rungs() as u64);
                counts[2] += ladder.statistics().round_trips;
            }
            if self.watch.has_seen_enough() && crossing.is_stuck() {
                figures.put_doubt(&format!("The posterior of `{}` has several modes, and a chain crossed between them too seldom to weigh them.", network.latent_name(step.slots[0])));
            }
        }
        for (name, count) in ["modes", "rungs", "round_trips"].into_iter().zip(counts) {
            figures.put(name, [count as f64]);
        }
        for variable in self
            .mirrored
            .iter()
            .filter_map(|&variable| network.variables.get(variable))
        {
            figures.put(format!("mirrored.{}", variable.name), []);
        }
    }
}
