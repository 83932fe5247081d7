//! Probes the far tails of a transport, and widens those that are lighter than the target's.
//!
//! A log or logit scale gives a parameter near its bound a long exponential tail. Warm-up's own draws
//! seldom reach it, and a chain that gets there later finds no proposal good enough to leave for.

use crate::block::frame::Transport;
use crate::block::moves::Walker;
use crate::block::settings::{SETTINGS, Tails};
use crate::block::{Shape, Tuning};
use crate::{Failure, Target};

const TAILS: Tails = SETTINGS.tails;

/// Probes a fixed target, once its evaluations are a small share of the `done` sweeps'.
pub fn cover_if_affordable(
    shape: &Shape,
    tuning: &mut Tuning,
    walker: &mut Walker,
    done: usize,
) -> Result<(), Failure> {
    let is_affordable = done + TAILS.head_start >= TAILS.sweeps_per_coordinate * shape.leading();
    match &mut tuning.transport {
        Some(transport) if shape.fixed && is_affordable => cover(transport, walker),
        _ => Ok(()),
    }
}

fn cover(transport: &mut Transport, walker: &mut Walker) -> Result<(), Failure> {
    let leading = transport.leading.len();
    // The followers keep one typical value, so that their misfit cancels between the probes.
    let mut z = vec![0.0; walker.position.len()];
    transport.invert(walker.position, &mut z, &mut walker.scratch.trace);
    z[..leading].fill(0.0);
    let mut level = |transport: &Transport, z: &[f64]| -> Result<f64, Failure> {
        let scratch = &mut *walker.scratch;
        let log_jacobian = transport.push(z, &mut scratch.point, &mut scratch.trace);
        if !scratch.point.iter().all(|x| x.is_finite()) {
            return Ok(f64::NEG_INFINITY);
        }
        Ok(walker.target.log_density(&scratch.point)? + log_jacobian)
    };
    let highest = level(transport, &z)? - 0.5 * TAILS.probe * TAILS.probe + TAILS.tolerance;
    if !highest.is_finite() {
        return Ok(());
    }
    for j in 0..leading {
        for side in [-1.0, 1.0] {
            z[j] = side * TAILS.probe;
            for _ in 0..TAILS.most_widenings {
                if level(transport, &z)? <= highest {
                    break;
                }
                transport.leading[j]
                    .warp
                    .widen(side, TAILS.onset, TAILS.rate);
            }
        }
        z[j] = 0.0;
    }
    Ok(())
}
