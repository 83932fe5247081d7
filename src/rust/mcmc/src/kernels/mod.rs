//! Metropolis, slice and enumeration kernels.

mod enumeration;
mod stepping_out;
mod width;

pub use enumeration::{draw_from_log_weights, draw_from_weights};
pub use stepping_out::SteppingOut;
pub use width::WidthTuner;

#[cfg(test)]
mod testing;
