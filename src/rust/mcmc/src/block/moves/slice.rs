//! Slice sampling along each axis of the metric in turn, without gradients.
//!
//! Neal (2003), "Slice sampling".

use super::{Descriptor, Move, Outcome, Setup, Turn, Walker};
use crate::block::frame::Metric;
use crate::block::settings::SETTINGS;
use crate::kernels::SteppingOut;
use crate::{Failure, Target};
use distributions::draw::uniform;

pub(super) const MOVE: Descriptor = Descriptor {
    name: "slice",
    turn: Turn::InsteadOf(Move::Nuts),
    applies: |_, tuning| !tuning.uses_nuts,
    price: |shape, _| shape.cost + 40.0 + shape.dense() as f64,
    make,
};

fn make(walker: &mut Walker, setup: &Setup) -> Result<Outcome, Failure> {
    let (metric, axes) = (&setup.tuning.metric, setup.tuning.widths.iter().enumerate());
    // Taking the axes in either order makes the move reversible.
    let evaluations = if !setup.stage.is_tuned || uniform(walker.rng) < 0.5 {
        slice_along(walker, metric, axes)?
    } else {
        slice_along(walker, metric, axes.rev())?
    };
    Ok(Outcome::new(1.0, true, evaluations))
}

/// `widths` has the axes in the order to take them, each with its width. Returns the evaluations made.
fn slice_along<'a>(
    walker: &mut Walker,
    metric: &Metric,
    widths: impl Iterator<Item = (usize, &'a f64)>,
) -> Result<usize, Failure> {
    let most_widths = SETTINGS.slice.most_widths;
    let mut density = walker.density()?;
    let mut evaluations = 0;
    let point = &mut walker.scratch.point;
    point.copy_from_slice(walker.position);
    for (axis, &width) in widths {
        let direction = match axis.checked_sub(metric.dense) {
            None => metric.column(axis),
            Some(i) => &metric.scales[i..=i],
        };
        let moved = axis..axis + direction.len();
        let line = (f64::NEG_INFINITY, f64::INFINITY);
        let mut slice = SteppingOut::start(walker.rng, 0.0, density, width, line, most_widths);
        while !slice.is_done() {
            let origin = walker.position[moved.clone()].iter().zip(direction);
            for (x, (start, slope)) in point[moved.clone()].iter_mut().zip(origin) {
                *x = start + slice.point() * slope;
            }
            slice.feed(walker.rng, walker.target.log_density(point)?);
            evaluations += 1;
        }
        walker.position[moved.clone()].copy_from_slice(&point[moved]);
        density = slice.log_density();
        walker.scratch.jumps[axis] = slice.jump();
    }
    walker.arrive(density);
    Ok(evaluations)
}
