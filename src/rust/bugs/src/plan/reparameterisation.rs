//! What a change of variables needs of a chain, beyond what it has written into the log density.

use super::steps::Work;
use crate::algebra::Graph;
use mcmc::{Failure, Generator, Snapshot, Sweep};

/// Each hook does nothing unless a rule has a use for it. None can change the posterior.
pub trait Reparameterisation: Send + Sync {
    /// Turns a guess on the unconstrained scale into one in this rule's variables.
    fn place_guess(&self, _: &mut Guess) {}

    /// Whether [`Self::place_guess`] knows the posterior's scales, so that the priors' are not needed.
    fn knows_scales(&self) -> bool {
        false
    }

    /// Whether warm-up should begin with a pilot run, and call [`Self::end_pilot`] after it.
    fn needs_pilot(&self) -> bool {
        false
    }

    /// Settles what depends on where the posterior lies, keeping the model's values as they are.
    fn end_pilot(&self, _: &mut Pilot) -> Option<Box<dyn JointUpdate + '_>> {
        None
    }

    /// The update that [`Self::end_pilot`] made, if the snapshot has one.
    fn restore(&self, _: &Snapshot) -> Result<Option<Box<dyn JointUpdate + '_>>, Failure> {
        Ok(None)
    }
}

pub struct Guess<'a> {
    pub graph: &'a Graph,
    pub state: &'a mut [f64],
    /// The user's starting value for each unknown, or NaN.
    pub given: &'a [f64],
    /// How far from ordinary values the guess should lie. Its sign picks a side.
    pub spread: f64,
    pub rng: &'a mut Generator,
}

/// A chain at the end of its pilot run.
pub struct Pilot<'a> {
    pub graph: &'a Graph,
    pub state: &'a mut [f64],
    /// A rough sd for each slot that is a count with room to move, and zero elsewhere.
    pub room: &'a [f64],
    pub rng: &'a mut Generator,
}

/// An update of unknowns that the plan's steps update apart. It runs before them in a sweep.
pub trait JointUpdate: Send {
    fn run(&mut self, rng: &mut Generator, state: &mut [f64], sweep: Sweep) -> Result<(), Failure>;

    /// Whether it moves every unknown that the steps do, and does so often.
    fn suffices(&self) -> bool;

    fn work(&self) -> Work;

    fn save(&self, snapshot: &mut Snapshot);
}
