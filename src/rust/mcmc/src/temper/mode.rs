//! A mode's place, shape and mass, and the Student t law that stands for it.

use super::settings::SETTINGS;
use crate::Generator;
use distributions::draw::{standard_gamma, standard_normal};
use distributions::linalg::{
    axpy, cholesky, dot, inverse_from_cholesky, solve_lower, solve_lower_transposed,
};
use distributions::special::ln_gamma;
use std::f64::consts::{PI, TAU};

#[derive(Clone, Debug)]
pub struct Mode {
    /// The top, or the mean if the top is far from the mass.
    pub centre: Vec<f64>,
    /// The log of the target's integral over the mode.
    pub log_mass: f64,
    /// The effective share of the importance draws behind `log_mass`, or zero if there were none.
    /// A low one means a poor fit, and a mass that is more likely too low than too high.
    pub efficiency: f64,
    /// A unit for each coordinate.
    pub(super) widths: Vec<f64>,
    /// The lower Cholesky factor of the precision in those units, or nothing for the identity.
    factor: Vec<f64>,
    /// The log density of the Student t at its centre.
    log_summit: f64,
}

pub(super) fn is_dense(size: usize) -> bool {
    size <= SETTINGS.fit.most_dense
}

fn degrees(size: usize) -> f64 {
    SETTINGS.fit.degrees + SETTINGS.fit.degrees_per_coordinate * size as f64
}

pub(super) fn identity(size: usize) -> Vec<f64> {
    let is_diagonal = |cell: usize| cell.is_multiple_of(size + 1);
    (0..size * size).map(|k| is_diagonal(k).into()).collect()
}

impl Mode {
    /// `precision` is in units of `widths`. Where it is not that of a peak, the identity stands in.
    /// The mass is Laplace's estimate, for a log density of `height` at the centre.
    pub(super) fn new(
        centre: Vec<f64>,
        widths: Vec<f64>,
        precision: Vec<f64>,
        height: f64,
    ) -> Self {
        let (size, mut factor) = (centre.len(), precision);
        let is_finite = factor.iter().all(|x| x.is_finite());
        if is_dense(size) && !(is_finite && cholesky(&mut factor, size)) {
            factor = identity(size);
        }
        let mut mode = Self::assemble(centre, widths, factor);
        mode.log_mass = height + mode.log_volume() + 0.5 * size as f64 * TAU.ln();
        mode
    }

    fn assemble(centre: Vec<f64>, widths: Vec<f64>, factor: Vec<f64>) -> Self {
        let (half, degrees) = (0.5 * centre.len() as f64, degrees(centre.len()));
        let gammas = ln_gamma(0.5 * degrees + half) - ln_gamma(0.5 * degrees);
        let mut mode = Self {
            centre,
            log_mass: 0.0,
            efficiency: 0.0,
            widths,
            factor,
            log_summit: gammas - half * (degrees * PI).ln(),
        };
        mode.log_summit -= mode.log_volume();
        mode
    }

    /// The fit with the moments of `draws`, whose mass is yet to be estimated.
    pub(super) fn of_draws(draws: &[Vec<f64>]) -> Option<Self> {
        let (size, count) = (draws.first()?.len(), draws.len() as f64);
        let mean =
            |term: &dyn Fn(&[f64]) -> f64| draws.iter().map(|x| term(x)).sum::<f64>() / count;
        let centre: Vec<f64> = (0..size).map(|j| mean(&|x| x[j])).collect();
        let covariance = |i: usize, j: usize| mean(&|x| (x[i] - centre[i]) * (x[j] - centre[j]));
        let widths: Vec<f64> = (0..size).map(|j| covariance(j, j).sqrt()).collect();
        let mut precision = Vec::new();
        if is_dense(size) {
            let correlation = |i: usize, j: usize| covariance(i, j) / (widths[i] * widths[j]);
            let mut factor: Vec<f64> = (0..size * size)
                .map(|cell| correlation(cell % size, cell / size))
                .collect();
            precision = identity(size);
            if factor.iter().all(|x| x.is_finite()) && cholesky(&mut factor, size) {
                inverse_from_cholesky(&factor, size, &mut precision);
            }
        }
        Some(Self::new(centre, widths, precision, 0.0)).filter(Self::is_sound)
    }

