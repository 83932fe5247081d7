//! `dunif(a, b)`: constant density on [a, b], with a < b.

use super::prelude::*;
use distributions::draw::uniform;

pub static LAW: Descriptor = Descriptor {
    names: &["dunif"],
    parameters: &[
        Parameter::scalar("a").named(&[("min", Scale::Same)]),
        Parameter::scalar("b").named(&[("max", Scale::Same)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::Varying(|_, p| (p[0], p[1])),
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Uniform>()),
    start: start::near_zero,
    hints: Hints {
        is_log_quadratic: true,
        conjugate: Some(Conjugate::Beta),
        has_tied_parameters: true,
        textbook: Uses::PROBABILITY,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, _: &[Scalar], p: &[Scalar]) {
    let width = terms.graph.minus(p[1], p[0]);
    terms.log(-1.0, width);
}

pub struct Uniform {
    lower: f64,
    upper: f64,
}

impl Uniform {
    fn width(&self) -> f64 {
        self.upper - self.lower
    }
}

impl Univariate for Uniform {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        let lower = p.finite(0)?;
        let upper = p.such_that(1, "finite and above the lower limit", |upper| {
            upper > lower && (upper - lower).is_finite()
        })?;
        Ok(Self { lower, upper })
    }

    fn support(&self) -> Bracket {
        (self.lower, self.upper)
    }

    fn log_density(&self, _: f64) -> f64 {
        -self.width().ln()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let (below, above) = (x - self.lower, self.upper - x);
        let nearer = if below < above {
            Tail::Lower
        } else {
            Tail::Upper
        };
        nearer.convert((below.min(above) / self.width()).ln(), tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        let end = if tail == Tail::Lower {
            self.lower
        } else {
            self.upper
        };
        end + tail.sign() * log_probability.exp() * self.width()
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.lower + uniform(rng) * self.width()
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        Self { lower, upper }.draw(rng)
    }
}
