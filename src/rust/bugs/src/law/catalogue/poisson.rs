//! `dpois(lambda)`: mass lambda^x exp(-lambda) / x! on 0, 1, 2, ..., with lambda >= 0.

use super::prelude::*;
use distributions::draw::poisson;
use distributions::special::{ln_incomplete_gamma, ln_poisson_kernel};

pub static LAW: Descriptor = Descriptor {
    names: &["dpois"],
    parameters: &[Parameter::scalar("lambda")
        .named(&[("lambda", Scale::Same)])
        .textbook(Uses::SCALE)],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Poisson>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    terms.power(1.0, x[0], p[0]);
    terms.add(-1.0, p[0]);
    terms.log_factorial(-1.0, x[0]);
}

pub struct Poisson {
    mean: f64,
}

impl Univariate for Poisson {
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            mean: p.not_negative(0)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        ln_poisson_kernel(x, self.mean)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_incomplete_gamma(x + 1.0, self.mean, tail.opposite())
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        poisson(rng, self.mean)
    }
}
