//! `dbeta(a, b)`: density proportional to x^(a-1) (1-x)^(b-1) on [0, 1], with a, b > 0.

use rand::Rng;

use crate::Tail;
use crate::draw::beta;
use crate::special::{ln_beta, ln_beta_kernel, ln_incomplete_beta, x_ln_y};
use crate::univariate::{Bracket, InvalidParameter, Parameters, Univariate};

pub struct Beta {
    a: f64,
    b: f64,
}

impl Univariate for Beta {
    const NAME: &str = "dbeta";
    const PARAMETERS: &[&str] = &["a", "b"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            a: p.positive(0)?,
            b: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        (0.0, 1.0)
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 || x == 1.0 {
            return x_ln_y(self.a - 1.0, x) + x_ln_y(self.b - 1.0, 1.0 - x)
                - ln_beta(self.a, self.b);
        }
        ln_beta_kernel(self.a, self.b, x, 1.0 - x) - (x * (1.0 - x)).ln()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_incomplete_beta(self.a, self.b, x, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        beta(rng, self.a, self.b)
    }
}
