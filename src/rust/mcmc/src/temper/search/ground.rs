//! The target as the search sees it: with a meter that stops the work when its allowance is spent.

use crate::ErrorKind;
use crate::block::Shape;
use crate::{Differentiable, Failure, Target};

pub struct Ground<'a> {
    target: &'a mut dyn Differentiable,
    pub shape: Shape,
    /// In operations.
    pub spent: f64,
    limit: f64,
    has_run_out: bool,
}

impl<'a> Ground<'a> {
    pub fn new(target: &'a mut dyn Differentiable, shape: Shape, budget: f64) -> Self {
        Self {
            target,
            shape,
            spent: 0.0,
            limit: budget,
            has_run_out: false,
        }
    }

    pub fn left(&self) -> f64 {
        self.limit - self.spent
    }

    /// Does `work`, or gives it up once it has spent `allowance` or all that is left.
    pub fn attempt<T>(
        &mut self,
        allowance: f64,
        work: impl FnOnce(&mut Self) -> Result<T, Failure>,
    ) -> Result<Option<T>, Failure> {
        let outer = self.limit;
        self.limit = outer.min(self.spent + allowance);
        let outcome = work(self);
        self.limit = outer;
        match std::mem::take(&mut self.has_run_out) {
            true => Ok(None),
            false => outcome.map(Some),
        }
    }

    fn pay(&mut self, price: f64) -> Result<(), Failure> {
        if price > self.left() {
            self.has_run_out = true;
            return Err(Failure::new(
                ErrorKind::Limit,
                "The search for modes has spent its budget.",
            ));
        }
        self.spent += price;
        Ok(())
    }
}

fn is_finite(x: &[f64]) -> bool {
    x.iter().all(|x| x.is_finite())
}

impl Target for Ground<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.pay(self.shape.cost)?;
        match is_finite(x) {
            true => self.target.log_density(x),
            false => Ok(f64::NEG_INFINITY),
        }
    }
}

impl Differentiable for Ground<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        self.pay(self.shape.gradient_cost())?;
        match is_finite(x) {
            true => self.target.log_density_and_gradient(x, gradient),
            false => Ok(f64::NEG_INFINITY),
        }
    }
}
