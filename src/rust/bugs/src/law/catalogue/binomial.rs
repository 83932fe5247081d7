//! `dbin(p, n)`: the successes in n >= 0 trials, each with probability p in [0, 1].

use super::prelude::*;
use distributions::draw::binomial;
use distributions::special::{ln_beta_kernel, ln_incomplete_beta, x_ln_y};

pub static LAW: Descriptor = Descriptor {
    names: &["dbin", "dbinom"],
    parameters: &[
        Parameter::scalar("p")
            .named(&[("prob", Scale::Same)])
            .textbook(Uses::PROBABILITY),
        Parameter::size("n").named(&[("size", Scale::Same)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::UP_TO_SIZE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Binomial>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub(super) fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let failures = terms.choose(p[1], x[0]);
    terms.power(1.0, x[0], p[0]);
    terms.complement_power(failures, p[0]);
}

pub struct Binomial {
    p: f64,
    size: f64,
}

impl Univariate for Binomial {
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            p: p.probability(0)?,
            size: p.count(1)?,
        })
    }

    fn support(&self) -> Bracket {
        (0.0, self.size)
    }

    fn log_density(&self, x: f64) -> f64 {
        let failures = self.size - x;
        if failures == 0.0 {
            x_ln_y(x, self.p)
        } else if x == 0.0 {
            failures * (-self.p).ln_1p()
        } else {
            ln_beta_kernel(x, failures, self.p, 1.0 - self.p) + (self.size / x / failures).ln()
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_incomplete_beta(x + 1.0, self.size - x, self.p, tail.opposite())
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        binomial(rng, self.size, self.p)
    }
}
