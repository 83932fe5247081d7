//! A plan as a Markov chain.
//!
//! A saved chain has `values`, the model's latents in the compiler's order, which mean the same
//! under any plan. Its `state` and tuning are used only if they reproduce those values.

mod pilot;
mod relaxed;
mod slice;
mod stand_ins;
mod update;

use crate::algebra::Evaluator;
use crate::algebra::stream;
use crate::batch::Machine;
use crate::data::{Array, Data};
use crate::model::Model;
use crate::network::Role;
use crate::start;
use mcmc::{Chain, Failure, Generator, Snapshot, Sweep};
use relaxed::Relaxed;
use update::{Update, draw_key};

/// Where a relaxed block moves everything, the other steps run once in so many sweeps, for the walls.
/// It is odd, so that their own schedules of moves, in powers of two, keep their shares.
const BACKING_PERIOD: u64 = 15;

pub struct Sampler<'a> {
    model: &'a Model,
    /// A slot for each latent, on the plan's scale, and then the key and any stand-ins.
    state: Vec<f64>,
    updates: Vec<Update<'a>>,
    /// It moves first, while nothing is conditioned on the nodes that were integrated out.
    relaxed: Option<Relaxed<'a>>,
    recorder: Machine<'a>,
    /// The starting values that the user gave, by slot, until the first sweep.
    given: Vec<f64>,
    is_tuned: bool,
}

impl<'a> Sampler<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        Self {
            model,
            state: model.plan.state_with(&vec![0.0; model.plan.unknowns.len()]),
            updates: model.plan.steps.iter().map(Update::new).collect(),
            relaxed: None,
            recorder: Machine::new(&model.recorder),
            given: Vec::new(),
            is_tuned: true,
        }
    }

    pub(crate) fn started(
        model: &'a Model,
        mut state: Vec<f64>,
        given: Vec<f64>,
        rng: &mut Generator,
    ) -> Self {
        state[given.len()] = draw_key(rng);
        Self {
            state,
            given,
            ..Self::new(model)
        }
    }

    /// Fits what waited for the pilot. The kernels then start afresh.
    fn end_pilot(&mut self, rng: &mut Generator) {
        let plan = &self.model.plan;
        self.relaxed = plan.relaxation.as_ref().and_then(|relaxation| {
            let mut scales = vec![0.0; self.state.len()];
            for update in &mut self.updates {
                update.measure_room(&self.state, &mut scales);
            }
            Relaxed::choose(relaxation, &scales)
        });
        if !plan.recentred.is_empty() {
            stand_ins::fit(self.model, &mut self.state, rng);
        }
        self.updates = plan.steps.iter().map(Update::new).collect();
    }

    /// The value of each latent.
    fn latents(&self) -> Vec<f64> {
        let (
            Model {
                graph,
                network,
                plan,
                ..
            },
            mut evaluator,
        ) = (self.model, Evaluator::default());
        let value = |(slot, latent): (usize, &crate::network::Latent)| match self.given.get(slot) {
            Some(given) if !given.is_nan() => *given,
            _ => evaluator.value_given(graph, &plan.definitions, &self.state, latent.node.into()),
        };
        network.latents.iter().enumerate().map(value).collect()
    }

    /// The variables with unobserved cells, NaN in their other cells: fit to be starting values.
    pub fn values(&mut self) -> Data {
        let (Model { graph, network, .. }, latents) = (self.model, self.latents());
        let variables = network.variables.iter().zip(&network.cells);
        let with_latents =
            variables.filter(|(variable, _)| variable.roles.contains(&Role::Unobserved));
        with_latents
            .map(|(variable, cells)| {
                let values = cells
                    .iter()
                    .zip(&variable.roles)
                    .map(|(cell, role)| match role {
                        Role::Unobserved => cell
                            .node()
                            .and_then(|id| graph.slot(id))
                            .map_or(cell.number(), |slot| latents[slot]),
                        _ => f64::NAN,
                    });
                (
                    variable.name.clone(),
                    Array::new(variable.dims.clone(), values.collect()),
                )
            })
            .collect()
    }

    fn restore_exactly(&mut self, snapshot: &Snapshot, values: &[f64]) -> Result<bool, Failure> {
        snapshot.read("state", &mut self.state)?;
        for (number, update) in self.updates.iter_mut().enumerate() {
            update.restore(&format!("step{number}."), snapshot)?;
        }
        if let Some(relaxation) = &self.model.plan.relaxation {
            self.relaxed = Relaxed::restore(relaxation, snapshot)?;
        }
        let agree = |(a, b): (&f64, &f64)| {
            a == b || (a - b).abs() <= 1e-9 * a.abs() || (a.is_nan() && b.is_nan())
        };
        Ok(self.latents().iter().zip(values).all(agree))
    }
}

