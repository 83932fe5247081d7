//! `ddexp(mu, tau)`: the Laplace density tau exp(-tau |x - mu|) / 2, with tau > 0.

use super::prelude::*;
use distributions::draw::standard_exponential;
use std::f64::consts::LN_2;

pub static LAW: Descriptor = Descriptor {
    names: &["ddexp"],
    parameters: &[
        Parameter::scalar("mu").named(&[("location", Scale::Same)]),
        Parameter::scalar("tau")
            .named(&[("rate", Scale::Same), ("scale", Scale::Reciprocal)])
            .textbook(Uses::SCALE),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<DoubleExponential>()),
    start: start::near_location,
    hints: Hints {
        approximation: Some(Approximation::BY_RATE),
        is_wild: |_| true,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let residual = terms.graph.minus(x[0], p[0]);
    terms.log(1.0, p[1]);
    let distance = terms.graph.unary(Unary::Abs, residual);
    terms.product(-1.0, p[1], distance);
    terms.sum.constant -= LN_2;
}

pub struct DoubleExponential {
    location: f64,
    rate: f64,
}

impl Univariate for DoubleExponential {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            location: p.finite(0)?,
            rate: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.rate.ln() - LN_2 - self.rate * (x - self.location).abs()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let outer = if x < self.location {
            Tail::Lower
        } else {
            Tail::Upper
        };
        outer.convert(-LN_2 - self.rate * (x - self.location).abs(), tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.location + tail.sign() * (log_probability + LN_2) / self.rate
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.location + (standard_exponential(rng) - standard_exponential(rng)) / self.rate
    }
}
