//! The priors that the ready-made models take.

use crate::LeastSquares;
use ndarray::Array2;

/// Shape and rate are both zero for the prior that is flat in the logarithm.
#[derive(Clone, Copy, Debug)]
pub struct GammaPrior {
    pub shape: f64,
    pub rate: f64,
}

/// Independent normal priors, one a coefficient.
#[derive(Clone, Debug)]
pub struct NormalPriors {
    pub(crate) mean: Vec<f64>,
    /// Zero where the prior is flat.
    pub(crate) inverse_sd: Vec<f64>,
}

impl NormalPriors {
    /// An infinite `sd` makes that coefficient's prior flat.
    pub fn new(mean: &[f64], sd: &[f64]) -> Self {
        Self {
            mean: mean.to_vec(),
            inverse_sd: sd.iter().map(|sd| sd.recip()).collect(),
        }
    }

    pub(crate) fn all_flat(&self) -> bool {
        self.inverse_sd.iter().all(|&x| x == 0.0)
    }

    /// How many standard deviations each prior's mean lies above its coefficient.
    pub(crate) fn residuals(&self, coefficients: &[f64]) -> Vec<f64> {
        let priors = self.mean.iter().zip(&self.inverse_sd);
        let residual = |((mean, inverse_sd), x)| (mean - x) * inverse_sd;
        priors.zip(coefficients).map(residual).collect()
    }

    /// Adds the priors to a problem whose unknowns are the coefficients' distances from `origin`.
    pub(crate) fn add_to(&self, problem: &mut LeastSquares, origin: &[f64]) {
        let size = self.mean.len();
        let residuals = self.residuals(origin);
        let identity = Array2::eye(size).into_raw_vec_and_offset().0;
        problem.add_rows(&identity, size, |i| (self.inverse_sd[i], residuals[i]));
    }
}
