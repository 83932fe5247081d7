//! The probability of an interval, and draws within it, however narrow or remote it is.

use std::f64::consts::LN_2;

use rand::Rng;

use super::{Univariate, checked};
use crate::Tail;
use crate::draw::uniform;
use crate::special::{ln_one_minus_exp, log_add_exp, log_sum_exp};

/// Plain draws tried before inverting the CDF, which costs about as much as this many of them.
const TRIES: usize = 12;

/// An interval as the difference between two log probabilities of whichever tail is smaller there.
struct Difference {
    tail: Tail,
    with: f64,
    without: f64,
}

impl Difference {
    fn new<D: Univariate>(d: &D, lower: f64, upper: f64) -> Self {
        let before = if D::DISCRETE { lower - 1.0 } else { lower };
        let (above, beyond) = (checked::log_cdf(d, before, Tail::Upper), || {
            checked::log_cdf(d, upper, Tail::Upper)
        });
        if above < -LN_2 || upper == d.support().1 {
            return Self {
                tail: Tail::Upper,
                with: above,
                without: beyond(),
            };
        }
        let below = |x| checked::log_cdf(d, x, Tail::Lower);
        Self {
            tail: Tail::Lower,
            with: below(upper),
            without: below(before),
        }
    }

    fn log_probability(&self) -> f64 {
        if self.without >= self.with {
            f64::NEG_INFINITY
        } else {
            self.with + ln_one_minus_exp(self.without - self.with)
        }
    }

    /// Whether the subtraction loses more than four digits.
    fn cancels(&self) -> bool {
        self.with - self.without < 1e-4
    }
}

/// ln P(lower <= X <= upper).
pub fn log_probability<D: Univariate>(d: &D, lower: f64, upper: f64) -> f64 {
    let difference = Difference::new(d, lower, upper);
    if !D::DISCRETE && difference.cancels() && is_nearly_flat(d, lower, upper) {
        // Simpson's rule, whose error is of the fourth order in the density's change.
        let [left, middle, right] =
            [lower, lower.midpoint(upper), upper].map(|x| checked::log_density(d, x));
        return log_sum_exp(&[left, middle + 2.0 * LN_2, right]) + (upper - lower).ln()
            - 6_f64.ln();
    }
    difference.log_probability()
}

fn is_nearly_flat<D: Univariate>(d: &D, lower: f64, upper: f64) -> bool {
    let middle = checked::log_density(d, lower.midpoint(upper));
    (upper - lower).is_finite()
        && [lower, upper]
            .iter()
            .all(|&end| (checked::log_density(d, end) - middle).abs() < 1e-3)
}

/// A draw within `[lower, upper]`. A plain draw that lands there and an inversion are both exact, so their mixture is.
pub fn draw<D: Univariate>(d: &D, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
    (0..TRIES)
        .map(|_| d.draw(rng))
        .find(|x| (lower..=upper).contains(x))
        .unwrap_or_else(|| draw_by_inversion(d, rng, lower, upper))
}

fn draw_by_inversion<D: Univariate>(d: &D, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
    let (difference, u) = (Difference::new(d, lower, upper), uniform(rng));
    if !D::DISCRETE && difference.cancels() && is_nearly_flat(d, lower, upper) {
        // The CDF cannot tell these points apart, but a uniform proposal is almost always accepted.
        let ceiling = checked::log_density(d, lower.midpoint(upper)) + 2e-3;
        loop {
            let x = lower + uniform(rng) * (upper - lower);
            if uniform(rng) < (checked::log_density(d, x) - ceiling).exp() {
                return x;
            }
        }
    }
    if difference.with == f64::NEG_INFINITY {
        if D::DISCRETE {
            return f64::NAN;
        }
        // So remote that even the log probability overflows: all the mass is at the nearer end.
        return if difference.tail == Tail::Upper {
            lower
        } else {
            upper
        };
    }
    let target = log_add_exp(difference.without, difference.log_probability() + u.ln());
    checked::quantile(d, target.min(0.0), difference.tail, (lower, upper))
}
