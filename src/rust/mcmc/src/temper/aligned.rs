//! One mode of a target, moved and stretched to lie where the heaviest does.
//!
//! A kernel that tuned itself on draws from several modes would fit none of them. So a point gets a
//! label, with the chance that the mixture gives each mode there, and the kernel moves it given the
//! label: Pompe, Holmes and Łatuszyński (2020), "A framework for adaptive MCMC targeting multimodal
//! distributions". That law is smooth, has one mode, and in these coordinates is much the same for
//! every label.

use super::mixture::Mixture;
use crate::{Differentiable, Failure, Target};
use distributions::special::log_sum_exp;

/// What a local kernel samples. It changes from sweep to sweep, so the kernel must not be `fixed`.
pub struct Aligned<'a> {
    pub(super) target: &'a mut dyn Differentiable,
    pub(super) mixture: &'a Mixture,
    /// Without one, this is the target itself.
    pub(super) label: Option<usize>,
}

impl Aligned<'_> {
    pub(super) fn align(&self, x: &[f64]) -> Vec<f64> {
        let modes = &self.mixture.modes;
        match self.label {
            None | Some(0) => x.to_vec(),
            Some(label) => modes[0].counterpart(&modes[label], x),
        }
    }

    pub(super) fn original(&self, y: &[f64]) -> Vec<f64> {
        let modes = &self.mixture.modes;
        match self.label {
            None | Some(0) => y.to_vec(),
            Some(label) => modes[label].counterpart(&modes[0], y),
        }
    }
}

/// Far enough out every term underflows, and a point belongs nowhere.
fn or_impossible(log_density: f64) -> f64 {
    log_density.max(f64::NEG_INFINITY)
}

impl Target for Aligned<'_> {
    fn log_density(&mut self, y: &[f64]) -> Result<f64, Failure> {
        let Some(label) = self.label else {
            return self.target.log_density(y);
        };
        let x = self.original(y);
        let terms = self.mixture.terms(&x);
        let log_chance = terms[label] - log_sum_exp(&terms);
        Ok(or_impossible(self.target.log_density(&x)? + log_chance))
    }
}

impl Differentiable for Aligned<'_> {
    fn log_density_and_gradient(
        &mut self,
        y: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let Some(label) = self.label else {
            return self.target.log_density_and_gradient(y, gradient);
        };
        let (x, modes) = (self.original(y), &self.mixture.modes);
        let log_target = self.target.log_density_and_gradient(&x, gradient)?;
        let terms = self.mixture.terms(&x);
        let total = log_sum_exp(&terms);
        for (k, mode) in modes.iter().enumerate() {
            let weight = f64::from(k == label) - (terms[k] - total).exp();
            if weight.abs() > f64::EPSILON {
                mode.add_gradient(&x, weight, gradient);
            }
        }
        if label != 0 {
            modes[label].standardise_gradient(gradient);
            modes[0].restore_gradient(gradient);
        }
        Ok(or_impossible(log_target + (terms[label] - total)))
    }
}
