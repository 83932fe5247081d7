//! Metropolis moves on the unbounded scale: random walks (Metropolis et al. 1953), and independent
//! proposals from a heavy-tailed approximation of the target (Tierney 1994).

use super::hastings::Verdict;
use super::shape::Shape;
use super::{Bounds, Position};
use crate::{Failure, Generator, Target};
use distributions::draw::{standard_exponential, standard_normal};
use distributions::linalg::dot;

/// The bounds and the scratch space that the moves need.
#[derive(Clone, Debug)]
pub(super) struct Walker {
    bounds: Vec<Bounds>,
    /// A point or a step in the shape's standard units.
    standard: Vec<f64>,
    candidate: Vec<f64>,
}

/// A move of every coordinate, with its squared length in standard units.
pub(super) struct Move {
    pub verdict: Verdict,
    pub squared_length: f64,
}

impl Walker {
    pub(super) fn new(bounds: Vec<Bounds>) -> Self {
        Self {
            standard: vec![0.0; bounds.len()],
            candidate: vec![0.0; bounds.len()],
            bounds,
        }
    }

    /// Steps along one coordinate.
    pub(super) fn component<T: Target>(
        &self,
        rng: &mut Generator,
        at: &mut Position<T>,
        index: usize,
        scale: f64,
    ) -> Result<Verdict, Failure> {
        let (bounds, from) = (self.bounds[index], at.x[index]);
        let to = bounds.constrain(bounds.free(from) + scale * standard_normal(rng));
        if !bounds.contains(to) {
            return Ok(Verdict::REJECTED);
        }
        let log_density = at.log_density_with(index, to)?;
        let jacobian = bounds.log_jacobian_ratio(from, to);
        let verdict = Verdict::draw(rng, log_density - at.log_density + jacobian);
        if verdict.accepted {
            (at.x[index], at.log_density) = (to, log_density);
        }
        Ok(verdict)
    }

    /// Steps along one of the shape's axes.
    pub(super) fn axis<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        axis: &[f64],
        scale: f64,
    ) -> Result<Verdict, Failure> {
        let length = scale * standard_normal(rng);
        self.start_from(at.x);
        for (free, direction) in self.candidate.iter_mut().zip(axis) {
            *free += length * direction;
        }
        self.attempt(rng, at, 0.0)
    }

    /// Steps in every direction at once.
    pub(super) fn block<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        shape: &Shape,
        scale: f64,
    ) -> Result<Move, Failure> {
        self.standard.fill_with(|| scale * standard_normal(rng));
        self.start_from(at.x);
        shape.add_step(&self.standard, &mut self.candidate);
        Ok(Move {
            squared_length: dot(&self.standard, &self.standard),
            verdict: self.attempt(rng, at, 0.0)?,
        })
    }

    /// Proposes from Student's t on 4 degrees of freedom, with the shape's centre and spread.
    pub(super) fn independent<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        shape: &Shape,
    ) -> Result<Move, Failure> {
        let stretch = (2.0 / (standard_exponential(rng) + standard_exponential(rng))).sqrt();
        self.standardise(at.x, shape);
        let (mut from, mut to, mut squared_length) = (4.0, 4.0, 0.0);
        for z in &mut self.standard {
            let proposed = stretch * standard_normal(rng);
            from += *z * *z;
            to += proposed * proposed;
            squared_length += (proposed - *z).powi(2);
            *z = proposed;
        }
        self.candidate.copy_from_slice(shape.centre());
        shape.add_step(&self.standard, &mut self.candidate);
        let correction = 0.5 * (4 + at.x.len()) as f64 * (to / from).ln();
        Ok(Move {
            squared_length,
            verdict: self.attempt(rng, at, correction)?,
        })
    }

    /// `x` in the shape's standard units.
    pub(super) fn standardise(&mut self, x: &[f64], shape: &Shape) -> &[f64] {
        self.start_from(x);
        shape.standardise(&self.candidate, &mut self.standard);
        &self.standard
    }

    fn start_from(&mut self, x: &[f64]) {
        for ((free, bounds), &x) in self.candidate.iter_mut().zip(&self.bounds).zip(x) {
            *free = bounds.free(x);
        }
    }

    /// Accepts or rejects the candidate, which arrives on the unbounded scale.
    fn attempt<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        mut correction: f64,
    ) -> Result<Verdict, Failure> {
        for ((to, bounds), &from) in self.candidate.iter_mut().zip(&self.bounds).zip(&*at.x) {
            *to = bounds.constrain(*to);
            if !bounds.contains(*to) {
                return Ok(Verdict::REJECTED);
            }
            correction += bounds.log_jacobian_ratio(from, *to);
        }
        let log_density = at.target.log_density(&self.candidate)?;
        let verdict = Verdict::draw(rng, log_density - at.log_density + correction);
        if verdict.accepted {
            at.x.copy_from_slice(&self.candidate);
            at.log_density = log_density;
        }
        Ok(verdict)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{CASES, assert_update_invariant};

    #[test]
    fn exact_draws_stay_exact() {
        let shape = Shape::new(vec![1.7]);
        for case in CASES {
            let mut walker = Walker::new(case.open_bounds());
            assert_update_invariant(case, |rng, at| walker.component(rng, at, 0, 2.0));
            assert_update_invariant(case, |rng, at| walker.axis(rng, at, shape.axis(0), 1.0));
            assert_update_invariant(case, |rng, at| walker.block(rng, at, &shape, 1.0));
            assert_update_invariant(case, |rng, at| walker.independent(rng, at, &shape));
        }
    }
}
