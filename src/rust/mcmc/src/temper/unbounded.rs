//! A target within bounds and without gradients, as [`Tempering`] needs it: on the whole line.

use super::reference::LARGEST;
use super::{Reference, Tempering};
use crate::block::Shape;
use crate::kernels::Bounds;
use crate::{Differentiable, Failure, Generator, Sweep, Target};

/// How far past the known modes to look on the log or logit scale: a factor of about 50.
const LOG_REACH: f64 = 4.0;
/// Operations that one call of an interpreted function is worth.
const CALL_COST: f64 = 3000.0;

/// Tempers on the log or logit scale of each bounded coordinate.
#[derive(Clone)]
pub struct Unbounded {
    pub tempering: Tempering,
    bounds: Vec<Bounds>,
}

fn free(bounds: &[Bounds], x: &[f64]) -> Vec<f64> {
    bounds.iter().zip(x).map(|(b, &x)| b.free(x)).collect()
}

impl Unbounded {
    /// There must be a start, and each must lie within the bounds.
    pub fn new(bounds: Vec<Bounds>, starts: &[&[f64]]) -> Self {
        let reach = |b: &Bounds| match b.lower.is_finite() || b.upper.is_finite() {
            true => LOG_REACH,
            false => f64::INFINITY,
        };
        let mut starts: Vec<_> = starts.iter().map(|start| free(&bounds, start)).collect();
        starts.dedup();
        let reference = Reference::around(starts, bounds.iter().map(reach).collect());
        let shape = Shape {
            dimension: bounds.len(),
            smooth: false,
            fixed: true,
            standardised: 0,
            cost: CALL_COST,
            hamiltonian: false,
            independence: true,
            surrogate: false,
        };
        Self {
            tempering: Tempering::new(shape, reference),
            bounds,
        }
    }

    /// As [`Tempering::update`]. The target is never evaluated on or beyond a bound.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut impl Target,
        sweep: Sweep,
    ) -> Result<bool, Failure> {
        let mut point = free(&self.bounds, position);
        let mut freed = Freed {
            target,
            bounds: &self.bounds,
            x: position.to_vec(),
        };
        let changed = self.tempering.update(rng, &mut point, &mut freed, sweep)?;
        if changed {
            freed.constrain(&point);
            position.copy_from_slice(&freed.x);
        }
        Ok(changed)
    }
}

struct Freed<'a, T> {
    target: &'a mut T,
    bounds: &'a [Bounds],
    x: Vec<f64>,
}

impl<T> Freed<'_, T> {
    /// Sets `x`, and returns the log Jacobian, or `-inf` if rounding has left the bounds.
    fn constrain(&mut self, point: &[f64]) -> f64 {
        let mut log_jacobian = 0.0;
        for ((x, bounds), &free) in self.x.iter_mut().zip(self.bounds).zip(point) {
            *x = bounds.constrain(free);
            log_jacobian += match (bounds.lower.is_finite(), bounds.upper.is_finite()) {
                _ if !(bounds.contains(*x) && x.abs() < LARGEST) => f64::NEG_INFINITY,
                (false, false) => 0.0,
                (true, false) => free,
                (false, true) => -free,
                (true, true) => -free.abs() - 2.0 * (-free.abs()).exp().ln_1p(),
            };
        }
        log_jacobian
    }
}

impl<T: Target> Target for Freed<'_, T> {
    fn log_density(&mut self, point: &[f64]) -> Result<f64, Failure> {
        match self.constrain(point) {
            f64::NEG_INFINITY => Ok(f64::NEG_INFINITY),
            log_jacobian => Ok(log_jacobian + self.target.log_density(&self.x)?),
        }
    }
}

impl<T: Target> Differentiable for Freed<'_, T> {
    /// The shape is not smooth, so nothing asks.
    fn log_density_and_gradient(&mut self, _: &[f64], _: &mut [f64]) -> Result<f64, Failure> {
        Err(Failure::new("This density has no gradient."))
    }
}
