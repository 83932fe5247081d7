//! A self-tuning update of a block of continuous values.
//!
//! Warm-up fits a map from a standard normal to the target, and picks the cheapest move that mixes
//! well under it: independence Metropolis, a few steps of split Hamiltonian dynamics, or else NUTS
//! or slice sampling. Those two need no global fit, so one of them always runs on a fixed share of
//! the sweeps, as a safety net for whatever the map misses, and more often where it is seen to miss.

mod adapt;
mod climb;
mod frame;
mod moves;
mod section;
mod stored;
#[cfg(test)]
mod tests;

pub use climb::maximise;
pub use section::Section;

use crate::{Differentiable, Failure, Generator, Snapshot, Sweep};
use adapt::{Origin, Warmup};
use distributions::draw::uniform;
use frame::{Metric, Transport};
use moves::independence::Defence;
use moves::rescue::UsualWeights;
use moves::{Known, Scratch, Walker, independence, nuts, rescue, rotation, slice};
use stored::stored;

/// The most coordinates that get a dense metric and a transport.
const MAX_DENSE: usize = 64;

/// What the caller knows about a target.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub dimension: usize,
    /// Gradients are of use. If not, none is asked for.
    pub smooth: bool,
    /// The target is the same at every sweep, rather than a full conditional that moves.
    pub fixed: bool,
    /// The last so many coordinates are roughly standard normal, and independent of all others.
    pub standardised: usize,
    /// Arithmetic operations in one evaluation of the density.
    pub cost: f64,
    /// Hamiltonian moves may be used.
    pub hamiltonian: bool,
    /// Independence Metropolis may be used.
    pub independence: bool,
    /// The target stands in for another, and the caller corrects each update by Metropolis's test.
    /// So an update is one reversible move, and a wall is no divergence. Needs `independence` off.
    pub surrogate: bool,
}

impl Shape {
    fn leading(&self) -> usize {
        self.dimension - self.standardised
    }

    fn dense(&self) -> usize {
        if self.leading() <= MAX_DENSE {
            self.leading()
        } else {
            0
        }
    }

    fn has_dynamics(&self) -> bool {
        self.smooth && self.hamiltonian
    }

    fn is_transported(&self) -> bool {
        self.dense() > 0 && (self.independence || self.has_dynamics())
    }

    /// As many directions as the metric can have without costing more than the gradient.
    fn max_rank(&self) -> usize {
        let by_time = (self.cost / self.dimension as f64).clamp(4.0, 16.0) as usize;
        if self.dense() == 0 {
            by_time.min(1_000_000 / self.dimension.max(1))
        } else {
            0
        }
    }
}

/// Each move runs once in so many sweeps: a power of two, or zero for never.
#[derive(Clone, Copy)]
struct Schedule {
    independence: usize,
    rotation: usize,
    /// NUTS or slice sampling.
    local: usize,
}
stored!(Schedule {
    independence,
    rotation,
    local
});

fn is_due(period: usize, index: usize) -> bool {
    period != 0 && index & (period - 1) == 0
}

/// Everything that warm-up sets.
#[derive(Clone)]
struct Tuning {
    schedule: Schedule,
    uses_nuts: bool,
    metric: Metric,
    step: f64,
    /// Each NUTS step is shortened at random, by up to this much on the log scale.
    step_spread: f64,
    widths: Vec<f64>,
    transport: Option<Transport>,
    defence: Defence,
    usual_weights: UsualWeights,
    rotation_step: f64,
}
stored!(Tuning {
    schedule,
    uses_nuts,
    metric,
    step,
    step_spread,
    widths,
    transport,
    defence,
    usual_weights,
    rotation_step
});

impl Tuning {
    /// Settings that bear a wide range of scales, for a chain that has no warm-up.
    fn untuned(shape: &Shape) -> Self {
        let uses_nuts = shape.has_dynamics() && shape.dimension > 10;
        Self {
            schedule: Schedule {
                independence: 0,
                rotation: 0,
                local: 1,
            },
            uses_nuts,
            metric: Metric::diagonal(&vec![1.0; shape.dimension], shape.dense()),
            step: 1.0,
            step_spread: 7.0,
            widths: vec![2.0; if uses_nuts { 0 } else { shape.dimension }],
            transport: None,
            defence: Defence::new(0.5, shape.leading()),
            usual_weights: UsualWeights::default(),
            rotation_step: 0.5,
        }
    }

    /// NUTS or slice sampling, reversibly. Tells whether a trajectory diverged.
    fn move_locally(
        &self,
        shape: &Shape,
        walker: &mut Walker,
        tree: &mut nuts::Tree,
    ) -> Result<bool, Failure> {
        if !self.uses_nuts {
            let (axes, ignore) = (self.widths.iter().enumerate(), |_, _| {});
            if uniform(walker.rng) < 0.5 {
                slice::update(walker, &self.metric, axes, ignore)?
            } else {
                slice::update(walker, &self.metric, axes.rev(), ignore)?
            };
            return Ok(false);
        }
        let step = self.step * (-self.step_spread * uniform(walker.rng)).exp();
        // An untuned step is often too long by design, which says nothing about the target.
        let is_tuned = self.step_spread == 0.0;
        let limits = if is_tuned {
            nuts::Limits::FULL
        } else {
            nuts::Limits::UNTUNED
        };
        let outcome = nuts::update(walker, tree, &self.metric, step, limits)?;
        Ok(outcome.diverged && is_tuned && !(outcome.hit_wall && shape.surrogate))
    }
}