impl Chain for Sampler<'_> {
    fn width(&self) -> usize {
        self.model.columns().len()
    }

    fn sweep(&mut self, rng: &mut Generator, sweep: Sweep) -> Result<(), Failure> {
        self.given.clear();
        let pilot = pilot::length(&self.model.plan, sweep.warmup);
        if pilot > 0 && sweep.index == pilot {
            self.end_pilot(rng);
        }
        let (sweep, mut may_rest) = (pilot::within_phase(sweep, pilot), false);
        if let Some(relaxed) = &mut self.relaxed {
            relaxed.run(rng, &mut self.state, sweep)?;
            // Kernels end their tuning at the last sweep of warm-up.
            let is_due = (sweep.index + 1).abs_diff(sweep.warmup) % BACKING_PERIOD == 0;
            may_rest = relaxed.suffices() && !is_due;
        }
        for (update, step) in self.updates.iter_mut().zip(&self.model.plan.steps) {
            if !may_rest || step.is_apart() {
                update.run(rng, &mut self.state, sweep)?;
            }
        }
        self.state[self.model.plan.unknowns.len()] = draw_key(rng);
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        self.recorder.load(&self.state);
        self.recorder.moving()[0] = self.state[self.model.plan.unknowns.len()];
        self.recorder.run();
        row.iter_mut()
            .zip(self.recorder.outputs())
            .for_each(|(cell, value)| *cell = value);
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("values", self.latents());
        snapshot.put("state", self.state.clone());
        if !self.given.is_empty() {
            snapshot.put("given", self.given.clone());
        }
        for (number, update) in self.updates.iter().enumerate() {
            update.save(&format!("step{number}."), snapshot);
        }
        if let Some(relaxed) = &self.relaxed {
            relaxed.save(snapshot);
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        let mut values = vec![0.0; self.model.plan.unknowns.len()];
        snapshot.read("values", &mut values)?;
        self.given = snapshot.get("given").unwrap_or_default().to_vec();
        if self.restore_exactly(snapshot, &values) != Ok(true) {
            let rng = &mut stream(
                values
                    .iter()
                    .fold(0, |bits, value| bits ^ value.to_bits() >> 11) as f64,
                0.0,
            );
            let state = start::find(self.model, &values, rng).map_err(|cause| {
                Failure::new(
                    mcmc::ErrorKind::DamagedState,
                    format!(
                        "The saved state is impossible under this model. {}",
                        cause.message
                    ),
                )
            })?;
            *self = Self {
                is_tuned: false,
                ..Self::started(self.model, state, values, rng)
            };
        }
        Ok(())
    }

    fn is_tuned(&self) -> bool {
        self.is_tuned
    }

    fn report(&self, figures: &mut Snapshot) {
        let counts = self.updates.iter().map(Update::divergences);
        let total: u64 = counts
            .chain(self.relaxed.as_ref().map(Relaxed::divergences))
            .sum();
        figures.put("divergences", [total as f64]);
    }
}
