//! The regularised incomplete gamma and beta functions, on the log scale.
//!
//! Each computes directly whichever tail lies away from the bulk, and the other by complement.

use super::gamma::{half_deviance, horner, ln_beta_kernel, ln_gamma_1p, ln_poisson_kernel};
use super::normal::{LN_SQRT_2PI, mills_ratio};
use crate::Tail;

/// Bounds every expansion. Only a beta with both shapes above about 1e15 comes near it.
const MAX_TERMS: u32 = 1_000_000;

/// The log probability of a tail at `x` of the gamma distribution with unit rate.
pub fn ln_incomplete_gamma(shape: f64, x: f64, tail: Tail) -> f64 {
    let (side, log_probability) = if !(shape > 0.0 && shape.is_finite()) || x.is_nan() {
        return f64::NAN;
    } else if x <= 0.0 {
        (Tail::Lower, f64::NEG_INFINITY)
    } else if x == f64::INFINITY {
        (Tail::Upper, f64::NEG_INFINITY)
    } else if shape > 1e5 && (x - shape).abs() < 0.05 * shape {
        gamma_near_normal(shape, x)
    } else if shape < 1.0 && x < 1.5 {
        (Tail::Lower, gamma_small_shape(shape, x))
    } else if x < shape {
        let sum = series(|n| x / (shape + n), |_| 1.0);
        (Tail::Lower, ln_poisson_kernel(shape, x) + sum.ln_1p())
    } else {
        let first = x - shape + 1.0;
        let fraction = continued_fraction(first, |n| (n * (shape - n), first + 2.0 * n));
        (
            Tail::Upper,
            ln_poisson_kernel(shape, x) + shape.ln() - fraction.ln(),
        )
    };
    side.convert(log_probability, tail)
}

/// The lower tail as a sum of terms of the shape's own size, so that its complement is accurate too.
fn gamma_small_shape(shape: f64, x: f64) -> f64 {
    let sum = series(|n| -x / n, |n| shape / (shape + n));
    shape * x.ln() - ln_gamma_1p(shape) + sum.ln_1p()
}

/// Temme's (1979) uniform expansion, for where the series would need about √shape terms.
fn gamma_near_normal(shape: f64, x: f64) -> (Tail, f64) {
    const FIRST: [f64; 7] = [
        -1.0 / 3.0,
        1.0 / 12.0,
        -2.0 / 135.0,
        1.0 / 864.0,
        1.0 / 2835.0,
        -139.0 / 777600.0,
        1.0 / 25515.0,
    ];
    const SECOND: [f64; 4] = [-1.0 / 540.0, -1.0 / 288.0, 1.0 / 378.0, -77.0 / 77760.0];
    let side = if x < shape { Tail::Lower } else { Tail::Upper };
    let deviance = half_deviance(shape, x);
    let distance = (2.0 * deviance).sqrt();
    let eta = -side.sign() * distance / shape.sqrt();
    let correction = (horner(eta, &FIRST) + horner(eta, &SECOND) / shape) / shape.sqrt();
    (
        side,
        (mills_ratio(-distance) - side.sign() * correction).ln() - deviance - LN_SQRT_2PI,
    )
}

/// The log probability of a tail at `x` of the beta distribution.
pub fn ln_incomplete_beta(a: f64, b: f64, x: f64, tail: Tail) -> f64 {
    ln_beta_tail(a, b, x, 1.0 - x, tail)
}

/// As [`ln_incomplete_beta`], where the caller gives y = 1 - x as accurately as it knows it.
pub(crate) fn ln_beta_tail(a: f64, b: f64, x: f64, y: f64, tail: Tail) -> f64 {
    if !(a > 0.0 && b > 0.0 && (a + b).is_finite()) || x.is_nan() || y.is_nan() {
        f64::NAN
    } else if x * (b + 1.0) < y * (a + 1.0) {
        Tail::Lower.convert(beta_lower_tail(a, b, x, y), tail)
    } else {
        Tail::Upper.convert(beta_lower_tail(b, a, y, x), tail)
    }
}

/// The continued fraction of DiDonato and Morris (1992), which stays well conditioned as x nears 1.
fn beta_lower_tail(a: f64, b: f64, x: f64, y: f64) -> f64 {
    if x <= 0.0 {
        return f64::NEG_INFINITY;
    }
    let gap = a * y - b * x + 1.0;
    let fraction = continued_fraction(a / (a + 1.0) * gap, |n| {
        let width = a + (2.0 * n - 1.0);
        let shared = n * ((b - n) * x / width);
        let numerator = (a + (n - 1.0)) / width * ((a + b + (n - 1.0)) * x) * shared;
        (
            numerator,
            n + shared + (a + n) / (width + 2.0) * (gap + n * (1.0 + y)),
        )
    });
    ln_beta_kernel(a, b, x, y) - fraction.ln()
}

/// The sum over n >= 1 of weight(n) ratio(1) ... ratio(n).
fn series(ratio: impl Fn(f64) -> f64, weight: impl Fn(f64) -> f64) -> f64 {
    let (mut product, mut sum) = (1.0, 0.0);
    for n in (1..MAX_TERMS).map(f64::from) {
        product *= ratio(n);
        let term = product * weight(n);
        sum += term;
        if term.abs() <= 1e-17 * sum.abs() {
            break;
        }
    }
    sum
}

/// first + a1 / (b1 + a2 / (b2 + ...)) by Lentz's method, where `term(n)` is (a_n, b_n).
fn continued_fraction(first: f64, term: impl Fn(f64) -> (f64, f64)) -> f64 {
    let (mut value, mut upper, mut lower) = (first, first, 0.0);
    for n in (1..MAX_TERMS).map(f64::from) {
        let (a, b) = term(n);
        upper = b + a / upper;
        lower = (b + a * lower).recip();
        let factor = upper * lower;
        if !factor.is_finite() || (factor - 1.0).abs() <= 2.0 * f64::EPSILON {
            break;
        }
        value *= factor;
    }
    value
}
