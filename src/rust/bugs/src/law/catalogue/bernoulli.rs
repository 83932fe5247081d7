//! `dbern(p)`: 1 with probability p in [0, 1], else 0.

use super::prelude::*;
use distributions::draw::uniform;

pub static LAW: Descriptor = Descriptor {
    names: &["dbern"],
    parameters: &[Parameter::scalar("p")
        .named(&[("prob", Scale::Same)])
        .textbook(Uses::PROBABILITY)],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::UNIT,
    density: |terms, x, p| super::binomial::density(terms, x, &[p[0], Scalar::ONE]),
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Bernoulli>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub struct Bernoulli {
    p: f64,
}

impl Univariate for Bernoulli {
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            p: p.probability(0)?,
        })
    }

    fn support(&self) -> Bracket {
        (0.0, 1.0)
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 1.0 {
            self.p.ln()
        } else {
            (-self.p).ln_1p()
        }
    }

    fn log_cdf(&self, _: f64, tail: Tail) -> f64 {
        self.log_density(f64::from(tail == Tail::Upper))
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        f64::from(uniform(rng) < self.p)
    }
}
