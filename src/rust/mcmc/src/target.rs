//! The densities that kernels sample from.

use crate::Failure;

/// A log density, known up to a constant.
pub trait Target {
    /// `-inf` rejects the point, and the chain goes on; an `Err` ends the chain. Never NaN or `+inf`.
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure>;
}

/// A log density with its gradient.
pub trait Differentiable: Target {
    /// As [`Target::log_density`]. The gradient means nothing where the result is `-inf`.
    fn log_density_and_gradient(&mut self, x: &[f64], gradient: &mut [f64])
    -> Result<f64, Failure>;
}
