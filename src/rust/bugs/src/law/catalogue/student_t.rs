//! `dt(mu, tau, k)`: mu plus Student's t on k > 0 degrees of freedom, divided by the square root of tau > 0.

use super::prelude::*;
use distributions::draw::{ln_standard_gamma, standard_normal};
use distributions::special::ln_beta;
use distributions::univariate::beta_prime::BetaPrime;
use std::f64::consts::LN_2;

pub static LAW: Descriptor = Descriptor {
    names: &["dt"],
    parameters: &[
        Parameter::scalar("mu").named(&[("mu", Scale::Same)]),
        Parameter::scalar("tau").named(&[
            ("tau", Scale::Same),
            ("sigma", Scale::InverseSquare),
            ("sigma2", Scale::Reciprocal),
        ]),
        Parameter::scalar("k").named(&[("df", Scale::Same)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<StudentT>()),
    start: start::near_location,
    hints: Hints {
        approximation: Some(Approximation::BY_PRECISION),
        is_wild: |_| true,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    terms.guard(p[2]);
    let degrees = limits::degrees(terms.graph, p[2]);
    let residual = terms.graph.minus(x[0], p[0]);
    let square = terms.graph.unary(Unary::Square, residual);
    let ratio = terms.graph.divide(p[1], degrees);
    let distance = terms.graph.multiply(ratio, square);
    terms.log(0.5, p[1]);
    terms.student_kernel(distance, degrees, 1.0);
}

pub struct StudentT {
    location: f64,
    inverse_scale: f64,
    df: f64,
}

/// The random scale that turns a normal into a t.
pub fn inverse_chi(rng: &mut impl Rng, df: f64) -> f64 {
    (0.5 * ((0.5 * df).ln() - ln_standard_gamma(rng, 0.5 * df))).exp()
}

impl Univariate for StudentT {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            location: p.finite(0)?,
            inverse_scale: p.positive(1)?.sqrt(),
            df: p.positive(2)?,
        })
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        let slope = self.inverse_scale / self.df.sqrt();
        let u = ((x - self.location) * slope).abs();
        let ln_spread = if u < 1e150 {
            (u * u).ln_1p()
        } else {
            2.0 * ((x - self.location).abs().ln() + slope.ln())
        };
        slope.ln() - ln_beta(0.5 * self.df, 0.5) - 0.5 * (self.df + 1.0) * ln_spread
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let ln_square = 2.0 * ((x - self.location).abs().ln() + self.inverse_scale.ln());
        let both_tails = BetaPrime::ratio(1.0, self.df, 0.0).log_cdf_at_ln(ln_square, Tail::Upper);
        let outer = if x < self.location {
            Tail::Lower
        } else {
            Tail::Upper
        };
        outer.convert(both_tails - LN_2, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.location + standard_normal(rng) * inverse_chi(rng, self.df) / self.inverse_scale
    }
}
