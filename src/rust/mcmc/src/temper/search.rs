//! Looks for modes in early warm-up, and widens the reference over them.
//!
//! A rung sees no further than the reference reaches. So climbs start both from the hot rungs and
//! from scouts sent out over many orders of distance, and each mode found moves the frontier.

use super::peak::{Peak, width};
use super::rungs::Replica;
use super::{Reference, damaged, saved};
use crate::block::maximise;
use crate::{Differentiable, Failure, Generator, Snapshot, Target};
use distributions::draw::{standard_normal, uniform};
use rand::RngExt;

const MOST_PEAKS: usize = 32;
/// A peak whose log mass falls this far short of the heaviest one's is forgotten.
const NEGLIGIBLE: f64 = 15.0;
/// Scouts go up to this many standard deviations from a known peak.
const FURTHEST: f64 = 1e5;
/// The reference reaches this many standard deviations past each peak.
const MARGIN: f64 = 8.0;
const SCOUTS_PER_SWEEP: usize = 3;

#[derive(Clone, Default)]
pub struct Search {
    /// The heaviest comes first.
    pub peaks: Vec<Peak>,
}

impl Search {
    /// One sweep's climbs. The last of `replicas` is the caller's.
    pub fn advance(
        &mut self,
        rng: &mut Generator,
        reference: &Reference,
        replicas: &[Replica],
        ground: &mut Ground,
    ) -> Result<(), Failure> {
        if self.peaks.is_empty() {
            let own = &replicas[replicas.len() - 1].x;
            for start in std::iter::once(own).chain(&reference.starts) {
                self.climb(start.clone(), ground)?;
            }
        }
        let seen = &replicas[rng.random_range(0..replicas.len())];
        self.climb(seen.x.clone(), ground)?;
        for _ in 0..SCOUTS_PER_SWEEP {
            if let Some(start) = self.scout(rng, &reference.reach) {
                self.climb(start, ground)?;
            }
        }
        Ok(())
    }

    /// A point away from a known peak, at a distance that is uniform on the log scale. Among many
    /// coordinates a random direction seldom meets a given basin, so the directions in which
    /// modes commonly differ get turns too: one coordinate alone, and all by the same step.
    fn scout(&self, rng: &mut Generator, reach: &[f64]) -> Option<Vec<f64>> {
        let home = self.peaks.get(rng.random_range(0..self.peaks.len().max(1)))?;
        let (kind, axis) = (rng.random_range(0..4), rng.random_range(0..reach.len()));
        let (common, remoteness) = (standard_normal(rng).signum(), uniform(rng));
        let mut x = home.centre.clone();
        for (j, spread) in home.spreads().into_iter().enumerate() {
            let direction = match kind {
                0 => common * f64::from(j == axis),
                1 => common,
                _ => standard_normal(rng),
            };
            let furthest = (2.0 * reach[j] / spread).min(FURTHEST);
            x[j] += direction * spread * furthest.powf(remoteness);
        }
        Some(x)
    }

    fn climb(&mut self, x: Vec<f64>, ground: &mut Ground) -> Result<(), Failure> {
        let log_target = ground.target.log_density(&x)?;
        if !log_target.is_finite() {
            return Ok(());
        }
        let mut top = Replica { x, log_target };
        let mut units = match self.peaks.first() {
            Some(peak) => peak.widths.clone(),
            None => vec![1.0; top.x.len()],
        };
        // The units may suit another peak and not this one, so a new peak is climbed in its own.
        for _ in 0..2 {
            ground.ascend(&mut top, &units)?;
            if (self.peaks.iter()).any(|peak| peak.squared_distance(&top.x) < 0.01) {
                return Ok(());
            }
            for (j, unit) in units.iter_mut().enumerate() {
                *unit = width(ground.target, &top, j, *unit)?;
            }
        }
        ground.ascend(&mut top, &units)?;
        self.admit(Peak::measure(ground.target, top, &units)?);
        Ok(())
    }

