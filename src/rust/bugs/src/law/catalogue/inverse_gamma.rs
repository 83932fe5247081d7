//! `dinvgamma(shape, scale)`: x > 0 such that 1 / x is `dgamma(shape, scale)`, with shape, scale > 0.

use super::gamma::ln_tail_near_zero;
use super::prelude::*;
use distributions::draw::ln_standard_gamma;
use distributions::special::{ln_gamma, ln_incomplete_gamma, ln_poisson_kernel};

pub static LAW: Descriptor = Descriptor {
    names: &["dinvgamma"],
    parameters: &[
        Parameter::scalar("shape").named(&[("shape", Scale::Same)]),
        Parameter::scalar("scale").named(&[("scale", Scale::Same), ("rate", Scale::Reciprocal)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<InverseGamma>()),
    start: start::near_zero,
    hints: Hints {
        concentration: Some(|_, p| p[0]),
        sharp_density: Some(sharp_density),
        is_wild: |p| p[0].value().is_none_or(|shape| shape < 0.5),
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (shape, scale) = (p[0], p[1]);
    let power = terms.graph.shift(1.0, shape);
    let reciprocal = terms.graph.unary(Unary::Reciprocal, x[0]);
    terms.power(1.0, shape, scale);
    terms.unary(-1.0, Unary::LogGamma, shape);
    terms.power(-1.0, power, x[0]);
    terms.product(-1.0, scale, reciprocal);
}

fn sharp_density(terms: &mut Terms, x: Scalar, p: &[Scalar]) {
    let reciprocal = terms.graph.unary(Unary::Reciprocal, x);
    terms.gamma_by_ratio(reciprocal, p[0], p[1]);
    terms.log(-2.0, x);
}

pub struct InverseGamma {
    shape: f64,
    scale: f64,
}

impl InverseGamma {
    /// The log of `scale / x`, which holds where the ratio itself underflows.
    fn ln_gamma_variate(&self, x: f64) -> f64 {
        self.scale.ln() - x.ln()
    }
}

impl Univariate for InverseGamma {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: p.positive(0)?,
            scale: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        match self.scale / x.abs() {
            f64::INFINITY => f64::NEG_INFINITY,
            variate @ ..1.0 => {
                self.shape * self.ln_gamma_variate(x) - variate - ln_gamma(self.shape) - x.ln()
            }
            variate => ln_poisson_kernel(self.shape, variate) + self.shape.ln() - x.ln(),
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        match self.scale / x {
            f64::INFINITY => Tail::Lower.convert(f64::NEG_INFINITY, tail),
            ..f64::MIN_POSITIVE => {
                ln_tail_near_zero(self.shape, self.ln_gamma_variate(x), tail.opposite())
            }
            variate => ln_incomplete_gamma(self.shape, variate, tail.opposite()),
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        (self.scale.ln() - ln_standard_gamma(rng, self.shape)).exp()
    }
}
