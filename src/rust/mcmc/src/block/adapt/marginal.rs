//! Fits a warp to the quantiles of one weighted column.

use crate::block::frame::Warp;
use distributions::special::{LN_SQRT_2PI, phi, probit};

/// The share of an estimated departure to keep, given its squared size and what noise alone would give.
///
/// James and Stein (1961), "Estimation with quadratic loss".
pub fn shrinkage(departure: f64, noise: f64) -> f64 {
    (1.0 - noise / departure).max(0.0)
}

struct Quantiles {
    values: Vec<f64>,
    /// The weight below the middle of each value's own.
    levels: Vec<f64>,
}

impl Quantiles {
    fn new(values: &[f64], weights: &[f64]) -> Self {
        // Single precision orders standardised values well enough, and lets the sort run on integers.
        let key = |(i, value): (usize, &f64)| {
            let bits = (*value as f32).to_bits() as i32;
            i64::from(bits ^ ((bits >> 31) & i32::MAX)) << 32 | i as i64
        };
        let mut keys: Vec<i64> = values.iter().enumerate().map(key).collect();
        keys.sort_unstable();
        let mut below = 0.0;
        let entry = |key: &i64| {
            let i = *key as u32 as usize;
            below += weights[i];
            (values[i], below - 0.5 * weights[i])
        };
        let (values, levels) = keys.iter().map(entry).unzip();
        Self { values, levels }
    }

    /// The quantile at the level that `z` has under a standard normal.
    fn at(&self, z: f64) -> f64 {
        let level = phi(z);
        let above = self
            .levels
            .partition_point(|&other| other < level)
            .clamp(1, self.levels.len() - 1);
        let share =
            (level - self.levels[above - 1]) / (self.levels[above] - self.levels[above - 1]);
        self.values[above - 1]
            + share.clamp(0.0, 1.0) * (self.values[above] - self.values[above - 1])
    }
}

/// `values` are roughly standardised, and `worth` is their effective number.
pub fn fit_warp(values: &[f64], weights: &[f64], worth: f64) -> Warp {
    let quantiles = Quantiles::new(values, weights);
    let normal = |z: f64| (-0.5 * z * z - LN_SQRT_2PI).exp();
    let reach = -probit((1.5 / worth).min(0.15));
    // Each slope is taken over a window wide enough to hold a fair number of points.
    let mass = 1.2 * worth.powf(-0.4);
    let window = |z: f64| {
        let half = (0.5 * mass / normal(z)).clamp(0.15, 0.6);
        let middle = z.clamp(half - reach, reach - half);
        let slope = (quantiles.at(middle + half) - quantiles.at(middle - half)) / (2.0 * half);
        (middle, slope.clamp(1e-3, 1e3).ln())
    };
    let central = window(0.0).1;
    let log_slope = |z: f64| {
        let (middle, log_slope) = window(z);
        // Beyond the points, a tail that is already widening is taken to be exponential.
        let power = (2.5 * (log_slope - central)).clamp(0.0, 1.0);
        log_slope + power * (z.abs().max(1.0) / middle.abs().max(1.0)).ln()
    };
    let log_slopes: Vec<f64> = Warp::knots().map(log_slope).collect();
    let median = quantiles.at(0.0);

    let squares = Warp::knots()
        .zip(&log_slopes)
        .map(|(z, slope)| Warp::SPACING * normal(z) * slope * slope);
    let kept = shrinkage(
        squares.sum::<f64>() + 0.5 * median * median,
        1.5 / (mass * worth),
    );
    let slopes = log_slopes.iter().map(|slope| (kept * slope).exp());
    Warp::new(kept * median, slopes.collect())
}
