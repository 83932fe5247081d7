//! An independence Metropolis step on the precision, with the coefficients integrated out.
//!
//! Alternating between coefficients and precision is slow when there are nearly as many
//! coefficients as rows. It can stick for good when prior and data disagree, because the posterior
//! then has one mode that believes the data and one that calls them noise.

use super::diagonal::Diagonal;
use crate::{GammaPrior, cumulative::Cumulative};
use distributions::draw::{standard_exponential, uniform};
use mcmc::Generator;

/// The grid ends where the log density has fallen this far below the outermost modes.
const DEPTH: f64 = 30.0;
const MOST_TAIL_CELLS: usize = 10_000;

/// Proposes from a histogram of the log precision's marginal density.
pub struct PrecisionJump {
    gamma: GammaPrior,
    start: f64,
    step: f64,
    log_heights: Vec<f64>,
    cells: Cumulative,
}

impl PrecisionJump {
    /// Plain Gibbs has autocorrelation 1 - (marginal curvature) / (conditional curvature).
    pub fn is_needed(diagonal: &Diagonal, gamma: GammaPrior, modes: &[f64]) -> bool {
        let slope = |offset| diagonal.marginal_slope(gamma, modes[0] + offset);
        let curvature = (slope(-0.01) - slope(0.01)) / 0.02;
        modes.len() > 1 || 1.0 - curvature / gamma.shape > 0.25
    }

    pub fn new(diagonal: &Diagonal, gamma: GammaPrior, modes: &[f64]) -> Self {
        let step = 0.25 / (gamma.shape + 1.0).sqrt();
        let height = |x| diagonal.log_marginal(gamma, x);
        let edge = |mode: f64, step: f64| {
            let floor = height(mode) - DEPTH;
            let points = (1..MOST_TAIL_CELLS).map(|cells| mode + step * cells as f64);
            let last = points.take_while(|&x| height(x) > floor).last();
            last.unwrap_or(mode) + step
        };
        let start = edge(modes.iter().copied().fold(f64::MAX, f64::min), -step);
        let end = edge(modes.iter().copied().fold(f64::MIN, f64::max), step);
        let count = ((end - start) / step).ceil() as usize;
        let middles = (0..count).map(|cell| start + step * (cell as f64 + 0.5));
        let log_heights: Vec<f64> = middles.map(height).collect();
        Self {
            cells: Cumulative::new(log_heights.clone()),
            gamma,
            start,
            step,
            log_heights,
        }
    }

    /// Returns the next precision. One that is off the grid could not be proposed, so it stays.
    pub fn update(&self, diagonal: &Diagonal, precision: f64, rng: &mut Generator) -> f64 {
        let current = precision.ln();
        let place = (current - self.start) / self.step;
        if !(0.0..self.log_heights.len() as f64).contains(&place) {
            return precision;
        }
        let cell = self.cells.draw(rng);
        let proposal = self.start + self.step * (cell as f64 + uniform(rng));
        let log_weight =
            |x, cell: usize| diagonal.log_marginal(self.gamma, x) - self.log_heights[cell];
        let log_ratio = log_weight(proposal, cell) - log_weight(current, place as usize);
        if log_ratio > -standard_exponential(rng) {
            proposal.exp()
        } else {
            precision
        }
    }
}
