//! `dflat()`: the improper density 1 on the whole line.
//!
//! It has no CDF, quantiles or unbounded draws, which are NaN. Truncating it leaves the density at 1.

use super::prelude::*;
use distributions::draw::uniform;

pub static LAW: Descriptor = Descriptor {
    names: &["dflat"],
    parameters: &[],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density: |_, _, _| {},
    is_proper: false,
    numerics: Numerics::Univariate(functions::<Flat>()),
    start: start::near_zero,
    hints: Hints {
        normal: Some(NormalForm::Plain),
        ..Hints::NONE
    },
};

pub struct Flat;

impl Univariate for Flat {
    #[inline]
    fn new(_: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self)
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, _: f64) -> f64 {
        0.0
    }

    fn log_cdf(&self, _: f64, _: Tail) -> f64 {
        f64::NAN
    }

    fn quantile(&self, _: f64, _: Tail, _: Bracket) -> f64 {
        f64::NAN
    }

    fn draw(&self, _: &mut impl Rng) -> f64 {
        f64::NAN
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        if (upper - lower).is_finite() {
            lower + uniform(rng) * (upper - lower)
        } else {
            f64::NAN
        }
    }

    fn log_interval(&self, _: f64, _: f64) -> f64 {
        0.0
    }
}
