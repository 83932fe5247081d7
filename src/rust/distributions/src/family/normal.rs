//! `dnorm(mu, tau)`: the normal distribution with mean mu and precision tau > 0.

use rand::Rng;

use crate::Tail;
use crate::draw::{standard_normal, truncated_standard_normal};
use crate::special::{LN_SQRT_2PI, ln_phi, probit_from_log};
use crate::univariate::{Bracket, InvalidParameter, Parameters, REAL_LINE, Univariate};

pub struct Normal {
    mean: f64,
    inverse_sd: f64,
}

impl Normal {
    fn standardise(&self, x: f64) -> f64 {
        (x - self.mean) * self.inverse_sd
    }
}

impl Univariate for Normal {
    const NAME: &str = "dnorm";
    const PARAMETERS: &[&str] = &["mu", "tau"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            mean: p.finite(0)?,
            inverse_sd: p.positive(1)?.sqrt(),
        })
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.inverse_sd.ln() - LN_SQRT_2PI - 0.5 * self.standardise(x).powi(2)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_phi(tail.sign() * self.standardise(x))
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.mean + tail.sign() * probit_from_log(log_probability) / self.inverse_sd
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.mean + standard_normal(rng) / self.inverse_sd
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        self.mean
            + truncated_standard_normal(rng, self.standardise(lower), self.standardise(upper))
                / self.inverse_sd
    }
}
