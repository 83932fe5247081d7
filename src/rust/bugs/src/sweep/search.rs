//! A chain's part in the search for modes: when it looks, and what it does with what is found.

use super::Sampler;
use crate::start::modes::{Landscape, explore};
use mcmc::temper::Temper;
use mcmc::{Failure, Generator, Snapshot};

impl Sampler<'_> {
    /// Moves each block to a mode that is picked by its mass, before the first sweep of warm-up.
    pub(super) fn seek_modes(&mut self, rng: &mut Generator) -> Result<(), Failure> {
        let (model, temper) = (self.model, self.shared.temper);
        let steps = &model.plan.steps;
        let is_shared = steps
            .iter()
            .any(|step| step.shape_to_search().is_some_and(|shape| shape.fixed));
        let given = if self.given.is_empty() {
            vec![f64::NAN; model.plan.unknowns.len()]
        } else {
            self.given.clone()
        };
        let mut shared = if is_shared {
            self.shared.atlas.landscapes(model, &given)?
        } else {
            Vec::new()
        };
        shared.resize(steps.len(), None);
        for ((update, step), shared) in self.updates.iter_mut().zip(steps).zip(shared) {
            let landscape = match (shared, step.shape_to_search()) {
                (Some(landscape), _) => landscape,
                (None, Some(shape)) => {
                    explore(model, step, shape, (&self.state, &given), &[], rng)?
                }
                (None, None) => Landscape {
                    reach: vec![f64::INFINITY; step.slots.len()],
                    ..Landscape::default()
                },
            };
            update.enter(&landscape, temper, &mut self.state, rng)?;
            self.mirrored.extend(landscape.mirrored);
        }
        Ok(())
    }

    /// The pilot has changed some variables, so blocks that cross modes must find them again.
    pub(super) fn seek_modes_again(
        &mut self,
        centres: Vec<Vec<Vec<f64>>>,
        before: &[f64],
        rng: &mut Generator,
    ) -> Result<(), Failure> {
        let (model, temper) = (self.model, self.shared.temper);
        for ((update, step), mut known) in
            self.updates.iter_mut().zip(&model.plan.steps).zip(centres)
        {
            let Some(shape) = step
                .shape()
                .filter(|_| known.len() > 1 || temper == Temper::Always)
            else {
                continue;
            };
            for (at, &slot) in step
                .slots
                .iter()
                .enumerate()
                .filter(|own| before[*own.1] != self.state[*own.1])
            {
                known
                    .iter_mut()
                    .for_each(|centre| centre[at] = self.state[slot]);
            }
            let landscape = explore(model, step, shape, (&self.state, &[]), &known, rng)?;
            update.enter(&landscape, temper, &mut self.state, rng)?;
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
