//! A cautious way in from a far start: one coordinate at a time, and never past a dip.
//!
//! Far out in a tail almost any point is higher, so a long step along the gradient is taken even if
//! it ends on a plateau or a minor hill, such as a decay rate of 800.

use crate::{Failure, Target};

const MOST_PASSES: usize = 12;
/// A pass that gains less than this for each coordinate began among typical values, and is undone.
const LEAST_GAIN: f64 = 2.0;
const MOST_SHRINKS: usize = 8;
const MOST_DOUBLINGS: usize = 40;

pub fn approach(position: &mut [f64], target: &mut impl Target) -> Result<(), Failure> {
    let mut density = target.log_density(position)?;
    let (mut point, mut steps) = (position.to_vec(), vec![0.1; position.len()]);
    for _ in 0..MOST_PASSES {
        let before = density;
        for (axis, step) in steps.iter_mut().enumerate() {
            density = ascend(&mut point, axis, step, density, target)?;
        }
        if density - before < LEAST_GAIN * point.len() as f64 {
            break;
        }
        position.copy_from_slice(&point);
    }
    Ok(())
}

/// Moves one coordinate by doubling steps while the density rises, and leaves a step for next time.
fn ascend(
    point: &mut [f64],
    axis: usize,
    step: &mut f64,
    mut density: f64,
    target: &mut impl Target,
) -> Result<f64, Failure> {
    let origin = point[axis];
    let mut try_step = |step: f64| -> Result<bool, Failure> {
        let old = std::mem::replace(&mut point[axis], origin + step);
        let trial = target.log_density(point)?;
        let rises = trial > density;
        if rises {
            density = trial
        } else {
            point[axis] = old
        }
        Ok(rises)
    };
    for _ in 0..MOST_SHRINKS {
        for side in [*step, -*step] {
            if try_step(side)? {
                *step = side;
                for _ in 0..MOST_DOUBLINGS {
                    if !try_step(2.0 * *step)? {
                        break;
                    }
                    *step *= 2.0;
                }
                *step *= 0.25;
                return Ok(density);
            }
        }
        *step *= 0.125;
    }
    *step = 0.1;
    Ok(density)
}

/// Whether the density bends only downwards on the line between two points, as on a single hill.
pub fn is_concave_between(
    from: &[f64],
    to: &[f64],
    target: &mut impl Target,
) -> Result<bool, Failure> {
    let mut heights = Vec::new();
    for share in [0.0, 0.001, 0.01, 0.1, 0.3, 0.6, 0.9, 1.0] {
        let point: Vec<f64> = from
            .iter()
            .zip(to)
            .map(|(a, b)| a + share * (b - a))
            .collect();
        heights.push((share, target.log_density(&point)?));
    }
    let slope = |a: (f64, f64), b: (f64, f64)| (b.1 - a.1) / (b.0 - a.0);
    Ok(heights
        .windows(3)
        .all(|three| slope(three[1], three[2]) <= slope(three[0], three[1]) + 0.1))
}
