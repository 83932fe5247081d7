//! `dflat()`: the improper density 1 on the whole line.
//!
//! It has no CDF, quantiles or unbounded draws, which are NaN. Truncating it leaves the density at 1.

use rand::Rng;

use crate::Tail;
use crate::draw::uniform;
use crate::univariate::{Bracket, InvalidParameter, Parameters, REAL_LINE, Univariate};

pub struct Flat;

impl Univariate for Flat {
    const NAME: &str = "dflat";
    const PARAMETERS: &[&str] = &[];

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
