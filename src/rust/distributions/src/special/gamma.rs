//! The gamma function's family, and the kernels of gamma- and beta-shaped densities.
//!
//! Large arguments use the saddle-point forms of Loader (2000), "Fast and accurate computation of
//! binomial probabilities", in which the huge terms have already cancelled.

use std::f64::consts::PI;

use super::{LN_SQRT_2PI, x_ln_y};

/// From here up, Stirling's series is exact to double precision.
const LARGE: f64 = 15.0;

/// ln |Γ(x)|.
#[inline]
pub fn ln_gamma(x: f64) -> f64 {
    libm::lgamma_r(x).0
}

/// ln Γ(1 + x), without losing a tiny x to the addition.
pub(super) fn ln_gamma_1p(x: f64) -> f64 {
    // Euler's constant, then ζ(k) / k, with alternating signs.
    const SERIES: [f64; 5] = [
        -0.5772156649015329,
        0.8224670334241132,
        -0.40068563438653143,
        0.27058080842778454,
        -0.20738555102867398,
    ];
    if x.abs() < 1e-3 {
        x * horner(x, &SERIES)
    } else {
        ln_gamma(1.0 + x)
    }
}

/// The polynomial with these coefficients, constant first.
pub(super) fn horner(x: f64, coefficients: &[f64]) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// The derivative of ln Γ, which is NaN at its poles.
pub fn digamma(x: f64) -> f64 {
    const SERIES: [f64; 6] = [
        1.0 / 12.0,
        -1.0 / 120.0,
        1.0 / 252.0,
        -1.0 / 240.0,
        1.0 / 132.0,
        -691.0 / 32760.0,
    ];
    if x <= 0.0 {
        let fraction = x - x.round();
        return if fraction == 0.0 {
            f64::NAN
        } else {
            digamma(1.0 - x) - PI / (PI * fraction).tan()
        };
    }
    let steps = (LARGE - x).ceil().max(0.0);
    // Adding the smallest terms first halves the rounding error.
    let shift: f64 = (0..steps as u32)
        .rev()
        .map(|k| (x + f64::from(k)).recip())
        .sum();
    let x = x + steps;
    let inverse_square = (x * x).recip();
    x.ln() - 0.5 / x - inverse_square * horner(inverse_square, &SERIES) - shift
}

/// What Stirling's formula leaves out of ln Γ(x), for x >= `LARGE`.
fn stirling_error(x: f64) -> f64 {
    const SERIES: [f64; 6] = [
        1.0 / 12.0,
        -1.0 / 360.0,
        1.0 / 1260.0,
        -1.0 / 1680.0,
        1.0 / 1188.0,
        -691.0 / 360360.0,
    ];
    horner((x * x).recip(), &SERIES) / x
}

/// x ln(x / mean) + mean - x, for x > 0: half the Poisson deviance.
pub(super) fn half_deviance(x: f64, mean: f64) -> f64 {
    let v = (0.5 * x - 0.5 * mean) / (0.5 * x + 0.5 * mean);
    if v.abs() < 0.1 {
        let series = (1..=8)
            .rev()
            .fold(0.0, |sum, k| (sum + 1.0 / f64::from(2 * k + 1)) * v * v);
        return v * (x - mean) + 2.0 * v * series * x;
    }
    let ratio = x / mean;
    x * (if ratio.is_normal() {
        ratio.ln()
    } else {
        x.ln() - mean.ln()
    }) + mean
        - x
}

/// ln B(a, b), for positive a and b.
pub fn ln_beta(a: f64, b: f64) -> f64 {
    let (small, large) = if a < b { (a, b) } else { (b, a) };
    let sum = a + b;
    if large < LARGE {
        return ln_gamma(a) + ln_gamma(b) - ln_gamma(sum);
    }
    let shared =
        stirling_error(large) - stirling_error(sum) - (large - 0.5) * (small / large).ln_1p();
    if small < LARGE {
        shared + ln_gamma(small) + small * (1.0 - sum.ln())
    } else {
        shared + stirling_error(small) + LN_SQRT_2PI + small * (small / sum).ln() - 0.5 * small.ln()
    }
}

/// The log of n choose k, for real n >= 0; -inf when k is outside [0, n].
pub fn ln_choose(n: f64, k: f64) -> f64 {
    if k < 0.0 || k > n {
        f64::NEG_INFINITY
    } else if k == 0.0 || k == n {
        0.0
    } else {
        -n.ln_1p() - ln_beta(n - k + 1.0, k + 1.0)
    }
}

/// ln(mean^x e^-mean / Γ(x + 1)), for real x > -1.
pub fn ln_poisson_kernel(x: f64, mean: f64) -> f64 {
    if mean == f64::INFINITY {
        f64::NEG_INFINITY
    } else if x < LARGE {
        x_ln_y(x, mean) - mean - ln_gamma_1p(x)
    } else {
        -half_deviance(x, mean) - stirling_error(x) - LN_SQRT_2PI - 0.5 * x.ln()
    }
}

/// ln(x^a y^b / B(a, b)), where the caller gives y = 1 - x as accurately as it knows it.
pub fn ln_beta_kernel(a: f64, b: f64, x: f64, y: f64) -> f64 {
    if a < LARGE || b < LARGE {
        let (ln_x, ln_y) = if x < y {
            (x.ln(), (-x).ln_1p())
        } else {
            ((-y).ln_1p(), y.ln())
        };
        return a * ln_x + b * ln_y - ln_beta(a, b);
    }
    let sum = a + b;
    0.5 * (a / sum * b).ln() - LN_SQRT_2PI + stirling_error(sum)
        - stirling_error(a)
        - stirling_error(b)
        - half_deviance(a, sum * x)
        - half_deviance(b, sum * y)
}
