//! A triangular map that carries a standard normal to a skewed, curved or funnel-shaped target.
//!
//! Parno and Marzouk (2018), "Transport map accelerated Markov chain Monte Carlo".

use super::{Feature, Followers, Trail, Warp};
use crate::block::stored::stored;
use distributions::linalg::{axpy, dot};

/// `x[index] = centre + row . e`, and its `e = offset + lean . e + shift . f + exp(spread . f) warp(z)`.
///
/// `lean` runs over the earlier coordinates of `e`, and `shift` and `spread` over the first of the
/// transport's features `f`, which read only those. Any of the three may be empty.
#[derive(Clone)]
pub struct Coordinate {
    pub index: usize,
    pub centre: f64,
    /// A row of a Cholesky factor, up to its diagonal.
    pub row: Vec<f64>,
    pub offset: f64,
    pub lean: Vec<f64>,
    pub shift: Vec<f64>,
    pub spread: Vec<f64>,
    pub warp: Warp,
}
stored!(Coordinate {
    index,
    centre,
    row,
    offset,
    lean,
    shift,
    spread,
    warp
});

#[derive(Clone, Default)]
pub struct Transport {
    pub leading: Vec<Coordinate>,
    /// In the order of their parents.
    pub features: Vec<Feature>,
    pub followers: Followers,
}
stored!(Transport {
    leading,
    features,
    followers
});

/// What a pass through the map leaves behind for [`Transport::pull_back`].
#[derive(Clone)]
pub struct Trace {
    residuals: Vec<f64>,
    features: Vec<f64>,
    feature_slopes: Vec<f64>,
    /// For each coordinate: the warp's part of `e`, its slope, and the derivative of its log slope.
    parts: Vec<[f64; 3]>,
    /// The gradient in the leading coordinates, with the followers carried along.
    gradient: Vec<f64>,
    pub trail: Trail,
}

impl Trace {
    pub fn new(leading: usize) -> Self {
        Self {
            residuals: vec![0.0; leading],
            features: Vec::new(),
            feature_slopes: Vec::new(),
            parts: vec![[0.0; 3]; leading],
            gradient: vec![0.0; leading],
            trail: Trail::default(),
        }
    }
}

impl Transport {
    /// The offset and log scale of a coordinate's warp, once the earlier residuals are traced.
    #[inline]
    fn placement(&self, coordinate: &Coordinate, trace: &mut Trace) -> (f64, f64) {
        let Trace {
            residuals,
            features,
            ..
        } = trace;
        let count = coordinate.shift.len();
        for feature in &self.features[features.len()..count] {
            features.push(feature.value(|i| residuals[i]));
        }
        let lean = dot(&coordinate.lean, &residuals[..coordinate.lean.len()]);
        (
            coordinate.offset + lean + dot(&coordinate.shift, features),
            dot(&coordinate.spread, features),
        )
    }

    /// Maps `z` to `x`, and returns the log Jacobian up to a constant.
    pub fn push(&self, z: &[f64], x: &mut [f64], trace: &mut Trace) -> f64 {
        let (mut spreads, mut slopes) = (0.0, 1.0);
        trace.features.clear();
        for (j, coordinate) in self.leading.iter().enumerate() {
            let [value, slope, bend] = coordinate.warp.apply(z[j]);
            let (offset, spread) = self.placement(coordinate, trace);
            let scale = if coordinate.spread.is_empty() {
                1.0
            } else {
                spread.exp()
            };
            trace.residuals[j] = offset + scale * value;
            trace.parts[j] = [scale * value, scale * slope, bend / slope];
            spreads += spread;
            slopes *= slope;
        }
        for (j, coordinate) in self.leading.iter().enumerate() {
            x[coordinate.index] = coordinate.centre + dot(&coordinate.row, &trace.residuals[..=j]);
        }
        let (head, tail) = x.split_at_mut(self.leading.len());
        if !tail.is_empty() {
            (self.followers).push(head, &z[head.len()..], tail, &mut trace.trail);
        }
        spreads + slopes.ln() + trace.trail.log_jacobian
    }

    /// Finds the `z` that maps to `x`.
    pub fn invert(&self, x: &[f64], z: &mut [f64], trace: &mut Trace) {
        trace.features.clear();
        for (j, coordinate) in self.leading.iter().enumerate() {
            let explained = coordinate.centre + dot(&coordinate.row[..j], &trace.residuals[..j]);
            trace.residuals[j] = (x[coordinate.index] - explained) / coordinate.row[j];
            let (offset, spread) = self.placement(coordinate, trace);
            z[j] = coordinate
                .warp
                .invert((trace.residuals[j] - offset) * (-spread).exp())
                .0;
        }
        let (head, tail) = x.split_at(self.leading.len());
        if !tail.is_empty() {
            (self.followers).invert(head, tail, &mut z[head.len()..], &mut trace.trail);
        }
    }

    /// The gradient in `z` of the log density plus the log Jacobian, at the last `push`.
    pub fn pull_back(&self, gradient: &[f64], trace: &mut Trace, out: &mut [f64]) {
        let leading = self.leading.len();
        let (head, tail) = gradient.split_at(leading);
        trace.gradient.copy_from_slice(head);
        if !tail.is_empty() {
            Followers::forces(tail, &trace.trail, &mut out[leading..]);
            (self.followers).pull_back(tail, &mut trace.trail, &mut trace.gradient);
        }
        out[..leading].fill(0.0);
        for (j, coordinate) in self.leading.iter().enumerate() {
            axpy(
                trace.gradient[coordinate.index],
                &coordinate.row,
                &mut out[..=j],
            );
        }
        let slopes = &mut trace.feature_slopes;
        slopes.clear();
        slopes.resize(trace.features.len(), 0.0);
        for (j, coordinate) in self.leading.iter().enumerate().rev() {
            // The features that only later coordinates use are complete, and pass their slopes on.
            let count = coordinate.shift.len();
            for (slope, feature) in slopes.drain(count..).zip(&self.features[count..]) {
                feature.add_gradient(slope, &trace.residuals, out);
            }
            let (slope, [deviation, stretch, bend]) = (out[j], trace.parts[j]);
            out[j] = slope * stretch + bend;
            axpy(slope, &coordinate.lean, &mut out[..coordinate.lean.len()]);
            axpy(slope, &coordinate.shift, slopes);
            axpy(slope * deviation + 1.0, &coordinate.spread, slopes);
        }
    }
}
