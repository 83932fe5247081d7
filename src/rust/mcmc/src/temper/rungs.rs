//! The replicas of a continuous target, on the path `reference^(1 - beta) * target^beta`.

use super::settings::SETTINGS;
use super::{Point, Reference, Replicas};
use crate::block::BlockKernel;
use crate::{Differentiable, Failure, Generator, Sweep, Target};

pub struct Rungs<'a> {
    pub target: &'a mut dyn Differentiable,
    pub reference: &'a Reference,
    pub replicas: &'a mut Vec<Point>,
    /// One for each rung between the two ends.
    pub kernels: &'a mut Vec<BlockKernel>,
}

impl Rungs<'_> {
    /// The limit of the path is the reference restricted to the support, so draws outside it are
    /// refused. Whether all of them are does not depend on the state, so another move may stand in.
    fn renew(&mut self, rng: &mut Generator) -> Result<(), Failure> {
        let replica = &mut self.replicas[0];
        let mut x = replica.x.clone();
        for _ in 0..SETTINGS.reference.tries {
            self.reference.draw(rng, &mut x);
            let log_target = self.target.log_density(&x)?;
            if log_target.is_finite() {
                *replica = Point { x, log_target };
                return Ok(());
            }
        }
        for j in 0..x.len() {
            let drawn = self.reference.draw_coordinate(rng, j);
            let before = std::mem::replace(&mut replica.x[j], drawn);
            match self.target.log_density(&replica.x)? {
                log_target if log_target.is_finite() => replica.log_target = log_target,
                _ => replica.x[j] = before,
            }
        }
        Ok(())
    }
}

impl Replicas for Rungs<'_> {
    fn explore(
        &mut self,
        rng: &mut Generator,
        rung: usize,
        beta: f64,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        if rung == 0 {
            return self.renew(rng);
        }
        // The last rung is the caller's to move.
        let Some(kernel) = self.kernels.get_mut(rung - 1) else {
            return Ok(());
        };
        let replica = &mut self.replicas[rung];
        let mut tempered = Tempered {
            target: self.target,
            reference: self.reference,
            beta,
            known: [replica.clone(), replica.clone()],
        };
        kernel.update(rng, &mut replica.x, &mut tempered, sweep)?;
        replica.log_target = tempered.log_target(&replica.x)?;
        Ok(())
    }

    fn log_ratio(&self, rung: usize) -> f64 {
        let Point { x, log_target } = &self.replicas[rung];
        log_target - self.reference.log_density(x)
    }

    fn exchange(&mut self, rung: usize) {
        self.replicas.swap(rung, rung + 1);
    }

    fn regroup(&mut self, sources: &[usize]) {
        let inner = &sources[1..sources.len() - 1];
        *self.kernels = inner.iter().map(|&k| self.kernels[k - 1].clone()).collect();
        *self.replicas = sources.iter().map(|&k| self.replicas[k].clone()).collect();
    }
}

/// The density of one rung.
struct Tempered<'a> {
    target: &'a mut dyn Differentiable,
    reference: &'a Reference,
    beta: f64,
    /// The first point and the latest, at one of which most updates end.
    known: [Point; 2],
}

impl Tempered<'_> {
    fn log_target(&mut self, x: &[f64]) -> Result<f64, Failure> {
        if let Some(known) = self.known.iter().find(|known| known.x == x) {
            return Ok(known.log_target);
        }
        let log_target = self.target.log_density(x)?;
        self.remember(x, log_target);
        Ok(log_target)
    }

    fn remember(&mut self, x: &[f64], log_target: f64) {
        self.known[1].x.copy_from_slice(x);
        self.known[1].log_target = log_target;
    }

    fn blend(&self, x: &[f64], log_target: f64) -> f64 {
        let blend = self.beta * log_target + (1.0 - self.beta) * self.reference.log_density(x);
        match blend.is_nan() {
            true => f64::NEG_INFINITY,
            false => blend,
        }
    }
}

impl Target for Tempered<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        let log_target = self.log_target(x)?;
        Ok(self.blend(x, log_target))
    }
}

impl Differentiable for Tempered<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let log_target = self.target.log_density_and_gradient(x, gradient)?;
        self.remember(x, log_target);
        gradient.iter_mut().for_each(|slope| *slope *= self.beta);
        self.reference.add_gradient(x, 1.0 - self.beta, gradient);
        Ok(self.blend(x, log_target))
    }
}
