//! One slice update by doubling and shrinkage (Neal 2003, "Slice sampling", figures 4 to 6).

use super::stepping_out::{Level, MAX_SHRINKS};
use crate::{Failure, Generator};
use rand::RngExt;

/// Where a slice update ended.
pub(super) struct Landing {
    pub x: f64,
    pub log_density: f64,
    /// Whether the limit on growth, and not the density, stopped the interval at both ends.
    pub hit_limit: bool,
}

/// An end of the interval. It is evaluated only when the answer matters, and at most once.
#[derive(Clone, Copy)]
struct End {
    x: f64,
    inside: Option<bool>,
}

impl End {
    fn at(x: f64) -> Self {
        Self { x, inside: None }
    }
}

struct Doubling<F> {
    density: F,
    level: Level,
    origin: f64,
}

pub(super) fn double(
    rng: &mut Generator,
    density: impl FnMut(f64) -> Result<f64, Failure>,
    (origin, log_density): (f64, f64),
    width: f64,
    max_doublings: u32,
) -> Result<Landing, Failure> {
    let level = Level::draw(rng, log_density);
    let mut slice = Doubling {
        density,
        level,
        origin,
    };
    let left = origin - width * rng.random::<f64>();
    let mut ends = [End::at(left), End::at((left + width).max(origin))];
    let mut doublings = 0;
    while doublings < max_doublings && slice.either_inside(&mut ends)? {
        let side = usize::from(rng.random::<bool>());
        ends[side] = End::at(2.0 * ends[side].x - ends[1 - side].x);
        doublings += 1;
    }
    let mut landing = Landing {
        x: origin,
        log_density,
        hit_limit: doublings == max_doublings
            && slice.inside(&mut ends[0])?
            && slice.inside(&mut ends[1])?,
    };
    let mut range = ends.map(|end| end.x);
    for _ in 0..MAX_SHRINKS {
        let x = range[0] + (range[1] - range[0]) * rng.random::<f64>();
        let log_density = (slice.density)(x)?;
        if level.admits(log_density) && slice.is_reversible(x, ends, doublings)? {
            (landing.x, landing.log_density) = (x, log_density);
            break;
        }
        range[usize::from(x >= origin)] = x;
    }
    Ok(landing)
}

impl<F: FnMut(f64) -> Result<f64, Failure>> Doubling<F> {
    fn inside(&mut self, end: &mut End) -> Result<bool, Failure> {
        if end.inside.is_none() {
            end.inside = Some(self.level.admits((self.density)(end.x)?));
        }
        Ok(end.inside == Some(true))
    }

    fn either_inside(&mut self, ends: &mut [End; 2]) -> Result<bool, Failure> {
        Ok(ends.iter().any(|end| end.inside == Some(true))
            || self.inside(&mut ends[0])?
            || self.inside(&mut ends[1])?)
    }

    /// The acceptance test: doubling from `x` must not have stopped short of this interval.
    fn is_reversible(
        &mut self,
        x: f64,
        mut ends: [End; 2],
        doublings: u32,
    ) -> Result<bool, Failure> {
        let mut parted = false;
        for _ in 0..doublings {
            let middle = 0.5 * (ends[0].x + ends[1].x);
            parted |= (self.origin < middle) != (x < middle);
            ends[usize::from(x < middle)] = End::at(middle);
            if parted && !self.either_inside(&mut ends)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
