//! Finds mass that has no top of its own: shelves, and the arms of a bent posterior.

use super::ascent::ascend;
use super::ground::Ground;
use super::starts::furthest;
use crate::temper::settings::SETTINGS;
use crate::temper::{Mode, Point};
use crate::{Failure, Target};

/// A stretch that is low but so long that it may outweigh the top, as where the data cease to bear on
/// a coordinate with a vague prior. It need have no top of its own.
pub struct Shelf {
    pub point: Point,
    pub axis: usize,
    /// It has no weight unless moving the other coordinates raises it to this.
    pub least_height: f64,
}

/// Among offsets in widths and their heights, in order: where the mass for each order of distance,
/// having fallen, has risen again the highest.
pub fn shelf(line: &[(f64, f64)]) -> Option<(f64, f64)> {
    let settings = &SETTINGS.search;
    let mass = |&(offset, height): &(f64, f64)| height + offset.abs().ln();
    let (below, above) = line.split_at(line.partition_point(|point| point.0 < 0.0));
    let risen = |side: &mut dyn Iterator<Item = &(f64, f64)>| -> Vec<(f64, f64)> {
        let mut lowest = f64::INFINITY;
        let far = side.filter(|point| point.0.abs() > 1.0 && point.1.is_finite());
        far.filter(|point| {
            lowest = lowest.min(mass(point));
            mass(point) > lowest + settings.shelf_rise
        })
        .copied()
        .collect()
    };
    let all = [risen(&mut below.iter().rev()), risen(&mut above.iter())].concat();
    all.into_iter().max_by(|a, b| mass(a).total_cmp(&mass(b)))
}

/// Whether the density at a point is far above what a mode's fit gives it.
pub fn is_missed_by(mode: &Mode, point: &Point) -> bool {
    point.log_target - mode.log_mass - mode.log_density(&point.x) > SETTINGS.search.deficit
}

/// Walks out from a top along each coordinate while the others climb, and adds the places on those
/// ridges that have mass, but that the top's fit misses.
pub fn follow_arms(
    ground: &mut Ground,
    (home, height): (&Mode, f64),
    reach: &[f64],
    shelves: &mut Vec<Shelf>,
) -> Result<(), Failure> {
    let settings = &SETTINGS.search;
    for (axis, spread) in home.spreads().into_iter().enumerate() {
        let mut units = home.widths.clone();
        units[axis] = 0.0;
        for side in [-spread, spread] {
            let (mut x, mut distance) = (home.centre.clone(), settings.scan_ratio);
            while distance < furthest(reach[axis], spread) {
                x[axis] = home.centre[axis] + side * distance;
                let mut point = Point {
                    log_target: ground.log_density(&x)?,
                    x,
                };
                if !point.log_target.is_finite() {
                    break;
                }
                ascend(ground, &mut point, &units)?;
                let log_share = point.log_target - height + distance.ln();
                if log_share < -SETTINGS.weighing.negligible {
                    break;
                }
                (x, distance) = (point.x.clone(), distance * settings.scan_ratio);
                if log_share > -settings.lightest_arm && is_missed_by(home, &point) {
                    shelves.push(Shelf {
                        point,
                        axis,
                        least_height: f64::MIN,
                    });
                }
            }
        }
    }
    Ok(())
}
