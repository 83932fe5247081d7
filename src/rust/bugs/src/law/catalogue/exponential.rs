//! `dexp(lambda)`: density lambda exp(-lambda x) on x >= 0, with lambda > 0.

use super::prelude::*;
use distributions::draw::standard_exponential;
use distributions::univariate::interval;

pub static LAW: Descriptor = Descriptor {
    names: &["dexp"],
    parameters: &[Parameter::scalar("lambda")
        .named(&[("rate", Scale::Same), ("scale", Scale::Reciprocal)])
        .textbook(Uses::SCALE)],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density: |terms, x, p| super::gamma::density(terms, x, &[Scalar::ONE, p[0]]),
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Exponential>()),
    start: start::near_zero,
    hints: Hints {
        is_log_quadratic: true,
        conjugate: Some(Conjugate::Gamma),
        tail: Some(ClosedTail {
            log: log_tail,
            positive: 0..1,
        }),
        textbook: Uses::LOCATION.or(Uses::SCALE),
        ..Hints::NONE
    },
};

fn log_tail(graph: &mut Graph, x: Scalar, p: &[Scalar], above: bool) -> Scalar {
    let x = graph.binary(Binary::Max, x, Scalar::ZERO);
    let hazard = graph.multiply(p[0], x);
    tail_by_hazard(graph, hazard, above)
}

pub struct Exponential {
    rate: f64,
}

impl Univariate for Exponential {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            rate: p.positive(0)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.rate.ln() - self.rate * x
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        Tail::Upper.convert(-self.rate * x, tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        -tail.convert(log_probability, Tail::Upper) / self.rate
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        standard_exponential(rng) / self.rate
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        if upper == f64::INFINITY {
            lower + self.draw(rng)
        } else {
            interval::draw(self, rng, lower, upper)
        }
    }
}
