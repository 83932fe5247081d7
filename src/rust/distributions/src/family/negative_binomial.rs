//! `dnegbin(p, r)`: the failures before r >= 0 successes, each with probability p in (0, 1]. The size r need not be whole.

use rand::Rng;

use crate::Tail;
use crate::draw::{poisson, standard_gamma};
use crate::special::{ln_beta_kernel, ln_incomplete_beta};
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate};

pub struct NegativeBinomial {
    p: f64,
    size: f64,
}

impl Univariate for NegativeBinomial {
    const NAME: &str = "dnegbin";
    const ALIASES: &[&str] = &["dnbinom"];
    const PARAMETERS: &[&str] = &["p", "r"];
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            p: p.such_that(0, "above 0 and at most 1", |p| p > 0.0 && p <= 1.0)?,
            size: p.not_negative(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            self.size * self.p.ln()
        } else if self.size == 0.0 {
            f64::NEG_INFINITY
        } else {
            ln_beta_kernel(self.size, x, self.p, 1.0 - self.p) - x.ln()
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        if self.size == 0.0 {
            Tail::Lower.convert(0.0, tail)
        } else {
            ln_incomplete_beta(self.size, x + 1.0, self.p, tail)
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        if self.size == 0.0 {
            return 0.0;
        }
        let mean = standard_gamma(rng, self.size) * (1.0 - self.p) / self.p;
        poisson(rng, mean)
    }
}
