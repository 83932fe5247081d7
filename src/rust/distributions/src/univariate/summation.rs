//! Sums and integrals of positive terms that are known by their logarithms.

use super::Bracket;
use crate::special::log_add_exp;

/// A term this far below the total, on the log scale, no longer changes it.
const NEGLIGIBLE: f64 = -42.0;

/// The log of a sum over the whole numbers in `range`, for log-concave terms that are largest near `peak`.
///
/// A `stride` above 1 samples the terms, which is exact to rounding if they form a bell that lies
/// inside the range and has a standard deviation of several strides.
pub fn ln_sum(term: impl Fn(f64) -> f64, range: Bracket, peak: f64, stride: f64) -> f64 {
    let start = peak.round().clamp(range.0, range.1);
    let mut total = term(start);
    for step in [stride, -stride] {
        let (mut previous, mut at) = (start, start + step);
        while at != previous && (range.0..=range.1).contains(&at) {
            let value = term(at);
            total = log_add_exp(total, value);
            if value - total < NEGLIGIBLE || !total.is_finite() || total + NEGLIGIBLE == total {
                break;
            }
            (previous, at) = (at, at + step);
        }
    }
    total + stride.ln()
}

/// The log of an integral over the line, for a smooth integrand with one bump of about `width` near `centre`.
///
/// The trapezoid rule after a sinh substitution converges geometrically, so its step is halved until it settles.
pub fn ln_integral(integrand: impl Fn(f64) -> f64, centre: f64, width: f64) -> f64 {
    let term = |t: f64| integrand(centre + width * t.sinh()) + t.cosh().ln();
    let mut step = 0.5;
    let mut sum = term(0.0);
    let [first, last] = [-1, 1].map(|direction| {
        let mut node = 0;
        while i32::abs(node) < 100 {
            node += direction;
            let value = term(f64::from(node) * step);
            sum = log_add_exp(sum, value);
            if value - sum < NEGLIGIBLE {
                break;
            }
        }
        node
    });
    for level in 0..8 {
        let midpoints =
            (first << level..last << level).map(|node| term((f64::from(node) + 0.5) * step));
        let added = midpoints.fold(f64::NEG_INFINITY, log_add_exp);
        let settled = (added - sum).abs() < 1e-9 * (1.0 + 1e-4 * sum.abs());
        sum = log_add_exp(sum, added);
        step *= 0.5;
        if settled || !sum.is_finite() {
            break;
        }
    }
    sum + (step * width).ln()
}
