//! `df(n, m)`: the ratio of two chi-squared variables, each divided by its degrees of freedom n, m > 0.

use super::prelude::*;
use distributions::univariate::beta_prime::BetaPrime;

pub static LAW: Descriptor = Descriptor {
    names: &["df"],
    parameters: &[Parameter::scalar("n"), Parameter::scalar("m")],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density: opaque,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<F>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub struct F {
    odds: BetaPrime,
}

impl Univariate for F {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            odds: BetaPrime::ratio(p.positive(0)?, p.positive(1)?, 0.0),
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.odds.log_density(x)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.odds.log_cdf(x, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.odds.draw(rng)
    }
}
