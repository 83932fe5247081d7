//! Split Hamiltonian Monte Carlo in the transport's reference space.
//!
//! The normal part of the dynamics is a rotation, done exactly, and only what the transport misses
//! is integrated by kicks. A quarter turn then gives a nearly independent draw, in the tails as in
//! the bulk, from a few gradients. Shahbaba, Lan, Johnson and Neal (2014), "Split Hamiltonian Monte Carlo".

use super::{Scratch, Walker, acceptance, fill_normal};
use crate::Failure;
use crate::block::frame::Transport;
use distributions::draw::uniform;
use distributions::linalg::dot;
use std::f64::consts::FRAC_PI_2;

/// The range of steps over which the move is worth making.
pub const STEP_RANGE: (f64, f64) = (FRAC_PI_2 / 24.0, FRAC_PI_2);

pub struct Outcome {
    pub accepted: bool,
    pub acceptance: f64,
    pub gradients: usize,
}

pub fn update(walker: &mut Walker, transport: &Transport, step: f64) -> Result<Outcome, Failure> {
    // A random angle avoids resonance with directions that the transport has scaled wrongly.
    let angle = FRAC_PI_2 * (0.85 + 0.4 * uniform(walker.rng));
    let steps = ((FRAC_PI_2 / step + uniform(walker.rng)) as usize).max(1);
    let (sine, cosine) = (angle / steps as f64).sin_cos();
    // The tangent of half the step, rather than half the step, is exact for a misplaced centre.
    let kick = sine / (1.0 + cosine);

    let mut density = walker.density_and_gradient()?;
    let mut log_jacobian = walker.locate(transport);
    let Scratch {
        point,
        gradient,
        reference,
        momentum,
        force,
        trace,
    } = walker.scratch;
    reference.copy_from_slice(&walker.known.reference);
    transport.pull_back(&walker.known.gradient, trace, force);
    fill_normal(walker.rng, momentum);
    let start = density + log_jacobian - 0.5 * dot(momentum, momentum);

    for taken in 0..steps {
        let kick = if taken == 0 { kick } else { 2.0 * kick };
        for ((z, p), force) in reference.iter_mut().zip(&mut *momentum).zip(&*force) {
            let kicked = *p + kick * (force + *z);
            (*z, *p) = (cosine * *z + sine * kicked, cosine * kicked - sine * *z);
        }
        log_jacobian = transport.push(reference, point, trace);
        density = if point.iter().all(|x| x.is_finite()) {
            walker.target.log_density_and_gradient(point, gradient)?
        } else {
            f64::NEG_INFINITY
        };
        if !density.is_finite() {
            return Ok(Outcome {
                accepted: false,
                acceptance: 0.0,
                gradients: taken + 1,
            });
        }
        transport.pull_back(gradient, trace, force);
    }
    for ((z, p), force) in reference.iter().zip(&mut *momentum).zip(&*force) {
        *p += kick * (force + z);
    }

    let log_ratio = density + log_jacobian - 0.5 * dot(momentum, momentum) - start;
    let accepted = walker.accept(log_ratio, density);
    if accepted {
        std::mem::swap(&mut walker.known.gradient, &mut walker.scratch.gradient);
        walker.known.has_gradient = true;
    }
    Ok(Outcome {
        accepted,
        acceptance: acceptance(log_ratio),
        gradients: steps,
    })
}
