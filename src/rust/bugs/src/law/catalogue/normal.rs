//! `dnorm(mu, tau)`: the normal distribution with mean mu and precision tau > 0.

use super::prelude::*;
use distributions::draw::{standard_normal, truncated_standard_normal};
use distributions::special::{LN_SQRT_2PI, ln_phi, probit_from_log};

pub static LAW: Descriptor = Descriptor {
    names: &["dnorm"],
    parameters: &[
        Parameter::scalar("mu")
            .named(&[("mean", Scale::Same)])
            .textbook(Uses::LOCATION),
        Parameter::scalar("tau")
            .named(&[
                ("tau", Scale::Same),
                ("sd", Scale::InverseSquare),
                ("var", Scale::Reciprocal),
            ])
            .textbook(Uses::SCALE),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Normal>()),
    start: start::near_location,
    hints: Hints {
        normal: Some(NormalForm::Plain),
        approximation: Some(Approximation::BY_PRECISION),
        is_log_quadratic: true,
        tail: Some(ClosedTail {
            log: log_tail,
            positive: 1..2,
        }),
        cdf: Some(cdf),
        is_wild: |_| true,
        textbook: Uses::LOCATION,
        ..Hints::NONE
    },
};

pub(super) fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let residual = terms.graph.minus(x[0], p[0]);
    let square = terms.graph.unary(Unary::Square, residual);
    terms.sum.constant -= LN_SQRT_2PI;
    terms.log(0.5, p[1]);
    terms.product(-0.5, p[1], square);
}

/// The standard score of `x`, times a sign.
fn score(graph: &mut Graph, sign: f64, x: Scalar, p: &[Scalar]) -> Scalar {
    let residual = graph.combine(0.0, &[(sign, x), (-sign, p[0])]);
    let root = graph.unary(Unary::Sqrt, p[1]);
    graph.multiply(residual, root)
}

fn cdf(graph: &mut Graph, x: Scalar, p: &[Scalar]) -> Scalar {
    let score = score(graph, 1.0, x, p);
    graph.unary(Unary::Phi, score)
}

pub(super) fn log_tail(graph: &mut Graph, x: Scalar, p: &[Scalar], above: bool) -> Scalar {
    let score = score(graph, if above { -1.0 } else { 1.0 }, x, p);
    graph.unary(Unary::LogPhi, score)
}

pub struct Normal {
    mean: f64,
    inverse_sd: f64,
}

impl Normal {
    fn standardise(&self, x: f64) -> f64 {
        (x - self.mean) * self.inverse_sd
    }
}

impl Univariate for Normal {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            mean: p.finite(0)?,
            inverse_sd: p.positive(1)?.sqrt(),
        })
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.inverse_sd.ln() - LN_SQRT_2PI - 0.5 * self.standardise(x).powi(2)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_phi(tail.sign() * self.standardise(x))
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.mean + tail.sign() * probit_from_log(log_probability) / self.inverse_sd
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.mean + standard_normal(rng) / self.inverse_sd
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        self.mean
            + truncated_standard_normal(rng, self.standardise(lower), self.standardise(upper))
                / self.inverse_sd
    }
}
