//! Counts what the moves do after warm-up, and reports it.

use super::moves::{Counted, Move, Outcome};
use super::stored::stored;
use super::{Shape, Tuning};

/// What a kernel has done in the sweeps since warm-up ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Activity {
    pub sweeps: u64,
    /// The main move's mean chance of acceptance: NaN if it has not run, and 1 for slice sampling.
    /// For independence Metropolis it is estimated by the share of proposals accepted.
    /// For the Hamiltonian moves it is the chance at the tuned step, before any is subdivided.
    pub acceptance: f64,
    /// Evaluations of the target's gradient, by all moves.
    pub gradients: u64,
    /// The evaluations and the arithmetic of all moves, in the units of [`Shape::cost`].
    pub operations: f64,
    /// NUTS trajectories that diverged.
    pub divergences: u64,
}

/// Sums over the outcomes of one move.
#[derive(Clone, Default)]
struct Sums {
    tries: usize,
    acceptance: f64,
    steps: usize,
}
stored!(Sums {
    tries,
    acceptance,
    steps
});

/// A sweep only adds to these. Prices are applied when a report is asked for.
#[derive(Clone, Default)]
pub struct Tally {
    sweeps: usize,
    densities: usize,
    gradients: usize,
    moves: [Sums; Move::ALL.len()],
}
stored!(Tally {
    sweeps,
    densities,
    gradients,
    moves
});

impl Tally {
    #[inline]
    pub fn add_move(&mut self, kind: Move, outcome: &Outcome) {
        let sums = &mut self.moves[kind as usize];
        sums.tries += 1;
        sums.acceptance += outcome.acceptance;
        sums.steps += outcome.steps;
    }

    #[inline]
    pub fn add_sweep(&mut self, target: &Counted) {
        self.sweeps += 1;
        self.densities += target.densities;
        self.gradients += target.gradients;
    }

    pub fn report(&self, shape: &Shape, tuning: &Tuning, divergences: u64) -> Activity {
        // Evaluations are priced as counted, so steps are priced as if the target cost nothing.
        let free = Shape {
            cost: 0.0,
            ..*shape
        };
        let arithmetic = Move::ALL
            .map(|kind| self.moves[kind as usize].steps as f64 * kind.price(&free, tuning));
        let evaluations =
            self.densities as f64 * shape.cost + self.gradients as f64 * shape.gradient_cost();
        let main = &self.moves[tuning.main_move(shape) as usize];
        Activity {
            sweeps: self.sweeps as u64,
            acceptance: main.acceptance / main.tries as f64,
            gradients: self.gradients as u64,
            operations: evaluations + arithmetic.iter().sum::<f64>(),
            divergences,
        }
    }
}
