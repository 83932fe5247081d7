//! A scaled ratio of two gamma variables, on which the F, scaled gamma and t distributions are built.

use rand::Rng;

use crate::Tail;
use crate::draw::ln_standard_gamma;
use crate::special::{ilogit, ln_beta, ln_beta_kernel, ln_beta_tail, x_ln_y};

/// Beyond these log odds, the smaller of the beta variate and its complement underflows.
const EXTREME: f64 = 700.0;

/// A scale times the odds of a `dbeta(a, b)` variable.
pub struct BetaPrime {
    a: f64,
    b: f64,
    ln_scale: f64,
}

impl BetaPrime {
    /// exp(`ln_scale`) times an F variable on these degrees of freedom.
    pub fn ratio(numerator: f64, denominator: f64, ln_scale: f64) -> Self {
        Self {
            a: 0.5 * numerator,
            b: 0.5 * denominator,
            ln_scale: ln_scale + denominator.ln() - numerator.ln(),
        }
    }

    pub fn log_density(&self, x: f64) -> f64 {
        let Self { a, b, ln_scale } = *self;
        let log_odds = x.ln() - ln_scale;
        if log_odds < -EXTREME {
            x_ln_y(a - 1.0, x) - a * ln_scale - ln_beta(a, b)
        } else if log_odds > EXTREME {
            -b * log_odds - ln_beta(a, b) - x.ln()
        } else {
            ln_beta_kernel(a, b, ilogit(log_odds), ilogit(-log_odds)) - x.ln()
        }
    }

    pub fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.log_cdf_at_ln(x.ln(), tail)
    }

    pub fn log_cdf_at_ln(&self, ln_x: f64, tail: Tail) -> f64 {
        let Self { a, b, ln_scale } = *self;
        let log_odds = ln_x - ln_scale;
        if log_odds < -EXTREME {
            Tail::Lower.convert(a * log_odds - a.ln() - ln_beta(a, b), tail)
        } else if log_odds > EXTREME {
            Tail::Upper.convert(-b * log_odds - b.ln() - ln_beta(a, b), tail)
        } else {
            ln_beta_tail(a, b, ilogit(log_odds), ilogit(-log_odds), tail)
        }
    }

    pub fn draw(&self, rng: &mut impl Rng) -> f64 {
        (self.ln_scale + ln_standard_gamma(rng, self.a) - ln_standard_gamma(rng, self.b)).exp()
    }
}
