//! What a sampler must be able to do for the runner to drive it.

use crate::{Failure, Snapshot};

/// The generator that each chain owns one stream of.
pub type Generator = rand_pcg::Pcg64Mcg;

/// Where a sweep falls in its chain's life.
#[derive(Clone, Copy, Debug)]
pub struct Sweep {
    /// How many sweeps came before this one, warm-up included.
    pub index: u64,
    /// How many sweeps warm-up has in all.
    pub warmup: u64,
}

impl Sweep {
    /// Tuning may change only while this holds.
    pub fn is_warmup(self) -> bool {
        self.index < self.warmup
    }
}

/// One Markov chain.
///
/// A chain restored from its [`Snapshot`] continues bit for bit as the original would have.
pub trait Chain {
    /// How many values [`Chain::record`] writes.
    fn width(&self) -> usize;

    /// Updates every part of the state once.
    fn sweep(&mut self, rng: &mut Generator, sweep: Sweep) -> Result<(), Failure>;

    /// Writes the current draw. It has no generator, so recording cannot change later sweeps.
    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure>;

    /// Stores the values and tuning.
    fn save(&self, snapshot: &mut Snapshot);

    /// Takes up what [`Chain::save`] stored.
    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure>;

    /// False if [`Chain::restore`] took the values but could not use the tuning, as when an earlier
    /// release stored it. The runner then repeats the warm-up, uncounted, before the chain goes on.
    fn is_tuned(&self) -> bool {
        true
    }

    /// Adds figures about the run for the user, such as acceptance rates and divergences.
    fn report(&self, _figures: &mut Snapshot) {}
}
