//! A multivariate normal, perhaps cut to a box, drawn one coordinate at a time.

use distributions::draw::truncated_standard_normal;
use distributions::linalg::{cholesky, dot, inverse_from_cholesky};
use mcmc::{Chain, ErrorKind, Failure, Generator, Snapshot, Sweep};

pub struct MultivariateNormal<'a> {
    mean: &'a [f64],
    lower: &'a [f64],
    upper: &'a [f64],
    /// For each coordinate in turn, its regression on the others' distances from their means.
    slopes: Vec<f64>,
    conditional_sd: Vec<f64>,
    marginal_sd: Vec<f64>,
}

struct CoordinateChain<'a> {
    model: &'a MultivariateNormal<'a>,
    /// The distance of each coordinate from its mean.
    distances: Vec<f64>,
}

impl<'a> MultivariateNormal<'a> {
    pub fn new(
        mean: &'a [f64],
        covariance: &[f64],
        lower: &'a [f64],
        upper: &'a [f64],
    ) -> Result<Self, Failure> {
        let size = mean.len();
        let mut factor = covariance.to_vec();
        if !cholesky(&mut factor, size) {
            return Err(Failure::new(
                ErrorKind::InvalidParameter,
                "`sigma` must be positive definite.",
            ));
        }
        let mut slopes = vec![0.0; size * size];
        inverse_from_cholesky(&factor, size, &mut slopes);
        let mut conditional_sd = Vec::with_capacity(size);
        for (i, row) in slopes.chunks_exact_mut(size).enumerate() {
            let precision = std::mem::take(&mut row[i]);
            row.iter_mut().for_each(|x| *x /= -precision);
            conditional_sd.push(precision.sqrt().recip());
        }
        let variances = covariance.iter().step_by(size + 1);
        Ok(Self {
            marginal_sd: variances.map(|variance| variance.sqrt()).collect(),
            mean,
            lower,
            upper,
            slopes,
            conditional_sd,
        })
    }

    pub fn start(&self, inits: &[f64], rng: &mut Generator) -> impl Chain + use<'_, 'a> {
        let distance = |(i, init): (usize, &f64)| {
            if init.is_nan() {
                self.draw_distance(i, 0.0, 2.0 * self.marginal_sd[i], rng)
            } else {
                init - self.mean[i]
            }
        };
        CoordinateChain {
            model: self,
            distances: inits.iter().enumerate().map(distance).collect(),
        }
    }

    fn draw_distance(&self, i: usize, centre: f64, sd: f64, rng: &mut Generator) -> f64 {
        let standard = |bound: f64| (bound - self.mean[i] - centre) / sd;
        let (lower, upper) = (standard(self.lower[i]), standard(self.upper[i]));
        centre + sd * truncated_standard_normal(rng, lower, upper)
    }
}

impl Chain for CoordinateChain<'_> {
    fn width(&self) -> usize {
        self.distances.len()
    }

    fn sweep(&mut self, rng: &mut Generator, _: Sweep) -> Result<(), Failure> {
        let model = self.model;
        for (i, slopes) in model.slopes.chunks_exact(model.mean.len()).enumerate() {
            let centre = dot(slopes, &self.distances);
            self.distances[i] = model.draw_distance(i, centre, model.conditional_sd[i], rng);
        }
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        let model = self.model;
        for (i, (out, distance)) in row.iter_mut().zip(&self.distances).enumerate() {
            // Rounding must not carry a draw over its bound.
            *out = (model.mean[i] + distance).clamp(model.lower[i], model.upper[i]);
        }
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("distances", self.distances.clone());
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        snapshot.read("distances", &mut self.distances)
    }
}
