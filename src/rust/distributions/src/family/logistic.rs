//! `dlogis(mu, tau)`: distribution function 1 / (1 + exp(-tau (x - mu))), with tau > 0.

use rand::Rng;

use crate::Tail;
use crate::draw::uniform;
use crate::special::{ln_one_minus_exp, logit, softplus};
use crate::univariate::{Bracket, InvalidParameter, Parameters, REAL_LINE, Univariate};

pub struct Logistic {
    location: f64,
    rate: f64,
}

impl Univariate for Logistic {
    const NAME: &str = "dlogis";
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
        let distance = self.rate * (x - self.location).abs();
        self.rate.ln() - distance - 2.0 * softplus(-distance)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        -softplus(-tail.sign() * self.rate * (x - self.location))
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.location
            + tail.sign() * (log_probability - ln_one_minus_exp(log_probability)) / self.rate
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.location + logit(uniform(rng)) / self.rate
    }
}
