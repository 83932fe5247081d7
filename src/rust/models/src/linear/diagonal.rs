//! Coordinates in which a regression's coefficients are independent whatever the precision is.
//!
//! X'X and the prior precision are diagonalised together, once, so that drawing the block of
//! coefficients takes one normal draw a coordinate and no factorisation.

use crate::{GammaPrior, LeastSquares, NormalPriors};
use distributions::draw::standard_normal;
use distributions::linalg::{axpy, symmetric_eigen};
use mcmc::{ErrorKind, Failure, Generator};
use ndarray::{Array1, Array2, ArrayView1, Axis};

/// The search for modes of the log precision: its step, and how far below the reference it goes.
const SEARCH_STEP: f64 = 0.5;
const SEARCH_DEPTH: f64 = 70.0;

/// A coordinate z adds `pull * z - weight * z^2 / 2` to the log density, once from the prior and
/// once, times the precision, from the data.
struct Coordinate {
    data_weight: f64,
    data_pull: f64,
    prior_weight: f64,
    prior_pull: f64,
}

impl Coordinate {
    fn weight_and_pull(&self, precision: f64) -> (f64, f64) {
        (
            precision * self.data_weight + self.prior_weight,
            precision * self.data_pull + self.prior_pull,
        )
    }

    fn mean_and_variance(&self, precision: f64) -> (f64, f64) {
        let (weight, pull) = self.weight_and_pull(precision);
        (pull / weight, weight.recip())
    }

    /// What the coordinate adds to the residual sum of squares by moving from zero to `z`.
    fn squares(&self, z: f64) -> f64 {
        z * (self.data_weight * z - 2.0 * self.data_pull)
    }
}

/// The coefficients are `origin + basis * z`.
pub struct Diagonal {
    origin: Vec<f64>,
    /// Column-major.
    basis: Vec<f64>,
    coordinates: Vec<Coordinate>,
    squares_at_origin: f64,
}

impl Diagonal {
    /// Rounding errors are least for precisions near `reference`.
    pub fn new(
        data: &LeastSquares,
        priors: &NormalPriors,
        reference: f64,
    ) -> Result<Self, Failure> {
        let out_of_range = || {
            Failure::new(
                ErrorKind::Numerical,
                "The data and the priors are on scales too extreme to compute with. Change their units.",
            )
        };
        let size = data.unknowns();
        let mut posterior = data.scaled(reference.sqrt());
        priors.add_to(&mut posterior, &vec![0.0; size]);
        let origin = posterior.solution();
        let inverse_sd = ArrayView1::from(&priors.inverse_sd).insert_axis(Axis(1));

        // Here the two matrices sum to the identity, so the eigenvectors of one serve both.
        let mut basis = posterior.inverse_factor();
        if !priors.all_flat() {
            let root = &basis * &inverse_sd;
            let prior: Vec<f64> = root.t().dot(&root).into_iter().collect();
            let vectors = symmetric_eigen(&prior, size)
                .ok_or_else(out_of_range)?
                .vectors;
            basis = basis.dot(&Array2::from_shape_fn((size, size), |(i, j)| {
                vectors[i + j * size]
            }));
        }
        if !origin.iter().chain(&basis).all(|x| x.is_finite()) {
            return Err(out_of_range());
        }

        let (data_root, prior_root) = (data.factor().dot(&basis), &basis * &inverse_sd);
        let data_residuals = data.residuals(&origin);
        let prior_residuals = Array1::from(priors.residuals(&origin));
        let roots = data_root.columns().into_iter().zip(prior_root.columns());
        let coordinates = roots.map(|(data, prior)| Coordinate {
            data_weight: data.dot(&data),
            data_pull: data.dot(&data_residuals),
            prior_weight: prior.dot(&prior),
            prior_pull: prior.dot(&prior_residuals),
        });
        Ok(Self {
            origin,
            basis: basis.t().iter().copied().collect(),
            coordinates: coordinates.collect(),
            squares_at_origin: data.least_squares() + data_residuals.dot(&data_residuals),
        })
    }

    /// Draws `z` given the precision, and returns its residual sum of squares.
    #[inline(always)]
    pub fn draw(&self, precision: f64, z: &mut [f64], rng: &mut Generator) -> f64 {
        let mut squares = self.squares_at_origin;
        for (z, coordinate) in z.iter_mut().zip(&self.coordinates) {
            // Each sweep waits for the last one's result, so the root and the reciprocal overlap.
            let noise = standard_normal(rng);
            let (weight, pull) = coordinate.weight_and_pull(precision);
            *z = (pull + weight.sqrt() * noise) * weight.recip();
            squares += coordinate.squares(*z);
        }
        squares.max(0.0)
    }

    #[inline]
    pub fn write_coefficients(&self, z: &[f64], out: &mut [f64]) {
        // The call to a vectorised loop costs more than a short one takes.
        let size = z.len();
        if size < 8 {
            for (i, out) in out.iter_mut().enumerate() {
                let terms = z
                    .iter()
                    .enumerate()
                    .map(|(j, z)| z * self.basis[i + j * size]);
                *out = self.origin[i] + terms.sum::<f64>();
            }
            return;
        }
        out.copy_from_slice(&self.origin);
        for (&z, direction) in z.iter().zip(self.basis.chunks_exact(size)) {
            axpy(z, direction, out);
        }
    }

    /// The log density of the log precision, with the coefficients integrated out. `gamma` is the
    /// prior with half the number of rows added to its shape.
    pub fn log_marginal(&self, gamma: GammaPrior, log_precision: f64) -> f64 {
        let precision = log_precision.exp();
        let integrals = self.coordinates.iter().map(|coordinate| {
            let (mean, variance) = coordinate.mean_and_variance(precision);
            0.5 * (variance.ln() + mean * mean / variance)
        });
        gamma.shape * log_precision - precision * (gamma.rate + 0.5 * self.squares_at_origin)
            + integrals.sum::<f64>()
    }

    /// The derivative of [`Diagonal::log_marginal`].
    pub fn marginal_slope(&self, gamma: GammaPrior, log_precision: f64) -> f64 {
        let precision = log_precision.exp();
        let expected_squares = self.coordinates.iter().map(|coordinate| {
            let (mean, variance) = coordinate.mean_and_variance(precision);
            coordinate.squares(mean) + coordinate.data_weight * variance
        });
        let squares = self.squares_at_origin + expected_squares.sum::<f64>();
        gamma.shape - precision * (gamma.rate + 0.5 * squares)
    }

    /// The modes of the log precision, the tallest first. None can lie above `highest`.
    pub fn precision_modes(&self, gamma: GammaPrior, reference: f64, highest: f64) -> Vec<f64> {
        let rises = |x| self.marginal_slope(gamma, x) > 0.0;
        let mut modes = Vec::new();
        let (mut x, mut rising) = (highest + SEARCH_STEP, false);
        while x > reference - SEARCH_DEPTH {
            x -= SEARCH_STEP;
            let falling_above = !rising;
            rising = rises(x);
            if rising && falling_above {
                let halves = (1..25).map(|k| SEARCH_STEP / f64::from(1 << k));
                modes.push(halves.fold(x, |x, half| if rises(x + half) { x + half } else { x }));
            }
        }
        if modes.is_empty() {
            modes.push(x);
        }
        let height = |x| self.log_marginal(gamma, x);
        modes.sort_by(|&a, &b| height(b).total_cmp(&height(a)));
        modes
    }
}
