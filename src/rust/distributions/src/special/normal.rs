//! The standard normal distribution function and its inverse.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use super::gamma::horner;
use super::ln_one_minus_exp;

/// ln √(2π).
pub const LN_SQRT_2PI: f64 = 0.9189385332046728;

/// Below this point the asymptotic series of Φ is exact to double precision.
const FAR_TAIL: f64 = -30.0;

/// Φ(x).
#[inline]
pub fn phi(x: f64) -> f64 {
    0.5 * libm::erfc(-x * FRAC_1_SQRT_2)
}

/// ln Φ(x).
pub fn ln_phi(x: f64) -> f64 {
    if x > 0.0 {
        (-phi(-x)).ln_1p()
    } else if x > FAR_TAIL {
        phi(x).ln()
    } else {
        mills_ratio(x).ln() - 0.5 * x * x - LN_SQRT_2PI
    }
}

/// Φ(x) / φ(x), for x not far above zero.
pub(super) fn mills_ratio(x: f64) -> f64 {
    const SERIES: [f64; 8] = [1.0, -1.0, 3.0, -15.0, 105.0, -945.0, 10395.0, -135135.0];
    if x > FAR_TAIL {
        phi(x) * (0.5 * x * x + LN_SQRT_2PI).exp()
    } else {
        horner((x * x).recip(), &SERIES) / -x
    }
}

/// The inverse of Φ.
pub fn probit(p: f64) -> f64 {
    if p == 0.5 {
        0.0
    } else {
        probit_from_log(p.ln())
    }
}

/// The inverse of ln Φ.
pub fn probit_from_log(log_probability: f64) -> f64 {
    if log_probability > -LN_2 {
        return -lower_probit(ln_one_minus_exp(log_probability));
    }
    lower_probit(log_probability)
}

/// Abramowitz and Stegun's 26.2.23 is within 5e-4, and each of Halley's steps cubes the error.
fn lower_probit(log_probability: f64) -> f64 {
    let t = (-log_probability).sqrt() / FRAC_1_SQRT_2;
    if t > 1e10 {
        return -t;
    }
    let mut x = horner(t, &[2.515517, 0.802853, 0.010328])
        / horner(t, &[1.0, 1.432788, 0.189269, 0.001308])
        - t;
    for _ in 0..2 {
        let ratio = mills_ratio(x);
        let step = (ln_phi(x) - log_probability) * ratio;
        x -= step / (1.0 + 0.5 * step * (x + ratio.recip()));
    }
    x
}
