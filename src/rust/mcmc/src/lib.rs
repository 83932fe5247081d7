//! Markov chain kernels, their adaptation, and the runner that every sampler shares.

pub mod block;
mod chain;
pub mod diagnostics;
mod failure;
pub mod kernels;
pub mod runner;
mod settings;
mod snapshot;
mod target;
pub mod temper;

pub use chain::{Chain, Generator, Sweep};
pub use failure::{ErrorKind, Failure, Location};
pub use snapshot::Snapshot;
pub use target::{Differentiable, Target};
