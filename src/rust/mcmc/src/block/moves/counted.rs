//! A target that counts its evaluations, so that no move can leave one out.

use crate::{Differentiable, Failure, Target};

pub struct Counted<'a> {
    target: &'a mut dyn Differentiable,
    /// Evaluations of the density alone.
    pub densities: usize,
    pub gradients: usize,
}

impl<'a> Counted<'a> {
    pub fn new(target: &'a mut dyn Differentiable) -> Self {
        Self {
            target,
            densities: 0,
            gradients: 0,
        }
    }
}

impl Target for Counted<'_> {
    #[inline]
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.densities += 1;
        self.target.log_density(x)
    }
}

impl Differentiable for Counted<'_> {
    #[inline]
    fn log_density_and_gradient(&mut self, x: &[f64], slopes: &mut [f64]) -> Result<f64, Failure> {
        self.gradients += 1;
        self.target.log_density_and_gradient(x, slopes)
    }
}
