//! A distribution's functions for any argument at all: NaN, infinite, or outside the support.

use std::f64::consts::LN_2;

use rand::Rng;

use super::{Bracket, Univariate};
use crate::Tail;

#[inline]
pub fn log_density<D: Univariate>(d: &D, x: f64) -> f64 {
    let (least, greatest) = d.support();
    let possible =
        x.is_finite() && least <= x && x <= greatest && (!D::DISCRETE || x.fract() == 0.0);
    let value = if possible {
        d.log_density(x)
    } else {
        f64::NEG_INFINITY
    };
    // Only overflow makes a NaN here, and then the density is far below the smallest number.
    if value.is_nan() {
        f64::NEG_INFINITY
    } else {
        value
    }
}

pub fn log_cdf<D: Univariate>(d: &D, x: f64, tail: Tail) -> f64 {
    let (least, greatest) = d.support();
    if x.is_nan() {
        x
    } else if x >= greatest {
        Tail::Upper.convert(f64::NEG_INFINITY, tail)
    } else if x < least || (x == least && !D::DISCRETE) {
        Tail::Lower.convert(f64::NEG_INFINITY, tail)
    } else {
        tail.convert(
            d.log_cdf(if D::DISCRETE { x.floor() } else { x }, tail),
            tail,
        )
    }
}

pub fn quantile<D: Univariate>(d: &D, log_probability: f64, tail: Tail, bracket: Bracket) -> f64 {
    if log_probability > 0.0 || log_probability.is_nan() {
        return f64::NAN;
    }
    // The smaller tail holds the digits.
    let smaller = if log_probability > -LN_2 {
        tail.opposite()
    } else {
        tail
    };
    match (tail.convert(log_probability, smaller), smaller) {
        (f64::NEG_INFINITY, Tail::Lower) => bracket.0,
        (f64::NEG_INFINITY, Tail::Upper) => bracket.1,
        (log_probability, tail) => d
            .quantile(log_probability, tail, bracket)
            .clamp(bracket.0, bracket.1),
    }
}

#[inline]
pub fn draw<D: Univariate>(d: &D, rng: &mut impl Rng) -> f64 {
    off_the_edges(d, d.draw(rng))
}

pub fn draw_between<D: Univariate>(d: &D, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
    match possible_part(d, lower, upper) {
        Some((lower, upper)) if lower < upper => {
            off_the_edges(d, d.draw_between(rng, lower, upper)).clamp(lower, upper)
        }
        Some((only, _)) if log_density(d, only) > f64::NEG_INFINITY => only,
        _ => f64::NAN,
    }
}

pub fn log_interval<D: Univariate>(d: &D, lower: f64, upper: f64) -> f64 {
    match possible_part(d, lower, upper) {
        Some((lower, upper)) if lower < upper => {
            d.log_interval(lower, upper).clamp(f64::NEG_INFINITY, 0.0)
        }
        Some((only, _)) if D::DISCRETE => log_density(d, only),
        _ if lower.is_nan() || upper.is_nan() => f64::NAN,
        _ => f64::NEG_INFINITY,
    }
}

/// The part of `[lower, upper]` that is in the support, if there is any.
fn possible_part<D: Univariate>(d: &D, lower: f64, upper: f64) -> Option<Bracket> {
    let (least, greatest) = d.support();
    let (lower, upper) = if D::DISCRETE {
        (lower.ceil(), upper.floor())
    } else {
        (lower, upper)
    };
    (lower <= upper && lower <= greatest && least <= upper)
        .then(|| (lower.max(least), upper.min(greatest)))
}

/// Moves a draw that rounded onto an edge of the support, where the density may be 0 or infinite, just inside.
#[inline]
fn off_the_edges<D: Univariate>(d: &D, x: f64) -> f64 {
    let (least, greatest) = d.support();
    if x >= greatest && !(D::DISCRETE && x.is_finite()) {
        greatest.next_down()
    } else if x <= least && !D::DISCRETE {
        (least.next_up())
            .max(least + f64::MIN_POSITIVE)
            .min(greatest)
    } else {
        x
    }
}
