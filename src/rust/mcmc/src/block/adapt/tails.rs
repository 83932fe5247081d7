//! Probes the far tails of a transport, and widens those that are lighter than the target's.
//!
//! A log or logit scale gives a parameter near its bound a long exponential tail. Warm-up's own draws
//! seldom reach it, and a chain that gets there later finds no proposal good enough to leave for.

use crate::Failure;
use crate::block::frame::Transport;
use crate::block::moves::Walker;

/// The reference coordinate at which a tail is probed, and from which it is widened.
const PROBE: f64 = 4.25;
const ONSET: f64 = 2.0;
/// The most that the log weight may rise from the centre to a probe.
const TOLERANCE: f64 = 1.0;
const MOST_WIDENINGS: usize = 5;

pub fn cover(transport: &mut Transport, walker: &mut Walker) -> Result<(), Failure> {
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
    let highest = level(transport, &z)? - 0.5 * PROBE * PROBE + TOLERANCE;
    if !highest.is_finite() {
        return Ok(());
    }
    for j in 0..leading {
        for side in [-1.0, 1.0] {
            z[j] = side * PROBE;
            for _ in 0..MOST_WIDENINGS {
                if level(transport, &z)? <= highest {
                    break;
                }
                transport.leading[j].warp.widen(side, ONSET, 0.4);
            }
        }
        z[j] = 0.0;
    }
    Ok(())
}
