//! Quantiles of distributions that have no formula for them.

use super::{Bracket, Univariate, checked};
use crate::Tail;

/// The least value within `bracket` at which `tail` reaches its probability.
pub fn search<D: Univariate>(d: &D, log_probability: f64, tail: Tail, bracket: Bracket) -> f64 {
    if D::DISCRETE {
        // The slack makes the quantile of a value's own rounded CDF that value.
        let slack = 64.0 * f64::EPSILON * log_probability.abs();
        first_whole_number(bracket, |x| {
            tail.sign() * (checked::log_cdf(d, x, tail) - log_probability) >= -slack
        })
    } else {
        guarded_newton(d, log_probability, tail, bracket)
    }
}

/// The least number in the bracket that is `reached`, by doubling a stride from the lower end and then bisecting.
pub fn first_whole_number((mut low, mut high): Bracket, reached: impl Fn(f64) -> bool) -> f64 {
    let mut stride = (low * f64::EPSILON).ceil().max(1.0);
    while low < high {
        let x =
            (low + (stride - 1.0).min((0.5 * (high - low)).floor())).min(high.next_down().floor());
        if reached(x) {
            high = x;
        } else {
            low = x.next_up().ceil();
            stride *= 2.0;
        }
    }
    high
}

/// Newton's method on the log CDF, which falls back on bisection whenever it strays or stalls.
fn guarded_newton<D: Univariate>(
    d: &D,
    log_probability: f64,
    tail: Tail,
    (mut low, mut high): Bracket,
) -> f64 {
    let positive = d.support().0 >= 0.0;
    // A truncated draw lies near the bound that faces the bulk.
    let mut x = match tail {
        Tail::Lower if high < d.support().1 => high,
        Tail::Upper if low > d.support().0 => low,
        _ => midpoint(low, high),
    };
    let (mut last_move, mut move_before) = (u64::MAX, u64::MAX);
    // Bisection needs at most 64 steps, and Newton's must halve every other step.
    for _ in 0..200 {
        let log_cdf = checked::log_cdf(d, x, tail);
        let excess = tail.sign() * (log_cdf - log_probability);
        if excess.is_nan() {
            return f64::NAN;
        }
        *(if excess >= 0.0 { &mut high } else { &mut low }) = x;
        let step = -excess * (log_cdf - checked::log_density(d, x)).exp();
        // A positive variable's tails are straighter on the log scale.
        let newton = if positive {
            x * (step / x).exp()
        } else {
            x + step
        };
        if excess.abs() <= 1e-14 * log_probability.abs() {
            return if (low..=high).contains(&newton) {
                newton
            } else {
                x
            };
        }
        let useful =
            low < newton && newton < high && rank(newton).abs_diff(rank(x)) < move_before / 2;
        let next = if useful { newton } else { midpoint(low, high) };
        if next == low || next == high {
            break;
        }
        (move_before, last_move) = (last_move, rank(next).abs_diff(rank(x)));
        x = next;
    }
    if low == f64::NEG_INFINITY || high == 0.0_f64.next_up() {
        low
    } else {
        high
    }
}

/// A number's position among all floating-point numbers, with zero at 0.
fn rank(x: f64) -> i64 {
    let magnitude = x.abs().to_bits() as i64;
    if x < 0.0 { -magnitude } else { magnitude }
}

/// The number with as many floating-point numbers on each side.
fn midpoint(low: f64, high: f64) -> f64 {
    let middle = rank(low).midpoint(rank(high));
    f64::from_bits(middle.unsigned_abs()).copysign(middle as f64)
}
