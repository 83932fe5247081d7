//! Split Hamiltonian Monte Carlo in the transport's reference space.
//!
//! The normal part of the dynamics is a rotation, done exactly, and only what the transport misses
//! is integrated by kicks. A quarter turn then gives a nearly independent draw, in the tails as in
//! the bulk, from a few gradients. Shahbaba, Lan, Johnson and Neal (2014), "Split Hamiltonian Monte Carlo".
//!
//! A turn whose energy goes far astray is made again with more kicks, so that the chain does not stick
//! where the transport fits badly. That is reversible if the way back would go astray too.

use super::leapfrog::Phase;
use super::{Counted, Descriptor, Outcome, Scratch, Setup, Turn, Walker, acceptance, fill_normal};
use crate::block::frame::{Trace, Transport};
use crate::block::settings::SETTINGS;
use crate::{Differentiable, Failure};
use distributions::draw::uniform;
use std::f64::consts::FRAC_PI_2;
use std::mem::swap;

pub(super) const MOVE: Descriptor = Descriptor {
    name: "split HMC",
    turn: Turn::Own,
    // What has ruled out NUTS, such as a wall, rules this out too.
    applies: |shape, tuning| shape.has_dynamics() && tuning.uses_nuts && tuning.transport.is_some(),
    price: |shape, _| {
        let (all, dense) = (shape.dimension as f64, shape.dense() as f64);
        let followers = shape.standardised as f64;
        shape.gradient_cost() + 100.0 + 50.0 * dense + dense * dense + 8.0 * all + 6.0 * followers
    },
    make,
};

struct Integrator<'a, 'target> {
    target: &'a mut Counted<'target>,
    transport: &'a Transport,
    trace: &'a mut Trace,
    /// The target's coordinates at the end of the last turn.
    point: &'a mut [f64],
    kicks: usize,
}

impl Integrator<'_, '_> {
    /// Returns the rise in the joint log density. The phases' positions are reference points.
    fn turn(
        &mut self,
        from: &Phase,
        to: &mut Phase,
        angle: f64,
        steps: usize,
    ) -> Result<f64, Failure> {
        let (sine, cosine) = (angle / steps as f64).sin_cos();
        // The tangent of half the step, rather than half the step, is exact for a misplaced centre.
        let kick = sine / (1.0 + cosine);
        let mut log_jacobian = 0.0;
        to.start_from(from);
        for taken in 0..steps {
            let kick = if taken == 0 { kick } else { 2.0 * kick };
            for ((z, p), force) in to.position.iter_mut().zip(&mut to.momentum).zip(&to.force) {
                let kicked = *p + kick * (force + *z);
                (*z, *p) = (cosine * *z + sine * kicked, cosine * kicked - sine * *z);
            }
            log_jacobian = self.transport.push(&to.position, self.point, self.trace);
            self.kicks += 1;
            to.density = if self.point.iter().all(|x| x.is_finite()) {
                (self.target).log_density_and_gradient(self.point, &mut to.gradient)?
            } else {
                f64::NEG_INFINITY
            };
            if !to.density.is_finite() {
                return Ok(f64::NEG_INFINITY);
            }
            (self.transport).pull_back(&to.gradient, self.trace, &mut to.force);
        }
        for ((z, p), force) in to.position.iter().zip(&mut to.momentum).zip(&to.force) {
            *p += kick * (force + z);
        }
        to.set_level();
        to.level += log_jacobian;
        Ok(to.level - from.level)
    }
}

/// At a stage that does not refine, a turn that goes astray is left to Metropolis's test.
fn make(walker: &mut Walker, setup: &Setup) -> Result<Outcome, Failure> {
    let (transport, step) = (setup.transport()?, setup.tuning.split_step);
    let settings = &SETTINGS.split_hmc;
    let angle = FRAC_PI_2 * (settings.least_angle + settings.angle_spread * uniform(walker.rng));
    let steps = ((FRAC_PI_2 / step + uniform(walker.rng)) as usize).max(1);

    let density = walker.density_and_gradient()?;
    let log_jacobian = walker.locate(transport);
    let Scratch {
        point,
        reference,
        phases: [start, end],
        spare_point,
        trace,
        ..
    } = walker.scratch;
    start.position.clone_from(&walker.known.reference);
    start.momentum.resize(point.len(), 0.0);
    start.force.resize(point.len(), 0.0);
    transport.pull_back(&walker.known.gradient, trace, &mut start.force);
    fill_normal(walker.rng, &mut start.momentum);
    start.density = density + log_jacobian;
    start.set_level();

    let mut integrator = Integrator {
        target: &mut walker.target,
        transport,
        trace,
        point,
        kicks: 0,
    };
    let is_sound = |rise: f64| rise.abs() < settings.tolerance;
    let mut log_ratio = integrator.turn(start, end, angle, steps)?;
    let acceptance = acceptance(log_ratio);
    if setup.stage.refines && !is_sound(log_ratio) {
        log_ratio = integrator.turn(start, end, angle, settings.refinement * steps)?;
        spare_point.resize(reference.len(), 0.0);
        integrator.point = spare_point;
        if log_ratio.is_finite() && is_sound(integrator.turn(end, start, -angle, steps)?) {
            log_ratio = f64::NEG_INFINITY;
        }
    }

    let (kicks, density) = (integrator.kicks, end.density);
    swap(reference, &mut end.position);
    let accepted = walker.accept(log_ratio, density);
    if accepted {
        swap(
            &mut walker.known.gradient,
            &mut walker.scratch.phases[1].gradient,
        );
        walker.known.has_gradient = true;
    }
    Ok(Outcome::new(acceptance, accepted, kicks))
}
