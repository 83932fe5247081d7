//! `df(n, m)`: the ratio of two chi-squared variables, each divided by its degrees of freedom n, m > 0.

use rand::Rng;

use super::beta_prime::BetaPrime;
use crate::Tail;
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate};

pub struct F {
    odds: BetaPrime,
}

impl Univariate for F {
    const NAME: &str = "df";
    const PARAMETERS: &[&str] = &["n", "m"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            odds: BetaPrime::ratio(p.positive(0)?, p.positive(1)?, 0.0),
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.odds.log_density(x)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.odds.log_cdf(x, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.odds.draw(rng)
    }
}
