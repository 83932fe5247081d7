//! `dexp(lambda)`: density lambda exp(-lambda x) on x >= 0, with lambda > 0.

use rand::Rng;

use crate::Tail;
use crate::draw::standard_exponential;
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate, interval};

pub struct Exponential {
    rate: f64,
}

impl Univariate for Exponential {
    const NAME: &str = "dexp";
    const PARAMETERS: &[&str] = &["lambda"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            rate: p.positive(0)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.rate.ln() - self.rate * x
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        Tail::Upper.convert(-self.rate * x, tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        -tail.convert(log_probability, Tail::Upper) / self.rate
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        standard_exponential(rng) / self.rate
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        if upper == f64::INFINITY {
            lower + self.draw(rng)
        } else {
            interval::draw(self, rng, lower, upper)
        }
    }
}
