//! The acceptance rule, and a move by any proposal (Hastings 1970).

use super::update::Tally;
use super::{Bounds, Position, Tuned};
use crate::{Failure, Generator, Sweep, Target};
use rand::RngExt;

#[derive(Clone, Copy, Debug)]
pub(super) struct Verdict {
    pub accepted: bool,
    /// Less noisy than `accepted`, so the tuners use it.
    pub probability: f64,
}

impl Verdict {
    pub(super) const REJECTED: Self = Self {
        accepted: false,
        probability: 0.0,
    };

    /// Accepts with probability `min(1, exp(log_ratio))`. NaN rejects.
    pub(super) fn draw(rng: &mut Generator, log_ratio: f64) -> Self {
        if log_ratio.is_nan() {
            return Self::REJECTED;
        }
        let probability = log_ratio.min(0.0).exp();
        Self {
            accepted: rng.random::<f64>() < probability,
            probability,
        }
    }
}

/// A target that comes with its own proposal.
pub trait Proposal: Target {
    fn propose(&mut self, rng: &mut Generator, from: &[f64], to: &mut [f64])
    -> Result<(), Failure>;

    /// `ln q(from | to) - ln q(to | from)`, which is 0 for a symmetric proposal.
    fn log_correction(&mut self, from: &[f64], to: &[f64]) -> Result<f64, Failure>;
}

/// Updates a vector by its target's own proposal. There is nothing to tune.
#[derive(Clone, Debug)]
pub struct Hastings {
    bounds: Vec<Bounds>,
    candidate: Vec<f64>,
    acceptance: Tally,
}

impl Hastings {
    pub fn new(bounds: Vec<Bounds>) -> Self {
        Self {
            candidate: vec![0.0; bounds.len()],
            bounds,
            acceptance: Tally::default(),
        }
    }

    pub fn update<T: Proposal>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let accepted = self.attempt(rng, at)?;
        if !sweep.is_warmup() {
            self.acceptance.add(accepted);
        }
        Ok(())
    }

    fn attempt<T: Proposal>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
    ) -> Result<bool, Failure> {
        at.target.propose(rng, at.x, &mut self.candidate)?;
        let mut pairs = self.bounds.iter().zip(&self.candidate);
        if !pairs.all(|(bounds, &x)| bounds.contains(x)) {
            return Ok(false);
        }
        let log_density = at.target.log_density(&self.candidate)?;
        // The proposal's density need not be defined outside the support.
        if log_density == f64::NEG_INFINITY {
            return Ok(false);
        }
        let correction = at.target.log_correction(at.x, &self.candidate)?;
        let verdict = Verdict::draw(rng, log_density - at.log_density + correction);
        if verdict.accepted {
            at.x.copy_from_slice(&self.candidate);
            at.log_density = log_density;
        }
        Ok(verdict.accepted)
    }
}

impl Tuned for Hastings {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.acceptance.numbers().into_iter()
    }

    fn figures(&self) -> Vec<(&'static str, Vec<f64>)> {
        let rates = vec![self.acceptance.mean(); self.bounds.len()];
        vec![("acceptance", rates)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{CASES, Density, SAMPLING, assert_update_invariant};

    /// A walk that drifts right, so its correction matters.
    impl<F: FnMut(&[f64]) -> f64> Proposal for Density<F> {
        fn propose(
            &mut self,
            rng: &mut Generator,
            from: &[f64],
            to: &mut [f64],
        ) -> Result<(), Failure> {
            to[0] = from[0] + 0.5 + distributions::draw::standard_normal(rng);
            Ok(())
        }

        fn log_correction(&mut self, from: &[f64], to: &[f64]) -> Result<f64, Failure> {
            Ok(from[0] - to[0])
        }
    }

    #[test]
    fn exact_draws_stay_exact() {
        for case in CASES {
            let mut hastings = Hastings::new(case.open_bounds());
            assert_update_invariant(case, |rng, at| hastings.update(rng, at, SAMPLING));
        }
    }
}
