//! A plan as a Markov chain.
//!
//! A saved chain has `values`, the model's latents in the compiler's order, which mean the same
//! under any plan. Its `state` and tuning are used only if they reproduce those values.

mod block;
mod pilot;
mod search;

mod slice;

mod update;
mod watch;

use crate::algebra::Evaluator;
use crate::algebra::stream;
use crate::batch::{Machine, Program};
use crate::data::{Array, Data};
use crate::diagnostic::Diagnostic;
use crate::network::Role;
use crate::plan::Planned;
use crate::plan::reparameterisation::{JointUpdate, Pilot};
use crate::plan::steps::Work;
use crate::start::{self, atlas::Atlas};
use mcmc::ErrorKind;
use mcmc::temper::Temper;
use mcmc::{Chain, Failure, Generator, Snapshot, Sweep};

use search::Findings;
use update::{Update, draw_key};
use watch::Watch;

/// Where a joint update moves everything, the other steps run once in so many sweeps, for the walls.
/// It is odd, so that their own schedules of moves, in powers of two, keep their shares.
const BACKING_PERIOD: u64 = 15;

/// What all the chains of a model share, beside its plan.
pub struct Shared {
    /// Computes the columns from the state, with its key as the moving input.
    pub recorder: Program,
    pub width: usize,
    /// Computes the nearness of each of the plan's limits, likewise.
    pub limits: Program,
    pub temper: Temper,
    pub atlas: Atlas,
}

pub struct Sampler<'a> {
    model: &'a Planned,
    shared: &'a Shared,
    /// On the plan's scale, and in its layout.
    state: Vec<f64>,
    updates: Vec<Update<'a>>,
    /// These move first, while nothing is conditioned on the nodes that were integrated out.
    joint: Vec<Box<dyn JointUpdate + 'a>>,
    recorder: Machine<'a>,
    findings: Findings,
    /// The starting values that the user gave, by slot, until the first sweep.
    given: Vec<f64>,
    is_tuned: bool,
    watch: Watch<'a>,
}

impl<'a> Sampler<'a> {
    /// A chain with no state yet.
    pub(crate) fn new(model: &'a Planned, shared: &'a Shared) -> Self {
        Self {
            model,
            state: model.plan.layout.state_of(0.0),
            updates: Vec::new(),
            joint: Vec::new(),
            recorder: Machine::new(&shared.recorder),
            shared,
            findings: Findings::default(),
            given: Vec::new(),
            is_tuned: true,
            watch: Watch::new(model, &shared.limits),
        }
    }

    /// Finds a start that agrees with `given`, which has a value or NaN for each latent.
    pub(crate) fn start(&mut self, given: Vec<f64>, rng: &mut Generator) -> Result<(), Diagnostic> {
        self.state = start::find(self.model, &given, rng)?;
        self.state[self.model.plan.layout.key()] = draw_key(rng);
        self.given = given;
        self.joint.clear();
        self.watch = Watch::new(self.model, &self.shared.limits);
        self.forget_tuning();
        Ok(())
    }

    fn forget_tuning(&mut self) {
        self.updates = self.model.plan.steps.iter().map(Update::new).collect();
    }

    /// Fits what waited for the pilot. The kernels then start afresh.
    fn end_pilot(&mut self, rng: &mut Generator) -> Result<(), Failure> {
        let mut room = vec![0.0; self.state.len()];
        for update in &mut self.updates {
            update.measure_room(&self.state, &mut room);
        }
        let pilot = &mut Pilot {
            graph: &self.model.graph,
            state: &mut self.state,
            room: &room,
            rng,
        };
        let changes = self.model.plan.reparameterisations.iter();
        self.joint = changes
            .filter_map(|change| change.end_pilot(pilot))
            .collect();
        let updates = std::mem::take(&mut self.updates);
        self.forget_tuning();
        self.seek_modes_again(updates, rng)
    }

    /// What each update has done since warm-up, in the order of a sweep.
    pub(crate) fn work(&self) -> Vec<Work> {
        let joint = self.joint.iter().map(|update| update.work());
        joint.chain(self.updates.iter().map(Update::work)).collect()
    }

    /// The value of each latent.
    fn latents(&self) -> Vec<f64> {
        let (
            Planned {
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
        let (Planned { graph, network, .. }, latents) = (self.model, self.latents());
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
        self.forget_tuning();
        for (number, update) in self.updates.iter_mut().enumerate() {
            update.restore(&format!("step{number}."), snapshot, self.shared.temper)?;
        }
        self.joint.clear();
        for change in &self.model.plan.reparameterisations {
            self.joint.extend(change.restore(snapshot)?);
        }
        self.findings = Findings::restored(snapshot);
        self.watch
            .restore(snapshot, &self.state[self.model.plan.layout.unknowns()])?;
        let agree = |(a, b): (&f64, &f64)| {
            a == b || (a - b).abs() <= 1e-9 * a.abs() || (a.is_nan() && b.is_nan())
        };
        Ok(self.latents().iter().zip(values).all(agree))
    }
}

impl Chain for Sampler<'_> {
    fn width(&self) -> usize {
        self.shared.width
    }

    fn sweep(&mut self, rng: &mut Generator, sweep: Sweep) -> Result<(), Failure> {
        let pilot = pilot::length(&self.model.plan, sweep.warmup);
        if sweep.index == 0 && sweep.is_warmup() {
            self.seek_modes(rng)?;
        }
        self.given.clear();
        if pilot > 0 && sweep.index == pilot {
            self.end_pilot(rng)?;
        }
        let (sweep, mut may_rest) = (pilot::within_phase(sweep, pilot), false);
        for update in &mut self.joint {
            update.run(rng, &mut self.state, sweep)?;
            // Kernels end their tuning at the last sweep of warm-up.
            let is_due = (sweep.index + 1).abs_diff(sweep.warmup) % BACKING_PERIOD == 0;
            may_rest |= update.suffices() && !is_due;
        }
        for (update, step) in self.updates.iter_mut().zip(&self.model.plan.steps) {
            if !may_rest || step.is_apart() {
                update.run(rng, &mut self.state, sweep)?;
            }
        }
        self.state[self.model.plan.layout.key()] = draw_key(rng);
        self.watch
            .observe(self.model, &self.state, &mut self.updates, sweep);
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        self.recorder.load(&self.state);
        self.recorder.moving()[0] = self.state[self.model.plan.layout.key()];
        self.recorder.run();
        row.iter_mut()
            .zip(self.recorder.outputs())
            .for_each(|(cell, value)| *cell = value);
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("values", self.latents());
        snapshot.put("state", self.state.clone());
        self.watch.save(snapshot);
        self.findings.save(snapshot);
        if !self.given.is_empty() {
            snapshot.put("given", self.given.clone());
        }
        for (number, update) in self.updates.iter().enumerate() {
            update.save(&format!("step{number}."), snapshot);
        }
        self.joint.iter().for_each(|update| update.save(snapshot));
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
            self.start(values, rng).map_err(|cause| {
                Failure::new(
                    ErrorKind::DamagedState,
                    format!(
                        "The saved state is impossible under this model. {}",
                        cause.message
                    ),
                )
            })?;
            self.is_tuned = false;
        }
        Ok(())
    }

    fn is_tuned(&self) -> bool {
        self.is_tuned
    }

    fn report(&self, figures: &mut Snapshot) {
        let total: u64 = self
            .work()
            .iter()
            .map(|work| work.activity.divergences)
            .sum();
        figures.put("divergences", [total as f64]);
        self.report_modes(figures);
        self.watch
            .report(self.model, &self.state, &self.updates, figures);
    }
}
