//! `dbin(p, n)`: the successes in n >= 0 trials, each with probability p in [0, 1].

use rand::Rng;

use crate::Tail;
use crate::draw::binomial;
use crate::special::{ln_beta_kernel, ln_incomplete_beta, x_ln_y};
use crate::univariate::{Bracket, InvalidParameter, Parameters, Univariate};

pub struct Binomial {
    p: f64,
    size: f64,
}

impl Univariate for Binomial {
    const NAME: &str = "dbin";
    const ALIASES: &[&str] = &["dbinom"];
    const PARAMETERS: &[&str] = &["p", "n"];
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            p: p.probability(0)?,
            size: p.count(1)?,
        })
    }

    fn support(&self) -> Bracket {
        (0.0, self.size)
    }

    fn log_density(&self, x: f64) -> f64 {
        let failures = self.size - x;
        if failures == 0.0 {
            x_ln_y(x, self.p)
        } else if x == 0.0 {
            failures * (-self.p).ln_1p()
        } else {
            ln_beta_kernel(x, failures, self.p, 1.0 - self.p) + (self.size / x / failures).ln()
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_incomplete_beta(x + 1.0, self.size - x, self.p, tail.opposite())
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        binomial(rng, self.size, self.p)
    }
}
