//! `dlnorm(mu, tau)`: a positive variable whose logarithm is `dnorm(mu, tau)`.

use rand::Rng;

use super::normal::Normal;
use crate::Tail;
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, REAL_LINE, Univariate};

pub struct LogNormal {
    log: Normal,
}

impl Univariate for LogNormal {
    const NAME: &str = "dlnorm";
    const PARAMETERS: &[&str] = &["mu", "tau"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            log: Normal::new(p)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            f64::NEG_INFINITY
        } else {
            self.log.log_density(x.ln()) - x.ln()
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.log.log_cdf(x.ln(), tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.log.quantile(log_probability, tail, REAL_LINE).exp()
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.log.draw(rng).exp()
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        self.log.draw_between(rng, lower.ln(), upper.ln()).exp()
    }
}
