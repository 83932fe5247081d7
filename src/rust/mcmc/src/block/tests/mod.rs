//! Holds the kernel to exact answers, and to its promises about cost and saved state.

mod activity;
mod exact;
mod parts;
mod state;
mod zoo;

use super::BlockKernel;
use crate::{Generator, Sweep};
use rand::SeedableRng;
use std::ops::Range;
use zoo::Case;

#[derive(Clone)]
struct Run {
    kernel: BlockKernel,
    rng: Generator,
    position: Vec<f64>,
    warmup: u64,
}

impl Run {
    fn new(case: &Case, warmup: u64, seed: u64) -> Self {
        Self {
            kernel: BlockKernel::new(case.shape),
            rng: Generator::seed_from_u64(seed),
            position: case.start.clone(),
            warmup,
        }
    }

    fn sweeps(&mut self, case: &mut Case, indices: Range<u64>) {
        for index in indices {
            let sweep = Sweep {
                index,
                warmup: self.warmup,
            };
            self.kernel
                .update(&mut self.rng, &mut self.position, case, sweep)
                .unwrap();
        }
    }

    /// Warms up, and returns the case's levels at each later draw.
    fn levels(&mut self, case: &mut Case, draws: u64) -> Vec<Vec<f64>> {
        self.sweeps(case, 0..self.warmup);
        let indices = self.warmup..self.warmup + draws;
        let draw = |index| {
            self.sweeps(case, index..index + 1);
            (case.levels)(&self.position)
        };
        indices.map(draw).collect()
    }
}

/// The largest error in a probability, in Monte Carlo standard errors, and the lowest effective size.
///
/// Both come from the means of 100 batches, at each level's 5%, 25%, 50%, 75% and 95% points.
fn judge(levels: &[Vec<f64>]) -> (f64, f64) {
    const BATCHES: f64 = 100.0;
    let (mut worst, mut fewest) = (0.0_f64, f64::INFINITY);
    for j in 0..levels[0].len() {
        for probability in [0.05, 0.25, 0.5, 0.75, 0.95] {
            let error = |batch: &[Vec<f64>]| {
                batch.iter().filter(|draw| draw[j] < probability).count() as f64
                    / batch.len() as f64
                    - probability
            };
            let errors: Vec<f64> = levels
                .chunks_exact(levels.len() / BATCHES as usize)
                .map(error)
                .collect();
            let mean = errors.iter().sum::<f64>() / BATCHES;
            let variance = errors
                .iter()
                .map(|error| (error - mean).powi(2))
                .sum::<f64>()
                / (BATCHES * (BATCHES - 1.0));
            worst = worst.max(mean.abs() / variance.sqrt());
            fewest = fewest.min(probability * (1.0 - probability) / variance);
        }
    }
    (worst, fewest)
}
