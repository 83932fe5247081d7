//! A table for drawing many times from one finite distribution.

use distributions::{draw::uniform, vector};
use mcmc::Generator;

pub struct Cumulative {
    sums: Vec<f64>,
    log_total: f64,
}

impl Cumulative {
    /// At least one of the log weights must be finite.
    pub fn new(mut log_weights: Vec<f64>) -> Self {
        let largest = log_weights.iter().copied().fold(f64::MIN, f64::max);
        log_weights.iter_mut().for_each(|x| *x -= largest);
        let mut sums = vec![0.0; log_weights.len()];
        vector::exp(&log_weights, &mut sums);
        let mut total = 0.0;
        for sum in &mut sums {
            total += *sum;
            *sum = total;
        }
        Self {
            sums,
            log_total: largest + total.ln(),
        }
    }

    pub fn log_total(&self) -> f64 {
        self.log_total
    }

    pub fn draw(&self, rng: &mut Generator) -> usize {
        let level = uniform(rng) * self.sums[self.sums.len() - 1];
        self.sums.partition_point(|&sum| sum < level)
    }
}