    fn admit(&mut self, new: Peak) {
        let near = new.centre.len() as f64;
        let is_same = |old: &Peak| {
            old.squared_distance(&new.centre) < near && new.squared_distance(&old.centre) < near
        };
        if self.peaks.iter().any(is_same) || !new.numbers().iter().all(|x| x.is_finite()) {
            return;
        }
        let place = (self.peaks).partition_point(|old| old.log_mass >= new.log_mass);
        self.peaks.insert(place, new);
        let least = self.peaks[0].log_mass - NEGLIGIBLE;
        self.peaks.retain(|peak| peak.log_mass >= least);
        self.peaks.truncate(MOST_PEAKS);
    }

    /// Fits the reference over the peaks, and over `position`, which may lie far from them all.
    pub fn cover(&self, reference: &mut Reference, position: &[f64]) {
        let spreads: Vec<_> = self.peaks.iter().map(Peak::spreads).collect();
        for (j, &here) in position.iter().enumerate().filter(|_| !spreads.is_empty()) {
            let reach = reference.reach[j];
            let margin = |spread: f64| (MARGIN * spread).min(spread + reach);
            let peaks = self.peaks.iter().zip(&spreads);
            let points = peaks.map(|(peak, spreads)| (peak.centre[j], margin(spreads[j])));
            reference.cover(j, points.chain([(here, 0.0)]));
        }
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        let numbers: Vec<f64> = self.peaks.iter().flat_map(Peak::numbers).collect();
        snapshot.put(format!("{prefix}peaks"), numbers);
    }

    pub fn restored(prefix: &str, snapshot: &Snapshot, size: usize) -> Result<Self, Failure> {
        let (name, length) = (format!("{prefix}peaks"), Peak::length(size));
        let numbers = saved(snapshot, &name, |all| all.len().is_multiple_of(length))?;
        let peaks = (numbers.chunks(length)).map(|numbers| Peak::from_numbers(numbers, size));
        let peaks = peaks.collect::<Option<_>>().ok_or_else(|| damaged(&name))?;
        Ok(Self { peaks })
    }
}

/// The target as something to climb.
pub struct Ground<'a> {
    pub target: &'a mut dyn Differentiable,
    /// If not, slopes come from differences.
    pub smooth: bool,
}

impl Ground<'_> {
    fn ascend(&mut self, top: &mut Replica, units: &[f64]) -> Result<(), Failure> {
        let mut z = vec![0.0; units.len()];
        let mut slope = Slope {
            target: self.target,
            smooth: self.smooth,
            origin: &top.x,
            units,
        };
        top.log_target = maximise(&mut z, &mut slope, 100, 1e-4)?;
        top.x = slope.point(&z);
        Ok(())
    }
}

/// The target about a point, in units that make its coordinates alike.
struct Slope<'a> {
    target: &'a mut dyn Differentiable,
    smooth: bool,
    origin: &'a [f64],
    units: &'a [f64],
}

impl Slope<'_> {
    fn point(&self, z: &[f64]) -> Vec<f64> {
        let coordinate = |j: usize| self.origin[j] + self.units[j] * z[j];
        (0..z.len()).map(coordinate).collect()
    }
}

impl Target for Slope<'_> {
    fn log_density(&mut self, z: &[f64]) -> Result<f64, Failure> {
        self.target.log_density(&self.point(z))
    }
}

impl Differentiable for Slope<'_> {
    fn log_density_and_gradient(
        &mut self,
        z: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let mut x = self.point(z);
        if self.smooth {
            let density = self.target.log_density_and_gradient(&x, gradient)?;
            (gradient.iter_mut().zip(self.units)).for_each(|(slope, unit)| *slope *= unit);
            return Ok(density);
        }
        let density = self.target.log_density(&x)?;
        for (j, slope) in gradient.iter_mut().enumerate().filter(|_| density.is_finite()) {
            // The step must outlast the rounding of both the coordinate and the density.
            let share = 1e-5 + 1e-8 * density.abs().sqrt();
            let (here, step) = (x[j], share * self.units[j] + 1e-14 * x[j].abs());
            x[j] += step;
            let rise = self.target.log_density(&x)? - density;
            x[j] = here;
            *slope = match rise.is_finite() {
                true => rise / step * self.units[j],
                false => 0.0,
            };
        }
        Ok(density)
    }
}
