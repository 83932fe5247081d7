//! `dscaled.gamma(s, df)`: a precision whose standard deviation is s > 0 times a half-t on df > 0 degrees of freedom.
//!
//! Equivalently, s² times the precision is `df(df, 1)`.

use super::prelude::*;
use distributions::univariate::beta_prime::BetaPrime;

pub static LAW: Descriptor = Descriptor {
    names: &["dscaled.gamma"],
    parameters: &[Parameter::scalar("s"), Parameter::scalar("df")],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density: opaque,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<ScaledGamma>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub struct ScaledGamma {
    odds: BetaPrime,
}

impl Univariate for ScaledGamma {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        let ln_scale = -2.0 * p.positive(0)?.ln();
        Ok(Self {
            odds: BetaPrime::ratio(p.positive(1)?, 1.0, ln_scale),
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
