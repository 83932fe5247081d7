//! `dchisqr(k)`: the chi-squared distribution on k > 0 degrees of freedom, which is `dgamma(k / 2, 1 / 2)`.

use rand::Rng;

use super::gamma::Gamma;
use crate::Tail;
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate};

pub struct ChiSquare {
    gamma: Gamma,
}

impl Univariate for ChiSquare {
    const NAME: &str = "dchisqr";
    const ALIASES: &[&str] = &["dchisq"];
    const PARAMETERS: &[&str] = &["k"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            gamma: Gamma {
                shape: 0.5 * p.positive(0)?,
                rate: 0.5,
            },
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.gamma.log_density(x)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.gamma.log_cdf(x, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.gamma.draw(rng)
    }
}