/// The part of the kernel that lasts from one sweep to the next.
#[derive(Clone)]
struct State {
    tuning: Tuning,
    warmup: Option<Warmup>,
    known: Known,
    divergences: usize,
}
stored!(State {
    tuning,
    warmup,
    known,
    divergences
});

/// A Markov kernel for one block, which tunes itself during warm-up and is fixed afterwards.
#[derive(Clone)]
pub struct BlockKernel {
    shape: Shape,
    state: State,
    scratch: Scratch,
    tree: nuts::Tree,
    origin: Origin,
}

impl BlockKernel {
    pub fn new(mut shape: Shape) -> Self {
        // The fit needs a leading coordinate, and loses nothing by taking a standardised one.
        shape.standardised = shape.standardised.min(shape.dimension.saturating_sub(1));
        let known = Known::new(shape.dimension, shape.is_transported());
        Self {
            state: State {
                tuning: Tuning::untuned(&shape),
                warmup: None,
                known,
                divergences: 0,
            },
            scratch: Scratch::new(shape.dimension, shape.dense()),
            tree: nuts::Tree::default(),
            origin: Origin::default(),
            shape,
        }
    }

    /// Moves `position`, where the density must be positive, leaving the target invariant.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut impl Differentiable,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        self.update_any(rng, position, target, sweep)
    }

    fn update_any(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Differentiable,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let Self {
            shape,
            state,
            scratch,
            tree,
            origin,
        } = self;
        let State {
            tuning,
            warmup,
            known,
            divergences,
        } = state;
        if shape.dimension == 0 {
            return Ok(());
        }
        if !shape.fixed {
            // Other updates may have changed the position as well as the target.
            known.forget_target();
            known.forget_transport();
        }
        let walker = &mut Walker {
            rng,
            target,
            position,
            known,
            scratch,
        };
        let index = sweep.index as usize;
        if sweep.is_warmup() {
            let length = sweep.warmup as usize;
            let learner = match warmup {
                Some(learner) => learner,
                None => warmup.insert(Warmup::begin(shape, tuning, walker, length)?),
            };
            learner.sweep(shape, tuning, walker, (tree, origin), (index, length))?;
            if index + 1 == length {
                (*warmup, *origin) = Default::default();
            }
            return Ok(());
        }

        let mut move_locally = |walker: &mut Walker| {
            *divergences += usize::from(tuning.move_locally(shape, walker, tree)?);
            Ok(())
        };
        let is_local = is_due(tuning.schedule.local, index);
        let is_local_only = is_local && shape.surrogate;
        if let Some(transport) = tuning.transport.as_ref().filter(|_| !is_local_only) {
            if is_due(tuning.schedule.independence, index) {
                independence::update(walker, transport, tuning.defence)?;
                rescue::update(
                    walker,
                    (transport, tuning.defence),
                    &tuning.usual_weights,
                    &mut move_locally,
                )?;
            }
            if is_due(tuning.schedule.rotation, index) {
                rotation::update(walker, transport, tuning.rotation_step, true)?;
            }
        }
        if is_local {
            move_locally(walker)?;
        }
        Ok(())
    }

    /// How many NUTS trajectories have diverged since warm-up.
    pub fn divergences(&self) -> u64 {
        self.state.divergences as u64
    }

    /// The name of the move that runs at every sweep.
    #[cfg(test)]
    fn method(&self) -> &'static str {
        let Tuning {
            schedule,
            uses_nuts,
            ..
        } = self.state.tuning;
        match schedule {
            Schedule { local: 1, .. } if uses_nuts => "NUTS",
            Schedule { local: 1, .. } => "slice",
            Schedule { rotation: 1, .. } => "split HMC",
            _ => "independence Metropolis",
        }
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        snapshot.put(format!("{prefix}layout"), self.layout());
        snapshot.put(format!("{prefix}kernel"), stored::flatten(&self.state));
    }

    /// Takes up what [`BlockKernel::save`] stored from a kernel of the same shape.
    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let matches = snapshot.get(&format!("{prefix}layout"))? == self.layout();
        let state =
            stored::unflatten(snapshot.get(&format!("{prefix}kernel"))?).filter(|_| matches);
        self.state = state.ok_or_else(|| {
            Failure::new(format!(
                "The saved `{prefix}kernel` is damaged, or belongs to another model."
            ))
        })?;
        Ok(())
    }

    /// The version of the saved numbers' order, and the parts of the shape that fix their lengths.
    fn layout(&self) -> [f64; 4] {
        let shape = &self.shape;
        [
            1,
            shape.dimension,
            shape.standardised,
            shape.is_transported().into(),
        ]
        .map(|count| count as f64)
    }
}
