//! A mode's place and shape, measured from densities alone, and exact jumps between modes.

use super::rungs::Replica;
use crate::kernels::draw_from_log_weights;
use crate::{Differentiable, Failure, Generator};
use distributions::draw::standard_exponential;
use distributions::linalg::{cholesky, dot, solve_lower_transposed};

/// The most coordinates whose correlations are measured.
const MAX_DENSE: usize = 32;
/// Of the Student t laws that say which peak a point belongs to.
const DEGREES: f64 = 8.0;
/// A peak is offered jumps as if it had at least this log share of the heaviest one's mass, since
/// the estimates of mass are rough.
const LEAST_LOG_WEIGHT: f64 = -3.0;

#[derive(Clone)]
pub struct Peak {
    pub centre: Vec<f64>,
    /// The standard deviation of each coordinate given the others.
    pub widths: Vec<f64>,
    /// The lower Cholesky factor of the precision in units of `widths`, or nothing for the identity.
    factor: Vec<f64>,
    /// Laplace's estimate, up to a constant.
    pub log_mass: f64,
}

/// The distance along a coordinate at which the gentler side has fallen as a normal does in one
/// standard deviation. It bears kinks, walls and plateaus.
pub fn width(
    target: &mut dyn Differentiable,
    top: &Replica,
    j: usize,
    guess: f64,
) -> Result<f64, Failure> {
    let mut x = top.x.clone();
    let (mut short, mut long, mut step) = (0.0, f64::INFINITY, guess);
    for _ in 0..60 {
        let mut fall = f64::INFINITY;
        for side in [-step, step] {
            x[j] = top.x[j] + side;
            fall = fall.min(top.log_target - target.log_density(&x)?);
        }
        match fall {
            0.25..1.0 => return Ok(step / (2.0 * fall).sqrt()),
            ..0.25 => short = step,
            _ => long = step,
        }
        step = match (short, long) {
            (0.0, _) => step / 4.0,
            (_, f64::INFINITY) => step * 4.0,
            _ if long < 1.1 * short => break,
            _ => (short * long).sqrt(),
        };
    }
    Ok(step)
}

impl Peak {
    /// `guess` is at its widths.
    pub fn measure(
        target: &mut dyn Differentiable,
        top: Replica,
        guess: &[f64],
    ) -> Result<Self, Failure> {
        let size = guess.len();
        let widths = (0..size).map(|j| width(target, &top, j, guess[j]));
        let widths = widths.collect::<Result<Vec<_>, _>>()?;
        let factor = match size <= MAX_DENSE {
            true => Self::factor(target, &top, &widths)?,
            false => Vec::new(),
        };
        let mut peak = Self {
            centre: top.x,
            widths,
            factor,
            log_mass: top.log_target,
        };
        peak.log_mass += peak.log_volume();
        Ok(peak)
    }

