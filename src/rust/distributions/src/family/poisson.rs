//! `dpois(lambda)`: mass lambda^x exp(-lambda) / x! on 0, 1, 2, ..., with lambda >= 0.

use rand::Rng;

use crate::Tail;
use crate::draw::poisson;
use crate::special::{ln_incomplete_gamma, ln_poisson_kernel};
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate};

pub struct Poisson {
    mean: f64,
}

impl Univariate for Poisson {
    const NAME: &str = "dpois";
    const PARAMETERS: &[&str] = &["lambda"];
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            mean: p.not_negative(0)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        ln_poisson_kernel(x, self.mean)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_incomplete_gamma(x + 1.0, self.mean, tail.opposite())
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        poisson(rng, self.mean)
    }
}
