//! A self-tuning update of a block of continuous values.
//!
//! Warm-up fits a map from a standard normal to the target, and picks the cheapest move that mixes
//! well under it: independence Metropolis, a few steps of split Hamiltonian dynamics, or else NUTS
//! or slice sampling. Those two need no global fit, so one of them always runs on a fixed share of
//! the sweeps, as a safety net for whatever the map misses, and more often where it is seen to miss.

mod activity;
mod adapt;
mod climb;
mod frame;
mod moves;
mod saving;
mod schedule;
mod section;
mod settings;
mod shape;
mod stored;
#[cfg(test)]
mod tests;
mod tuning;

pub use activity::Activity;
pub use climb::maximise;
pub use moves::Move;
pub use section::Section;
pub use shape::Shape;

use crate::{Differentiable, Failure, Generator, Sweep};
use activity::Tally;
use adapt::{Origin, Warmup};
use moves::{Counted, Known, Scratch, Setup, Stage, Walker};
use stored::stored;
use tuning::Tuning;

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
    tally: Tally,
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
            tally: Tally::default(),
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
        if !self.shape.fixed {
            // Other updates may have changed the position as well as the target.
            self.forget_position();
        }
        let Self {
            shape,
            state,
            scratch,
            tally,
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
        let walker = &mut Walker {
            rng,
            target: Counted::new(target),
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
            learner.sweep(shape, tuning, walker, origin, (index, length))?;
            if index + 1 == length {
                (*warmup, *origin) = Default::default();
            }
            return Ok(());
        }

        let setup = &Setup {
            shape,
            tuning,
            stage: Stage::TUNED,
        };
        // A surrogate's update is one reversible move, so the safety net runs in place of the others.
        let is_local_only = shape.surrogate && tuning.schedule.is_due(tuning.local(), index);
        Move::try_each(
            #[inline(always)]
            |kind| {
                if tuning.calls_for(kind, shape, index)
                    && (!is_local_only || kind == tuning.local())
                {
                    let outcome = kind.make(walker, setup)?;
                    tally.add_move(kind, &outcome);
                    *divergences += usize::from(outcome.diverged);
                }
                Ok(())
            },
        )?;
        tally.add_sweep(&walker.target);
        Ok(())
    }

    /// Must be called when something else has moved the position on a fixed target.
    pub fn forget_position(&mut self) {
        self.state.known.forget_target();
        self.state.known.forget_transport();
    }

    /// How many NUTS trajectories have diverged since warm-up.
    pub fn divergences(&self) -> u64 {
        self.state.divergences as u64
    }

    /// The move that warm-up chose to run at every sweep. It is never [`Move::Rescue`].
    pub fn main_move(&self) -> Move {
        self.state.tuning.main_move(&self.shape)
    }

    /// What the kernel has done since warm-up.
    pub fn activity(&self) -> Activity {
        (self.tally).report(&self.shape, &self.state.tuning, self.divergences())
    }
}
