//! Slice sampling along each axis of the metric in turn, without gradients.
//!
//! Neal (2003), "Slice sampling".

use super::Walker;
use crate::Failure;
use crate::block::frame::Metric;
use crate::kernels::SteppingOut;

const MAX_WIDTHS: u32 = 32;

/// `widths` has the axes in the order to take them, each with its width.
///
/// Calls `observe` with each axis and the length of its jump, and returns the number of evaluations.
pub fn update<'a>(
    walker: &mut Walker,
    metric: &Metric,
    widths: impl Iterator<Item = (usize, &'a f64)>,
    mut observe: impl FnMut(usize, f64),
) -> Result<usize, Failure> {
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
        let mut slice = SteppingOut::start(walker.rng, 0.0, density, width, line, MAX_WIDTHS);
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
        observe(axis, slice.jump());
    }
    walker.arrive(density);
    Ok(evaluations)
}
