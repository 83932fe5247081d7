//! `dlogis(mu, tau)`: distribution function 1 / (1 + exp(-tau (x - mu))), with tau > 0.

use super::prelude::*;
use distributions::draw::uniform;
use distributions::special::{ln_one_minus_exp, logit, softplus};

pub static LAW: Descriptor = Descriptor {
    names: &["dlogis"],
    parameters: &[
        Parameter::scalar("mu").named(&[("location", Scale::Same)]),
        Parameter::scalar("tau").named(&[("rate", Scale::Same), ("scale", Scale::Reciprocal)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Logistic>()),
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
    let standard = terms.graph.multiply(p[1], residual);
    terms.add(1.0, standard);
    terms.unary(-2.0, Unary::Softplus, standard);
}

pub struct Logistic {
    location: f64,
    rate: f64,
}

impl Univariate for Logistic {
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
        let distance = self.rate * (x - self.location).abs();
        self.rate.ln() - distance - 2.0 * softplus(-distance)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        -softplus(-tail.sign() * self.rate * (x - self.location))
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.location
            + tail.sign() * (log_probability - ln_one_minus_exp(log_probability)) / self.rate
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.location + logit(uniform(rng)) / self.rate
    }
}
