//! The transport of the standardised coordinates, each of which follows the leading ones.
//!
//! A standardised random effect is only roughly normal. It is skewed, and its centre and scale move
//! with the other parameters. Each error is small, but over hundreds of effects they add up.

use crate::block::stored::stored;
use distributions::linalg::{axpy, dot};
use distributions::vector::{self, dispatch};

/// A term levels off at this many standard deviations, where the fit has seen few points.
const REACH: f64 = 3.0;
/// The mean of `sqrt(4 + z^2)` under a standard normal.
const MEAN_ROOT: f64 = 2.2177;

/// A bounded function of one leading coordinate, with a loading for each follower.
#[derive(Clone)]
pub struct Term {
    pub index: usize,
    pub centre: f64,
    pub scale: f64,
    pub squared: bool,
    pub loadings: Vec<f64>,
}
stored!(Term {
    index,
    centre,
    scale,
    squared,
    loadings
});

impl Term {
    /// The value, and its derivative in the leading coordinate.
    pub fn at(&self, leading: &[f64]) -> (f64, f64) {
        let distance = (leading[self.index] - self.centre) / self.scale;
        let damping = (1.0 + (distance / REACH).powi(2)).sqrt().recip();
        let (value, slope) = (distance * damping, damping.powi(3) / self.scale);
        if self.squared {
            (value * value, 2.0 * value * slope)
        } else {
            (value, slope)
        }
    }
}

/// The function that skews a follower, and its first two derivatives.
#[inline(always)]
pub fn bow(z: f64) -> [f64; 3] {
    let root = (4.0 + z * z).sqrt();
    let inverse = root.recip();
    [
        root - MEAN_ROOT,
        z * inverse,
        4.0 * inverse * inverse * inverse,
    ]
}

/// `x = centres + shifts + exp(log_scales + spreads) (z + skews bow(z))`, coordinate by coordinate.
#[derive(Clone, Default)]
pub struct Followers {
    pub centres: Vec<f64>,
    pub log_scales: Vec<f64>,
    /// Each lies strictly between -1 and 1.
    pub skews: Vec<f64>,
    pub shifts: Vec<Term>,
    pub spreads: Vec<Term>,
}
stored!(Followers {
    centres,
    log_scales,
    skews,
    shifts,
    spreads
});

/// What a pass through the map leaves behind for [`Followers::pull_back`].
#[derive(Clone, Default)]
pub struct Trail {
    pub log_jacobian: f64,
    leading: Vec<f64>,
    centres: Vec<f64>,
    scales: Vec<f64>,
    /// For each follower: `x` less its centre, `dx / dz`, and the derivative of that slope's log.
    deviations: Vec<f64>,
    slopes: Vec<f64>,
    bends: Vec<f64>,
    spare: Vec<f64>,
}

impl Followers {
    pub fn standard(count: usize) -> Self {
        Self {
            centres: vec![0.0; count],
            log_scales: vec![0.0; count],
            skews: vec![0.0; count],
            ..Self::default()
        }
    }

    fn place(&self, leading: &[f64], trail: &mut Trail) {
        leading.clone_into(&mut trail.leading);
        for (sums, constants, terms) in [
            (&mut trail.centres, &self.centres, &self.shifts),
            (&mut trail.spare, &self.log_scales, &self.spreads),
        ] {
            sums.clone_from(constants);
            for term in terms {
                axpy(term.at(leading).0, &term.loadings, sums);
            }
        }
        for buffer in [
            &mut trail.scales,
            &mut trail.deviations,
            &mut trail.slopes,
            &mut trail.bends,
        ] {
            buffer.resize(self.centres.len(), 0.0);
        }
        vector::exp(&trail.spare, &mut trail.scales);
    }

    /// Traces the map at `z`, once it is placed.
    fn trace(&self, z: &[f64], trail: &mut Trail) {
        let inputs = z.iter().zip(&self.skews).zip(&trail.scales);
        let outputs = (trail.deviations.iter_mut())
            .zip(&mut trail.slopes)
            .zip(&mut trail.bends);
        dispatch(
            #[inline(always)]
            || {
                for (((&z, skew), scale), ((deviation, slope), bend)) in inputs.zip(outputs) {
                    let [value, first, second] = bow(z);
                    let stretch = 1.0 + skew * first;
                    *deviation = scale * (z + skew * value);
                    *slope = scale * stretch;
                    *bend = skew * second / stretch;
                }
            },
        );
        vector::ln(&trail.slopes, &mut trail.spare);
        trail.log_jacobian = trail.spare.iter().sum();
    }

    /// Maps `z` to `x`, given the leading coordinates.
    pub fn push(&self, leading: &[f64], z: &[f64], x: &mut [f64], trail: &mut Trail) {
        self.place(leading, trail);
        self.trace(z, trail);
        x.copy_from_slice(&trail.centres);
        axpy(1.0, &trail.deviations, x);
    }

    /// Finds the `z` that maps to `x`, and traces the map there.
    pub fn invert(&self, leading: &[f64], x: &[f64], z: &mut [f64], trail: &mut Trail) {
        self.place(leading, trail);
        let lines = trail.centres.iter().zip(&trail.scales);
        for (((z, x), skew), (centre, scale)) in z.iter_mut().zip(x).zip(&self.skews).zip(lines) {
            let (height, rest) = ((x - centre) / scale + skew * MEAN_ROOT, 1.0 - skew * skew);
            *z = (height - skew * (height * height + 4.0 * rest).sqrt()) / rest;
        }
        self.trace(z, trail);
    }

    /// The gradient in `z` of the log density plus the log Jacobian, where the map was last traced.
    pub fn forces(gradient: &[f64], trail: &Trail, out: &mut [f64]) {
        let parts = trail.slopes.iter().zip(&trail.bends);
        for ((out, gradient), (slope, bend)) in out.iter_mut().zip(gradient).zip(parts) {
            *out = gradient * slope + bend;
        }
    }

    /// Adds what the leading coordinates' gradient gains by moving the followers with them.
    pub fn pull_back(&self, gradient: &[f64], trail: &mut Trail, leading: &mut [f64]) {
        let pairs = gradient.iter().zip(&trail.deviations);
        for (pull, (gradient, deviation)) in trail.spare.iter_mut().zip(pairs) {
            *pull = gradient * deviation + 1.0;
        }
        for (terms, pulls) in [(&self.shifts, gradient), (&self.spreads, &trail.spare)] {
            for term in terms {
                leading[term.index] += term.at(&trail.leading).1 * dot(&term.loadings, pulls);
            }
        }
    }
}
