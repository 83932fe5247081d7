//! The truncated standard normal, by rejection (Robert 1995).
//!
//! Whatever the interval, at least one proposal in three is accepted.

use rand::Rng;

use super::{standard_exponential, standard_normal, uniform};

/// A standard normal within `[lower, upper]`; NaN if that is empty.
#[inline]
pub fn truncated_standard_normal(rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
    if lower == upper {
        lower
    } else if lower.partial_cmp(&upper) != Some(std::cmp::Ordering::Less) {
        f64::NAN
    } else if lower >= 0.0 {
        right_of_zero(rng, lower, upper)
    } else if upper <= 0.0 {
        -right_of_zero(rng, -upper, -lower)
    } else if upper - lower < 2.0 {
        from_uniform(rng, lower, upper, 0.0)
    } else {
        loop {
            let z = standard_normal(rng);
            if (lower..=upper).contains(&z) {
                return z;
            }
        }
    }
}

#[inline]
fn right_of_zero(rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
    if (upper - lower) * (upper + lower) < 2.0 {
        return from_uniform(rng, lower, upper, lower);
    }
    if lower < 0.5 {
        loop {
            let z = standard_normal(rng).abs();
            if (lower..=upper).contains(&z) {
                return z;
            }
        }
    }
    // The best exponential proposal has rate `lower + gap`.
    let gap = 2.0 / (lower + (lower * lower + 4.0).sqrt());
    let scale = (lower + gap).recip();
    loop {
        let excess = standard_exponential(rng) * scale;
        if lower + excess <= upper && (excess - gap).powi(2) <= 2.0 * standard_exponential(rng) {
            return lower + excess;
        }
    }
}

/// For a narrow interval, whose point nearest zero is `peak`.
fn from_uniform(rng: &mut impl Rng, lower: f64, upper: f64, peak: f64) -> f64 {
    loop {
        let z = (lower + uniform(rng) * (upper - lower)).min(upper);
        if (z - peak) * (z + peak) <= 2.0 * standard_exponential(rng) {
            return z;
        }
    }
}