    pub(super) fn is_sound(&self) -> bool {
        self.numbers().iter().all(|x| x.is_finite())
            && self.widths.iter().chain(self.pivots()).all(|&x| x > 0.0)
    }

    fn pivots(&self) -> impl Iterator<Item = &f64> {
        self.factor.iter().step_by(self.centre.len() + 1)
    }

    fn log_volume(&self) -> f64 {
        let widths: f64 = self.widths.iter().map(|width| width.ln()).sum();
        widths - self.pivots().map(|pivot| pivot.ln()).sum::<f64>()
    }

    pub(super) fn standardise(&self, x: &[f64]) -> Vec<f64> {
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
        z.iter_mut().zip(&self.widths).for_each(|(z, w)| *z *= w);
        z
    }

    /// The point that is to this mode as `x` is to `other`.
    pub(super) fn counterpart(&self, other: &Self, x: &[f64]) -> Vec<f64> {
        self.place(other.standardise(x))
    }

    fn place(&self, z: Vec<f64>) -> Vec<f64> {
        let mut x = self.offset(z);
        axpy(1.0, &self.centre, &mut x);
        x
    }

    /// Turns a gradient into one with respect to the standardised point.
    pub(super) fn standardise_gradient(&self, gradient: &mut [f64]) {
        (gradient.iter_mut().zip(&self.widths)).for_each(|(slope, width)| *slope *= width);
        if !self.factor.is_empty() {
            solve_lower(&self.factor, gradient.len(), gradient);
        }
    }

    /// The inverse of [`Mode::standardise_gradient`].
    pub(super) fn restore_gradient(&self, gradient: &mut [f64]) {
        for (j, column) in self.factor.chunks(gradient.len()).enumerate().rev() {
            let slope = std::mem::take(&mut gradient[j]);
            axpy(slope, &column[j..], &mut gradient[j..]);
        }
        (gradient.iter_mut().zip(&self.widths)).for_each(|(slope, width)| *slope /= width);
    }

    /// From the centre, in standard deviations.
    pub fn squared_distance(&self, x: &[f64]) -> f64 {
        let z = self.standardise(x);
        dot(&z, &z)
    }

    /// Whether `x` is no further out than a typical draw.
    pub(super) fn covers(&self, x: &[f64]) -> bool {
        self.squared_distance(x) < x.len() as f64 + 1.0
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

    /// From the Student t.
    pub fn draw(&self, rng: &mut Generator) -> Vec<f64> {
        let half = 0.5 * degrees(self.centre.len());
        let scale = (half / standard_gamma(rng, half)).sqrt();
        let z = self.centre.iter().map(|_| scale * standard_normal(rng));
        self.place(z.collect())
    }

    /// Of the Student t.
    pub(super) fn log_density(&self, x: &[f64]) -> f64 {
        let degrees = degrees(x.len());
        let decay = (self.squared_distance(x) / degrees).ln_1p();
        self.log_summit - 0.5 * (degrees + x.len() as f64) * decay
    }

    /// Adds `weight` times the gradient of [`Mode::log_density`].
    pub(super) fn add_gradient(&self, x: &[f64], weight: f64, gradient: &mut [f64]) {
        let (mut z, degrees) = (self.standardise(x), degrees(x.len()));
        let pull = (degrees + x.len() as f64) / (degrees + dot(&z, &z));
        self.restore_gradient(&mut z);
        axpy(-weight * pull, &z, gradient);
    }

    /// How many numbers [`Mode::numbers`] gives.
    pub(super) fn length(size: usize) -> usize {
        2 + 2 * size + if is_dense(size) { size * size } else { 0 }
    }

    pub(super) fn numbers(&self) -> Vec<f64> {
        let figures = [self.log_mass, self.efficiency];
        [&figures[..], &self.centre, &self.widths, &self.factor].concat()
    }

    /// `numbers` must be as many as [`Mode::length`] says.
    pub(super) fn from_numbers(numbers: &[f64], size: usize) -> Option<Self> {
        let (centre, rest) = numbers[2..].split_at(size);
        let (widths, factor) = rest.split_at(size);
        let mut mode = Self::assemble(centre.to_vec(), widths.to_vec(), factor.to_vec());
        (mode.log_mass, mode.efficiency) = (numbers[0], numbers[1]);
        mode.is_sound().then_some(mode)
    }
}
