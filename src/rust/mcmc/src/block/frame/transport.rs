//! A triangular map that carries a standard normal to a skewed, curved or funnel-shaped target.
//!
//! Parno and Marzouk (2018), "Transport map accelerated Markov chain Monte Carlo".

use super::Warp;
use crate::block::stored::stored;
use distributions::linalg::dot;

/// Features stop growing this far out, where the fit has seen no points.
const FEATURE_REACH: f64 = 3.5;

/// `z[first]`, or `z[first] z[second]`, with mean zero under a standard normal.
#[derive(Clone, Copy)]
pub struct Feature {
    pub first: usize,
    pub second: Option<usize>,
}
stored!(Feature { first, second });

impl Feature {
    #[inline]
    pub fn value(self, z: impl Fn(usize) -> f64) -> f64 {
        let held = |i| z(i).clamp(-FEATURE_REACH, FEATURE_REACH);
        match self.second {
            None => held(self.first),
            Some(second) => held(self.first) * held(second) - f64::from(second == self.first),
        }
    }

    fn add_gradient(self, factor: f64, z: &[f64], gradient: &mut [f64]) {
        let held = |i: usize| z[i].clamp(-FEATURE_REACH, FEATURE_REACH);
        let mut add = |i: usize, slope: f64| {
            if z[i].abs() < FEATURE_REACH {
                gradient[i] += factor * slope;
            }
        };
        add(self.first, self.second.map_or(1.0, held));
        if let Some(second) = self.second {
            add(second, held(self.first));
        }
    }
}

#[derive(Clone)]
pub struct Term {
    pub feature: Feature,
    pub coefficient: f64,
}
stored!(Term {
    feature,
    coefficient
});

#[inline]
fn total(terms: &[Term], z: &[f64]) -> f64 {
    terms
        .iter()
        .map(|term| term.coefficient * term.feature.value(|i| z[i]))
        .sum()
}

/// `x[index] = centre + row . e`, where this coordinate's `e = shift + exp(spread) warp(z)`.
///
/// The shift and spread depend on earlier coordinates of `z` alone.
#[derive(Clone)]
pub struct Coordinate {
    pub index: usize,
    pub centre: f64,
    /// A row of a Cholesky factor, up to its diagonal.
    pub row: Vec<f64>,
    pub shift: Vec<Term>,
    pub spread: Vec<Term>,
    pub warp: Warp,
}
stored!(Coordinate {
    index,
    centre,
    row,
    shift,
    spread,
    warp
});

#[derive(Clone)]
pub struct Transport {
    pub leading: Vec<Coordinate>,
    /// The standardised coordinates are only shifted and scaled.
    pub centres: Vec<f64>,
    pub scales: Vec<f64>,
}
stored!(Transport {
    leading,
    centres,
    scales
});

/// What a pass through the map leaves behind for [`Transport::pull_back`].
#[derive(Clone)]
pub struct Trace {
    residuals: Vec<f64>,
    /// For each coordinate: `e - shift`, `de/dz`, and the derivative of the warp's log slope.
    parts: Vec<[f64; 3]>,
}

impl Trace {
    pub fn new(leading: usize) -> Self {
        Self {
            residuals: vec![0.0; leading],
            parts: vec![[0.0; 3]; leading],
        }
    }
}

impl Transport {
    /// Maps `z` to `x`, and returns the log Jacobian up to a constant.
    pub fn push(&self, z: &[f64], x: &mut [f64], trace: &mut Trace) -> f64 {
        let (mut spreads, mut slopes) = (0.0, 1.0);
        for (j, coordinate) in self.leading.iter().enumerate() {
            let [value, slope, bend] = coordinate.warp.apply(z[j]);
            let spread = total(&coordinate.spread, z);
            let scale = if coordinate.spread.is_empty() {
                1.0
            } else {
                spread.exp()
            };
            trace.residuals[j] = total(&coordinate.shift, z) + scale * value;
            trace.parts[j] = [scale * value, scale * slope, bend / slope];
            spreads += spread;
            slopes *= slope;
        }
        for (j, coordinate) in self.leading.iter().enumerate() {
            x[coordinate.index] = coordinate.centre + dot(&coordinate.row, &trace.residuals[..=j]);
        }
        let leading = self.leading.len();
        let lines = self.centres.iter().zip(&self.scales);
        for ((x, z), (centre, scale)) in x[leading..].iter_mut().zip(&z[leading..]).zip(lines) {
            *x = centre + scale * z;
        }
        spreads + slopes.ln()
    }

    /// Finds the `z` that maps to `x`.
    pub fn invert(&self, x: &[f64], z: &mut [f64], trace: &mut Trace) {
        for (j, coordinate) in self.leading.iter().enumerate() {
            let explained = coordinate.centre + dot(&coordinate.row[..j], &trace.residuals[..j]);
            let residual = (x[coordinate.index] - explained) / coordinate.row[j];
            trace.residuals[j] = residual;
            let scale = total(&coordinate.spread, z).exp();
            z[j] = coordinate
                .warp
                .invert((residual - total(&coordinate.shift, z)) / scale);
        }
        let leading = self.leading.len();
        let lines = self.centres.iter().zip(&self.scales);
        for ((z, x), (centre, scale)) in z[leading..].iter_mut().zip(&x[leading..]).zip(lines) {
            *z = (x - centre) / scale;
        }
    }

    /// The gradient in `z` of the log density plus the log Jacobian, after a `push` of the same `z`.
    pub fn pull_back(&self, z: &[f64], gradient: &[f64], trace: &Trace, out: &mut [f64]) {
        let leading = self.leading.len();
        out[..leading].fill(0.0);
        for coordinate in &self.leading {
            let slope = gradient[coordinate.index];
            for (out, entry) in out.iter_mut().zip(&coordinate.row) {
                *out += slope * entry;
            }
        }
        // Terms only reach back, to entries that this loop has already converted.
        for (j, coordinate) in self.leading.iter().enumerate() {
            let (slope, [deviation, stretch, bend]) = (out[j], trace.parts[j]);
            out[j] = slope * stretch + bend;
            for term in &coordinate.shift {
                term.feature.add_gradient(term.coefficient * slope, z, out);
            }
            for term in &coordinate.spread {
                term.feature
                    .add_gradient(term.coefficient * (slope * deviation + 1.0), z, out);
            }
        }
        for ((out, slope), scale) in out[leading..]
            .iter_mut()
            .zip(&gradient[leading..])
            .zip(&self.scales)
        {
            *out = slope * scale;
        }
    }
}
