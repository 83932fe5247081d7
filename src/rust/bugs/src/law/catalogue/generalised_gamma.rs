//! `dgen.gamma(r, lambda, b)`: x >= 0 such that (lambda x)^b is `dgamma(r, 1)`, with r, lambda, b > 0.

use super::gamma::ln_tail_near_zero;
use super::prelude::*;
use distributions::draw::ln_standard_gamma;
use distributions::special::{ln_gamma, ln_incomplete_gamma, ln_poisson_kernel, x_ln_y};

pub static LAW: Descriptor = Descriptor {
    names: &["dgen.gamma", "dggamma"],
    parameters: &[
        Parameter::scalar("r"),
        Parameter::scalar("lambda"),
        Parameter::scalar("b"),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density: opaque,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<GeneralisedGamma>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub struct GeneralisedGamma {
    shape: f64,
    rate: f64,
    power: f64,
}

impl GeneralisedGamma {
    fn ln_gamma_variate(&self, x: f64) -> f64 {
        self.power * (self.rate.ln() + x.ln())
    }
}

impl Univariate for GeneralisedGamma {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: p.positive(0)?,
            rate: p.positive(1)?,
            power: p.positive(2)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        let (gamma, exponent) = (self.ln_gamma_variate(x).exp(), self.power * self.shape);
        if gamma < 1.0 {
            return self.power.ln() + exponent * self.rate.ln() + x_ln_y(exponent - 1.0, x)
                - gamma
                - ln_gamma(self.shape);
        }
        ln_poisson_kernel(self.shape, gamma) + exponent.ln() - x.ln()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let ln_variate = self.ln_gamma_variate(x);
        if ln_variate.exp() < f64::MIN_POSITIVE {
            ln_tail_near_zero(self.shape, ln_variate, tail)
        } else {
            ln_incomplete_gamma(self.shape, ln_variate.exp(), tail)
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        (ln_standard_gamma(rng, self.shape) / self.power - self.rate.ln()).exp()
    }
}
