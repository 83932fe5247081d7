//! `ddexp(mu, tau)`: the Laplace density tau exp(-tau |x - mu|) / 2, with tau > 0.

use std::f64::consts::LN_2;

use rand::Rng;

use crate::Tail;
use crate::draw::standard_exponential;
use crate::univariate::{Bracket, InvalidParameter, Parameters, REAL_LINE, Univariate};

pub struct DoubleExponential {
    location: f64,
    rate: f64,
}

impl Univariate for DoubleExponential {
    const NAME: &str = "ddexp";
    const PARAMETERS: &[&str] = &["mu", "tau"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            location: p.finite(0)?,
            rate: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.rate.ln() - LN_2 - self.rate * (x - self.location).abs()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let outer = if x < self.location {
            Tail::Lower
        } else {
            Tail::Upper
        };
        outer.convert(-LN_2 - self.rate * (x - self.location).abs(), tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.location + tail.sign() * (log_probability + LN_2) / self.rate
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.location + (standard_exponential(rng) - standard_exponential(rng)) / self.rate
    }
}