    /// From second differences. Where they are not those of a peak, the factor is the identity.
    fn factor(
        target: &mut dyn Differentiable,
        top: &Replica,
        widths: &[f64],
    ) -> Result<Vec<f64>, Failure> {
        const STEP: f64 = 0.1;
        let size = widths.len();
        let mut bend = |axes: &[usize]| -> Result<f64, Failure> {
            let mut fall = 0.0;
            for side in [-STEP, STEP] {
                let mut x = top.x.clone();
                axes.iter().for_each(|&j| x[j] += side * widths[j]);
                fall += top.log_target - target.log_density(&x)?;
            }
            Ok(fall / (STEP * STEP))
        };
        let bends = (0..size).map(|j| bend(&[j]));
        let bends = bends.collect::<Result<Vec<_>, _>>()?;
        let mut factor = identity(size);
        for (i, j) in (0..size).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let cross = 0.5 * (bend(&[i, j])? - bends[i] - bends[j]) / (bends[i] * bends[j]).sqrt();
            (factor[i + size * j], factor[j + size * i]) = (cross, cross);
        }
        let is_peak = factor.iter().all(|x| x.is_finite()) && cholesky(&mut factor, size);
        Ok(if is_peak { factor } else { identity(size) })
    }

    fn pivots(&self) -> impl Iterator<Item = &f64> {
        self.factor.iter().step_by(self.centre.len() + 1)
    }

    fn log_volume(&self) -> f64 {
        let widths: f64 = self.widths.iter().map(|width| width.ln()).sum();
        widths - self.pivots().map(|pivot| pivot.ln()).sum::<f64>()
    }

    fn standardise(&self, x: &[f64]) -> Vec<f64> {
        let scaled = |j: usize| (x[j] - self.centre[j]) / self.widths[j];
        let mut z: Vec<f64> = (0..x.len()).map(scaled).collect();
        for (j, column) in self.factor.chunks(x.len()).enumerate() {
            z[j] = dot(&column[j..], &z[j..]);
        }
        z
    }

    /// What to add to the centre to reach the point that standardises to `z`.
    fn offset(&self, mut z: Vec<f64>) -> Vec<f64> {
        if !self.factor.is_empty() {
            solve_lower_transposed(&self.factor, z.len(), &mut z);
        }
        z.iter().zip(&self.widths).map(|(z, w)| z * w).collect()
    }

    pub fn squared_distance(&self, x: &[f64]) -> f64 {
        let z = self.standardise(x);
        dot(&z, &z)
    }

    /// The marginal standard deviations.
    pub fn spreads(&self) -> Vec<f64> {
        if self.factor.is_empty() {
            return self.widths.clone();
        }
        let size = self.centre.len();
        let mut spreads = vec![0.0_f64; size];
        for unit in identity(size).chunks(size) {
            for (spread, part) in spreads.iter_mut().zip(self.offset(unit.to_vec())) {
                *spread = spread.hypot(part);
            }
        }
        spreads
    }

    /// How many numbers [`Peak::numbers`] gives.
    pub fn length(size: usize) -> usize {
        1 + 2 * size + if size <= MAX_DENSE { size * size } else { 0 }
    }

    pub fn numbers(&self) -> Vec<f64> {
        [&[self.log_mass][..], &self.centre, &self.widths, &self.factor].concat()
    }

    /// `numbers` must be as many as [`Peak::length`] says.
    pub fn from_numbers(numbers: &[f64], size: usize) -> Option<Self> {
        let peak = Self {
            log_mass: numbers[0],
            centre: numbers[1..=size].to_vec(),
            widths: numbers[1 + size..=2 * size].to_vec(),
            factor: numbers[1 + 2 * size..].to_vec(),
        };
        let is_sound = peak.widths.iter().chain(peak.pivots()).all(|&x| x > 0.0);
        is_sound.then_some(peak)
    }
}

fn identity(size: usize) -> Vec<f64> {
    let is_diagonal = |cell: usize| cell.is_multiple_of(size + 1);
    (0..size * size).map(|k| is_diagonal(k).into()).collect()
}

/// Carries a point from the peak that it belongs to, to the like place of another. Powers of a
/// density favour its wide modes, so swaps alone seldom reach a narrow one.
///
/// The first peak is drawn by its share of a mixture at the point, and the second by its weight.
/// The move is then reversible for that mixture, which leaves the test of an independence sampler.
pub fn jump(
    rng: &mut Generator,
    peaks: &[Peak],
    replica: &mut Replica,
    target: &mut dyn Differentiable,
) -> Result<(), Failure> {
    let heaviest = (peaks.iter().map(|peak| peak.log_mass)).fold(f64::MIN, f64::max);
    let weight = |peak: &Peak| (peak.log_mass - heaviest).max(LEAST_LOG_WEIGHT);
    let shares = |x: &[f64]| -> Vec<f64> {
        let power = 0.5 * (DEGREES + x.len() as f64);
        let decay = |peak: &Peak| power * (peak.squared_distance(x) / DEGREES).ln_1p();
        let share = |peak| weight(peak) - peak.log_volume() - decay(peak);
        peaks.iter().map(share).collect()
    };
    let here = shares(&replica.x);
    let from = draw_from_log_weights(rng, &mut here.clone());
    let to = draw_from_log_weights(rng, &mut peaks.iter().map(weight).collect::<Vec<_>>());
    let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) else {
        return Ok(());
    };
    let offset = peaks[to].offset(peaks[from].standardise(&replica.x));
    let x: Vec<f64> = (offset.iter().zip(&peaks[to].centre).map(|(a, b)| a + b)).collect();
    let log_target = target.log_density(&x)?;
    let log_ratio = log_target - replica.log_target + log_sum(&here) - log_sum(&shares(&x));
    if log_ratio + standard_exponential(rng) > 0.0 {
        *replica = Replica { x, log_target };
    }
    Ok(())
}

fn log_sum(logs: &[f64]) -> f64 {
    let largest = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    largest + logs.iter().map(|x| (x - largest).exp()).sum::<f64>().ln()
}
