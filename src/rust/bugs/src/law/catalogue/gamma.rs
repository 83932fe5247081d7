//! `dgamma(r, lambda)`: density proportional to x^(r-1) exp(-lambda x) on x >= 0, with r, lambda > 0.

use super::prelude::*;
use distributions::draw::{ln_standard_gamma, standard_gamma};
use distributions::special::{ln_gamma, ln_incomplete_gamma, ln_poisson_kernel, x_ln_y};

pub static LAW: Descriptor = Descriptor {
    names: &["dgamma"],
    parameters: &[
        Parameter::scalar("r").named(&[("shape", Scale::Same)]),
        Parameter::scalar("lambda")
            .named(&[("rate", Scale::Same), ("scale", Scale::Reciprocal)])
            .textbook(Uses::SCALE),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Gamma>()),
    start: |request| {
        let (shape, rate) = (request.p[0], request.p[1]);
        start::near_narrow_mean(request, shape, shape / rate, shape.sqrt() / rate);
    },
    hints: Hints {
        approximation: Some(Approximation {
            spreads: 0..1,
            moments,
        }),
        conjugate: Some(Conjugate::Gamma),
        concentration: Some(|_, p| p[0]),
        sharp_density: Some(|terms, x, p| terms.gamma_by_ratio(x, p[0], p[1])),
        is_wild: |p| p[0].value().is_none_or(|shape| shape < 0.5),
        textbook: Uses::SCALE,
        ..Hints::NONE
    },
};

pub(super) fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (shape, rate) = (p[0], p[1]);
    let power = terms.graph.shift(-1.0, shape);
    terms.power(1.0, shape, rate);
    terms.unary(-1.0, Unary::LogGamma, shape);
    terms.power(1.0, power, x[0]);
    terms.product(-1.0, rate, x[0]);
}

fn moments(graph: &mut Graph, p: &[Scalar]) -> (Scalar, Scalar) {
    let mean = graph.divide(p[0], p[1]);
    (mean, graph.divide(p[1], mean))
}

pub struct Gamma {
    pub shape: f64,
    pub rate: f64,
}

/// A tail of the unit-rate gamma at a point too small to hold, where a tiny shape still puts much of its mass.
pub fn ln_tail_near_zero(shape: f64, ln_x: f64, tail: Tail) -> f64 {
    Tail::Lower.convert(shape * ln_x - ln_gamma(shape + 1.0), tail)
}

impl Univariate for Gamma {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: p.positive(0)?,
            rate: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        let scaled = self.rate * x;
        if scaled < 1.0 {
            // The product may have underflowed, and the terms below do not cancel here.
            return self.shape * self.rate.ln() + x_ln_y(self.shape - 1.0, x)
                - scaled
                - ln_gamma(self.shape);
        }
        ln_poisson_kernel(self.shape, scaled) + self.shape.ln() - x.ln()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let scaled = self.rate * x;
        if scaled < f64::MIN_POSITIVE {
            ln_tail_near_zero(self.shape, self.rate.ln() + x.ln(), tail)
        } else {
            ln_incomplete_gamma(self.shape, scaled, tail)
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        if self.shape < 0.1 {
            // A small rate can bring back into range a draw that would underflow.
            return (ln_standard_gamma(rng, self.shape) - self.rate.ln()).exp();
        }
        standard_gamma(rng, self.shape) / self.rate
    }
}
