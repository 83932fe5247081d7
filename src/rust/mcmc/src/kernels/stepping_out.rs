//! One slice update by stepping out and shrinkage (Neal 2003, "Slice sampling", figures 3 and 5).

use crate::Generator;
use rand::RngExt;
use rand_distr::Exp1;

/// Shrinkage gives up after this many points and stays put. The reverse move would have refused as
/// many, so giving up keeps the target invariant.
pub(super) const MAX_SHRINKS: u32 = 128;

/// The points whose log density reaches a level drawn under the current one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Level(f64);

impl Level {
    pub(super) fn draw(rng: &mut Generator, log_density: f64) -> Self {
        Self((log_density - rng.sample::<f64, _>(Exp1)).max(f64::MIN))
    }

    /// False for NaN and `-inf`.
    pub(super) fn admits(self, log_density: f64) -> bool {
        log_density >= self.0
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    Left,
    Right,
    Shrink,
    GiveUp,
    #[default]
    Done,
}

/// A slice update that its caller drives, so that many can advance in lockstep.
///
/// Until [`is_done`](Self::is_done), evaluate the log density at [`point`](Self::point) and
/// [`feed`](Self::feed) it. The last point evaluated is always the new value. The default is done.
#[derive(Clone, Copy, Debug, Default)]
pub struct SteppingOut {
    origin: f64,
    level: Level,
    width: f64,
    lower: f64,
    upper: f64,
    left: f64,
    right: f64,
    point: f64,
    log_density: f64,
    left_steps: u32,
    right_steps: u32,
    shrinks: u32,
    open_ends: u8,
    phase: Phase,
}

impl SteppingOut {
    /// Starts from `x`, which lies within `lower` and `upper`; no point beyond them is asked for.
    ///
    /// The interval grows to at most `max_widths` widths. With 1, it only shrinks.
    #[inline]
    pub fn start(
        rng: &mut Generator,
        x: f64,
        log_density: f64,
        width: f64,
        (lower, upper): (f64, f64),
        max_widths: u32,
    ) -> Self {
        let level = Level::draw(rng, log_density);
        let (left, right) = if width >= upper - lower {
            (lower, upper)
        } else {
            let left = x - width * rng.random::<f64>();
            (left, (left + width).max(x))
        };
        let steps = max_widths.max(1) - 1;
        let left_steps = rng.random_range(0..=steps);
        let mut update = Self {
            origin: x,
            level,
            width,
            lower,
            upper,
            left,
            right,
            left_steps,
            right_steps: steps - left_steps,
            ..Self::default()
        };
        update.try_left(rng);
        update
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.phase == Phase::Done
    }

    /// The point to evaluate next, or the new value once done.
    #[inline]
    pub fn point(&self) -> f64 {
        self.point
    }

    /// The log density at the new value, once done.
    #[inline]
    pub fn log_density(&self) -> f64 {
        self.log_density
    }

    /// How far the update moved, once done.
    #[inline]
    pub fn jump(&self) -> f64 {
        (self.point - self.origin).abs()
    }

    /// Whether the step limit, and not the density, stopped the interval at both ends.
    pub fn hit_limit(&self) -> bool {
        self.open_ends == 2
    }

    /// Takes the log density at [`point`](Self::point). NaN counts as `-inf`. Does nothing once done.
    #[inline]
    pub fn feed(&mut self, rng: &mut Generator, log_density: f64) {
        let inside = self.level.admits(log_density);
        match (self.phase, inside) {
            (Phase::Left, true) => {
                self.left -= self.width;
                self.left_steps -= 1;
                self.try_left(rng);
            }
            (Phase::Left, false) => self.try_right(rng),
            (Phase::Right, true) => {
                self.right += self.width;
                self.right_steps -= 1;
                self.try_right(rng);
            }
            (Phase::Right, false) => self.propose(rng),
            (Phase::Shrink, true) | (Phase::GiveUp, _) => {
                self.log_density = log_density;
                self.phase = Phase::Done;
            }
            (Phase::Shrink, false) => {
                if self.point < self.origin {
                    self.left = self.point;
                } else {
                    self.right = self.point;
                }
                self.shrinks += 1;
                self.propose(rng);
            }
            (Phase::Done, _) => {}
        }
    }

    #[inline]
    fn try_left(&mut self, rng: &mut Generator) {
        if self.left <= self.lower {
            self.left = self.lower;
        } else if self.left_steps > 0 {
            (self.phase, self.point) = (Phase::Left, self.left);
            return;
        } else {
            self.open_ends += 1;
        }
        self.try_right(rng);
    }

    #[inline]
    fn try_right(&mut self, rng: &mut Generator) {
        if self.right >= self.upper {
            self.right = self.upper;
        } else if self.right_steps > 0 {
            (self.phase, self.point) = (Phase::Right, self.right);
            return;
        } else {
            self.open_ends += 1;
        }
        self.propose(rng);
    }

    #[inline]
    fn propose(&mut self, rng: &mut Generator) {
        let point = self.left + (self.right - self.left) * rng.random::<f64>();
        // Rounding can land on a bound, where a density may have a pole.
        let interior = self.lower < point && point < self.upper;
        (self.phase, self.point) = if interior && self.shrinks < MAX_SHRINKS {
            (Phase::Shrink, point)
        } else {
            (Phase::GiveUp, self.origin)
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{CASES, UNBOUNDED, assert_invariant, generator};

    fn update(
        rng: &mut Generator,
        density: impl Fn(f64) -> f64,
        x: f64,
        width: f64,
        bounds: (f64, f64),
        max_widths: u32,
    ) -> (SteppingOut, u32) {
        let mut slice = SteppingOut::start(rng, x, density(x), width, bounds, max_widths);
        let (mut evaluations, mut last) = (0, f64::NAN);
        while !slice.is_done() {
            last = slice.point();
            assert!(bounds.0 < last && last < bounds.1);
            slice.feed(rng, density(last));
            evaluations += 1;
        }
        assert_eq!(slice.point(), last);
        (slice, evaluations)
    }

    #[test]
    fn exact_draws_stay_exact() {
        for case in CASES {
            for (width, max_widths) in [(0.3, 4), (1.0, 50), (4.0, 1), (30.0, 2)] {
                assert_invariant(case, |rng, x| {
                    let density = case.log_density;
                    let (slice, _) = update(rng, density, x, width, case.bounds, max_widths);
                    assert_eq!(slice.log_density(), density(slice.point()));
                    slice.point()
                });
            }
        }
    }

    #[test]
    fn a_flat_density_stops_at_the_step_limit() {
        let (slice, evaluations) = update(&mut generator(), |_| 0.0, 0.0, 1.0, UNBOUNDED, 20);
        assert!(slice.hit_limit());
        assert_eq!(evaluations, 20);
    }

    #[test]
    fn a_spike_leaves_the_point_where_it_was() {
        let spike = |x| if x == 0.0 { 0.0 } else { f64::NAN };
        let (slice, evaluations) = update(&mut generator(), spike, 0.0, 1.0, UNBOUNDED, 1);
        assert_eq!((slice.point(), slice.log_density()), (0.0, 0.0));
        assert_eq!(evaluations, MAX_SHRINKS + 1);
    }
}
