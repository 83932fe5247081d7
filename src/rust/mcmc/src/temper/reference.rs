//! The law at the hot end of the ladder: a Student t for each coordinate.

use super::saved;
use crate::{Failure, Generator, Snapshot};
use distributions::draw::{standard_gamma, standard_normal};

const DEGREES: f64 = 4.0;
/// Centres and scales stay within this, and scales above its inverse, so that no square overflows.
pub(super) const LARGEST: f64 = 1e120;
/// The scale about starting values, until warm-up knows better.
const FIRST_SCALE: f64 = 10.0;

/// A proper law with heavy tails. By Hölder's inequality every rung between it and a proper target
/// is proper too, even where the powers of the target alone are not.
#[derive(Clone, Debug)]
pub struct Reference {
    centre: Vec<f64>,
    scale: Vec<f64>,
    /// Both are empty for a reference that warm-up leaves alone.
    pub(super) starts: Vec<Vec<f64>>,
    pub(super) reach: Vec<f64>,
}

impl Reference {
    /// A reference that stays as given.
    pub fn new(centre: Vec<f64>, scale: Vec<f64>) -> Self {
        assert_eq!(centre.len(), scale.len(), "a scale for each centre");
        let mut this = Self {
            centre,
            scale,
            starts: Vec::new(),
            reach: Vec::new(),
        };
        for j in 0..this.dimension() {
            this.set(j, this.centre[j], this.scale[j]);
        }
        this
    }

    /// A reference that warm-up widens over the modes that it finds, from `starts` (one at least)
    /// and elsewhere. `reach` limits how far beyond them it looks in each coordinate: infinity will
    /// do, unless the coordinate is a logarithm.
    pub fn around(starts: Vec<Vec<f64>>, reach: Vec<f64>) -> Self {
        let fits = |start: &Vec<f64>| start.len() == reach.len();
        assert!(!starts.is_empty() && starts.iter().all(fits), "starts");
        let mut this = Self::new(starts[0].clone(), reach.clone());
        for (j, reach) in reach.iter().enumerate() {
            let margin = FIRST_SCALE.min(*reach);
            this.cover(j, starts.iter().map(|start| (start[j], margin)));
        }
        Self {
            starts,
            reach,
            ..this
        }
    }

    fn set(&mut self, j: usize, centre: f64, scale: f64) {
        self.centre[j] = centre.clamp(-LARGEST, LARGEST);
        self.scale[j] = scale.clamp(1.0 / LARGEST, LARGEST);
    }

    /// Puts each of some points, with its margin, within one scale of a coordinate's centre.
    pub(super) fn cover(&mut self, j: usize, points: impl Iterator<Item = (f64, f64)>) {
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for (point, margin) in points {
            (low, high) = (low.min(point - margin), high.max(point + margin));
        }
        if (high - low).is_finite() {
            self.set(j, 0.5 * (low + high), 0.5 * (high - low));
        }
    }

    pub fn dimension(&self) -> usize {
        self.centre.len()
    }

    pub fn centre(&self) -> &[f64] {
        &self.centre
    }

    pub fn scale(&self) -> &[f64] {
        &self.scale
    }

    pub fn draw(&self, rng: &mut Generator, x: &mut [f64]) {
        for (j, value) in x.iter_mut().enumerate() {
            *value = self.draw_coordinate(rng, j);
        }
    }

    pub(super) fn draw_coordinate(&self, rng: &mut Generator, j: usize) -> f64 {
        let precision = standard_gamma(rng, 0.5 * DEGREES) / (0.5 * DEGREES);
        self.centre[j] + self.scale[j] * standard_normal(rng) / precision.sqrt()
    }

    fn standardise<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let laws = self.centre.iter().zip(&self.scale);
        (x.iter().zip(laws)).map(|(x, (centre, scale))| (x - centre) / scale)
    }

    /// Up to a constant.
    pub fn log_density(&self, x: &[f64]) -> f64 {
        let terms = self.standardise(x).map(|z| (z * z / DEGREES).ln_1p());
        -0.5 * (DEGREES + 1.0) * terms.sum::<f64>()
    }

    /// Adds `weight` times the gradient of the log density.
    pub fn add_gradient(&self, x: &[f64], weight: f64, gradient: &mut [f64]) {
        for ((slope, z), scale) in gradient.iter_mut().zip(self.standardise(x)).zip(&self.scale) {
            *slope -= weight * (DEGREES + 1.0) * z / ((DEGREES + z * z) * scale);
        }
    }

    pub(super) fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        snapshot.put(format!("{prefix}centre"), self.centre());
        snapshot.put(format!("{prefix}scale"), self.scale());
    }

    pub(super) fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        for (name, values, least) in [
            ("centre", &mut self.centre, -LARGEST),
            ("scale", &mut self.scale, 1.0 / LARGEST),
        ] {
            let is_sound = |saved: &[f64]| {
                saved.len() == values.len() && saved.iter().all(|x| (least..=LARGEST).contains(x))
            };
            *values = saved(snapshot, &format!("{prefix}{name}"), is_sound)?.to_vec();
        }
        Ok(())
    }
}
