//! The law at the hot end of the ladder: a Student t for each coordinate.

use super::settings::SETTINGS;
use super::{Mode, saved};
use crate::{Failure, Generator, Snapshot};
use distributions::draw::{standard_gamma, standard_normal};

const DEGREES: f64 = SETTINGS.reference.degrees;
/// Centres and scales stay within this, and scales above its inverse, so that no square overflows.
pub(super) const LARGEST: f64 = 1e120;

/// A proper law with heavy tails. By Hölder's inequality every rung between it and a proper target
/// is proper too, even where the powers of the target alone are not.
#[derive(Clone, Debug)]
pub struct Reference {
    centre: Vec<f64>,
    scale: Vec<f64>,
}

impl Reference {
    pub fn new(mut centre: Vec<f64>, mut scale: Vec<f64>) -> Self {
        assert_eq!(centre.len(), scale.len(), "a scale for each centre");
        (centre.iter_mut()).for_each(|x| *x = x.clamp(-LARGEST, LARGEST));
        (scale.iter_mut()).for_each(|x| *x = x.clamp(1.0 / LARGEST, LARGEST));
        Self { centre, scale }
    }

    /// Has `position`, and each mode with a margin, within one scale of its centre.
    /// `reach` is as in [`Quest`](super::Quest).
    pub fn covering(modes: &[Mode], position: &[f64], reach: &[f64]) -> Self {
        let settings = &SETTINGS.reference;
        let spreads: Vec<_> = modes.iter().map(Mode::spreads).collect();
        let span = |j: usize| {
            let own = settings.blind_margin.min(reach[j]) * f64::from(modes.is_empty());
            let (mut low, mut high) = (position[j] - own, position[j] + own);
            for (mode, spreads) in modes.iter().zip(&spreads) {
                let margin = (settings.margin * spreads[j]).min(spreads[j] + reach[j]);
                low = low.min(mode.centre[j] - margin).max(-LARGEST);
                high = high.max(mode.centre[j] + margin).min(LARGEST);
            }
            (0.5 * (low + high), 0.5 * (high - low))
        };
        let (centre, scale) = (0..position.len()).map(span).unzip();
        Self::new(centre, scale)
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
        for ((slope, z), scale) in gradient
            .iter_mut()
            .zip(self.standardise(x))
            .zip(&self.scale)
        {
            *slope -= weight * (DEGREES + 1.0) * z / ((DEGREES + z * z) * scale);
        }
    }

    pub(super) fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        snapshot.put(format!("{prefix}centre"), self.centre());
        snapshot.put(format!("{prefix}scale"), self.scale());
    }

    pub(super) fn restored(
        prefix: &str,
        snapshot: &Snapshot,
        size: usize,
    ) -> Result<Self, Failure> {
        let read = |name: &str, least: f64| {
            let is_sound = |values: &[f64]| {
                values.len() == size && values.iter().all(|x| (least..=LARGEST).contains(x))
            };
            saved(snapshot, &format!("{prefix}{name}"), is_sound).map(<[f64]>::to_vec)
        };
        Ok(Self::new(
            read("centre", -LARGEST)?,
            read("scale", 1.0 / LARGEST)?,
        ))
    }
}
