//! Fits the stand-ins for the likelihood of recentred effects, part of the way through warm-up.

use super::{Level, UNFITTED};
use crate::algebra::Graph;
use crate::batch::Machine;
use crate::plan::guess::invert;
use mcmc::{Differentiable, Generator};
use rand::RngExt;

/// The curvatures come from this many gradients. A prime, so that a matrix's rows seldom share one.
const PROBES: usize = 17;
/// Keeps the change of variables finite where neither the prior nor the data say anything.
const LEAST_PRECISION: f64 = 1e-30;

/// Changes the stand-ins, and the coordinates with them, so that the model's values stay as they are.
pub(super) fn fit(graph: &Graph, levels: &[Level], state: &mut [f64], rng: &mut Generator) {
    let values = levels.iter().flat_map(|level| level.values.iter().copied());
    invert(graph, &values.collect(), state);
    for level in levels {
        stand_ins(level, state).fill(UNFITTED);
    }
    let centred = state.to_vec();
    // Children go first, so that a parent feels the data through them.
    for level in levels.iter().rev() {
        if let Some(fitted) = expand(level, state, rng) {
            stand_ins(level, state).copy_from_slice(&fitted);
            let mut moved = centred.clone();
            stand_ins(level, &mut moved).copy_from_slice(&fitted);
            invert(graph, &level.inverses, &mut moved);
            level
                .slots
                .iter()
                .for_each(|&slot| state[slot] = moved[slot]);
        }
    }
}

fn stand_ins<'a>(level: &Level, state: &'a mut [f64]) -> &'a mut [[f64; 3]] {
    &mut state[level.first_stand_in..].as_chunks_mut().0[..level.slots.len()]
}

/// Each effect's quadratic expansion about its value, by differences of gradients.
fn expand(level: &Level, state: &[f64], rng: &mut Generator) -> Option<Vec<[f64; 3]>> {
    let mut machine = Machine::new(&level.likelihood);
    machine.load(state);
    let mut slopes_at = |point: &[f64]| {
        let mut slopes = vec![0.0; point.len()];
        let density = machine.log_density_and_gradient(point, &mut slopes).ok()?;
        density.is_finite().then_some(slopes)
    };
    let point: Vec<f64> = level.slots.iter().map(|&slot| state[slot]).collect();
    let (slopes, mut fitted) = (slopes_at(&point)?, vec![UNFITTED; point.len()]);
    for probe in 0..PROBES.min(point.len()) {
        let (probed, mut moved) = ((probe..point.len()).step_by(PROBES), point.clone());
        for at in probed.clone() {
            // Random signs keep the effects of one probe from adding up their cross terms.
            let sign = if rng.random() { 1.0 } else { -1.0 };
            moved[at] += sign * 1e-6 * (1e-2 + point[at].abs());
        }
        let changed = slopes_at(&moved)?;
        for at in probed {
            let curvature = (slopes[at] - changed[at]) / (moved[at] - point[at]);
            // Where the likelihood is straight or bends upwards, its slope tells its scale.
            let precision = curvature.max(0.1 * slopes[at].powi(2)).max(LEAST_PRECISION);
            fitted[at] = [1.0, precision, slopes[at] + precision * point[at]];
        }
    }
    fitted
        .as_flattened()
        .iter()
        .all(|x| x.is_finite())
        .then_some(fitted)
}
