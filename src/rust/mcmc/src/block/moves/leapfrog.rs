//! A leapfrog step that subdivides itself where the curvature is too high for it.
//!
//! Bou-Rabee, Carpenter, Kleppe and Liu (2025), "The within-orbit adaptive leapfrog no-U-turn
//! sampler". A step that needs no subdividing costs no extra gradient.

use super::Counted;
use crate::block::frame::Metric;
use crate::block::settings::SETTINGS;
use crate::{Differentiable, Failure};
use distributions::linalg::{axpy, dot};

/// A point in phase space. The momentum and the force are whitened.
#[derive(Clone, Default)]
pub struct Phase {
    pub position: Vec<f64>,
    pub momentum: Vec<f64>,
    pub force: Vec<f64>,
    pub gradient: Vec<f64>,
    pub density: f64,
    /// The log density of the position and momentum together.
    pub level: f64,
}

impl Phase {
    /// Copies what a step starts from.
    pub fn start_from(&mut self, other: &Self) {
        self.position.clone_from(&other.position);
        self.momentum.clone_from(&other.momentum);
        self.force.clone_from(&other.force);
        self.gradient.resize(other.position.len(), 0.0);
        (self.density, self.level) = (other.density, other.level);
    }

    pub fn set_level(&mut self) {
        self.level = self.density - 0.5 * dot(&self.momentum, &self.momentum);
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Stride {
    Whole,
    Subdivided,
    /// The way back would be subdivided differently, so the step may not be taken.
    Irreversible,
}

pub struct Integrator<'a, 'target> {
    pub target: &'a mut Counted<'target>,
    pub metric: &'a Metric,
    pub most_halvings: usize,
    pub gradients: usize,
}

impl Integrator<'_, '_> {
    /// Moves `end` on by `step`. `spare` holds nothing of use before or after.
    pub fn advance(
        &mut self,
        end: &mut Phase,
        spare: &mut Phase,
        step: f64,
    ) -> Result<Stride, Failure> {
        std::mem::swap(end, spare);
        let mut halvings = 0;
        while !self.attempt(spare, end, step, halvings)? && halvings < self.most_halvings {
            halvings += 1;
        }
        if halvings == 0 {
            return Ok(Stride::Whole);
        }
        for fewer in (0..halvings).filter(|_| end.level.is_finite()) {
            if self.attempt(end, spare, -step, fewer)? {
                return Ok(Stride::Irreversible);
            }
        }
        Ok(Stride::Subdivided)
    }

    /// Takes the step in `2^halvings` parts, and tells whether there is no call for more.
    fn attempt(
        &mut self,
        from: &Phase,
        to: &mut Phase,
        step: f64,
        halvings: usize,
    ) -> Result<bool, Failure> {
        let part = step / f64::from(1 << halvings);
        to.start_from(from);
        for _ in 0..1 << halvings {
            axpy(0.5 * part, &to.force, &mut to.momentum);
            self.metric.advance(part, &to.momentum, &mut to.position);
            to.density = (self.target).log_density_and_gradient(&to.position, &mut to.gradient)?;
            self.gradients += 1;
            self.metric.pull_back(&to.gradient, &mut to.force);
            axpy(0.5 * part, &to.force, &mut to.momentum);
            to.set_level();
            if !to.level.is_finite() {
                return Ok(halvings >= SETTINGS.nuts.halvings_at_a_wall);
            }
        }
        Ok((to.level - from.level).abs() < SETTINGS.nuts.tolerance)
    }
}
