//! Metropolis, slice and enumeration kernels.
//!
//! A kernel is one move with fixed tuning. The tuners live apart, and [`Metropolis`] and [`Slice`]
//! join the two into updates of a whole vector.

mod bounds;
mod doubling;
mod enumeration;
mod hastings;
mod metropolis;
mod random_walk;
mod scale;
mod shape;
mod slice;
mod stepping_out;
mod update;
mod width;

pub use bounds::Bounds;
pub use enumeration::{draw_from_log_weights, draw_from_weights, enumerate};
pub use hastings::{Hastings, Proposal};
pub use metropolis::{Metropolis, Walk};
pub use slice::{Growth, Slice};
pub use stepping_out::SteppingOut;
pub use update::{Position, Tuned};
pub use width::WidthTuner;

#[cfg(test)]
mod testing;
