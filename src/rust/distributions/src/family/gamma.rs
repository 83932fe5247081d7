//! `dgamma(r, lambda)`: density proportional to x^(r-1) exp(-lambda x) on x >= 0, with r, lambda > 0.

use rand::Rng;

use crate::Tail;
use crate::draw::{ln_standard_gamma, standard_gamma};
use crate::special::{ln_gamma, ln_incomplete_gamma, ln_poisson_kernel, x_ln_y};
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate};

pub struct Gamma {
    pub shape: f64,
    pub rate: f64,
}

/// A tail of the unit-rate gamma at a point too small to hold, where a tiny shape still puts much of its mass.
pub fn ln_tail_near_zero(shape: f64, ln_x: f64, tail: Tail) -> f64 {
    Tail::Lower.convert(shape * ln_x - ln_gamma(shape + 1.0), tail)
}

impl Univariate for Gamma {
    const NAME: &str = "dgamma";
    const PARAMETERS: &[&str] = &["r", "lambda"];

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: p.positive(0)?,
            rate: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        let scaled = self.rate * x;
        if scaled < 1.0 {
            // The product may have underflowed, and the terms below do not cancel here.
            return self.shape * self.rate.ln() + x_ln_y(self.shape - 1.0, x)
                - scaled
                - ln_gamma(self.shape);
        }
        ln_poisson_kernel(self.shape, scaled) + self.shape.ln() - x.ln()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let scaled = self.rate * x;
        if scaled < f64::MIN_POSITIVE {
            ln_tail_near_zero(self.shape, self.rate.ln() + x.ln(), tail)
        } else {
            ln_incomplete_gamma(self.shape, scaled, tail)
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        if self.shape < 0.1 {
            // A small rate can bring back into range a draw that would underflow.
            return (ln_standard_gamma(rng, self.shape) - self.rate.ln()).exp();
        }
        standard_gamma(rng, self.shape) / self.rate
    }
}
