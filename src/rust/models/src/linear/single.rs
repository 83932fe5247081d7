//! The textbook sweep of the linear model, which draws one coefficient at a time.

use super::Linear;
use distributions::draw::standard_normal;
use distributions::linalg::{axpy, dot};
use mcmc::{Chain, Failure, Generator, Snapshot, Sweep};
use std::slice;

struct SingleChain<'a> {
    model: &'a Linear,
    /// The columns of the design's triangular factor, without their zeros.
    columns: Vec<Vec<f64>>,
    coefficients: Vec<f64>,
    precision: f64,
}

impl Linear {
    /// A chain that updates the coefficients in turn.
    pub fn start_single(&self, inits: &[f64], rng: &mut Generator) -> impl Chain + use<'_> {
        let precision = self.starting_precision(inits, rng);
        let mut z = vec![0.0; self.data.unknowns()];
        let mut coefficients = z.clone();
        self.diagonal.draw(precision, &mut z, rng);
        self.diagonal.write_coefficients(&z, &mut coefficients);
        crate::overwrite_with_inits(&mut coefficients, inits);
        let factor = self.data.factor();
        let column = |j| factor.column(j).iter().take(j + 1).copied().collect();
        SingleChain {
            model: self,
            columns: (0..z.len()).map(column).collect(),
            coefficients,
            precision,
        }
    }
}

impl Chain for SingleChain<'_> {
    fn width(&self) -> usize {
        self.model.width()
    }

    fn sweep(&mut self, rng: &mut Generator, _: Sweep) -> Result<(), Failure> {
        let Linear { data, priors, .. } = self.model;
        let mut residuals = data
            .residuals(&self.coefficients)
            .into_raw_vec_and_offset()
            .0;
        for (j, (coefficient, column)) in
            self.coefficients.iter_mut().zip(&self.columns).enumerate()
        {
            let residuals = &mut residuals[..=j];
            let prior_weight = priors.inverse_sd[j].powi(2);
            let variance = (self.precision * dot(column, column) + prior_weight).recip();
            let pull = self.precision * dot(column, residuals)
                + prior_weight * (priors.mean[j] - *coefficient);
            let step = pull * variance + variance.sqrt() * standard_normal(rng);
            *coefficient += step;
            axpy(-step, column, residuals);
        }
        let squares = data.least_squares() + dot(&residuals, &residuals);
        self.precision = self
            .model
            .draw_precision(&self.model.conditional, squares, rng);
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        let (coefficients, variance) = row.split_at_mut(self.coefficients.len());
        coefficients.copy_from_slice(&self.coefficients);
        variance[0] = self.precision.recip();
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("coefficients", self.coefficients.clone());
        snapshot.put("precision", [self.precision]);
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        snapshot.read("coefficients", &mut self.coefficients)?;
        snapshot.read("precision", slice::from_mut(&mut self.precision))
    }
}
