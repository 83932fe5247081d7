//! When warm-up moves the rungs, and where it puts them.

use super::settings::SETTINGS;
use crate::Sweep;

pub fn ends_round(sweep: Sweep) -> bool {
    let done = sweep.index + 1;
    let ends_here = |share: &u64| sweep.warmup * share / 64 == done;
    done >= SETTINGS.ladder.shortest_round && SETTINGS.ladder.round_ends.iter().any(ends_here)
}

/// The scale `log(1 + beta * spread)`, along which the barrier grows about evenly: in proportion
/// to beta while a rung is still like the reference, and to its logarithm from there on.
#[derive(Clone, Copy)]
pub struct Axis {
    spread: f64,
}

impl Axis {
    /// For a ladder of which nothing is known yet.
    pub const GUESS: Self = Self { spread: 300.0 };

    /// Takes the spread from log ratios under the reference. Their low tail is often vast, and a
    /// small beta already removes it, so only the upper half counts.
    pub fn of(log_ratios: &mut [f64]) -> Self {
        log_ratios.sort_by(f64::total_cmp);
        let tenth = |k: usize| log_ratios.get(log_ratios.len() * k / 10);
        match tenth(9).zip(tenth(5)) {
            Some((high, middle)) => Self {
                spread: (high - middle).clamp(1.0, 1e100),
            },
            None => Self::GUESS,
        }
    }

    pub fn place(self, beta: f64) -> f64 {
        (beta * self.spread).ln_1p()
    }

    fn beta(self, place: f64) -> f64 {
        place.exp_m1() / self.spread
    }

    /// Rungs that part the barrier equally, given its `heights` between neighbours of `betas`.
    pub fn divide(self, betas: &[f64], heights: &[f64], rungs: usize) -> Vec<f64> {
        let step = heights.iter().sum::<f64>() / (rungs - 1) as f64;
        let (mut gap, mut below) = (0, 0.0);
        let mut divided = vec![0.0];
        for rung in 1..rungs - 1 {
            let level = step * rung as f64;
            while gap + 1 < heights.len() && below + heights[gap] < level {
                below += heights[gap];
                gap += 1;
            }
            let (from, to) = (self.place(betas[gap]), self.place(betas[gap + 1]));
            let beta = self.beta(from + (to - from) * (level - below) / heights[gap]);
            divided.push(beta.clamp(divided[rung - 1], 1.0));
        }
        divided.push(1.0);
        divided
    }
}

/// The barrier between two rungs. It equals their rate of rejection while that is small, but has
/// no ceiling at one; this is close to the relation for normal log ratios.
pub fn height(rejection: f64) -> f64 {
    rejection.clamp(1e-3, 0.999).atanh()
}

pub fn rungs_for(barrier: f64, most: usize) -> usize {
    ((SETTINGS.ladder.rungs_per_barrier * barrier).ceil() as usize + 1)
        .clamp(SETTINGS.ladder.fewest_rungs, most)
}
