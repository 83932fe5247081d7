//! `dnegbin(p, r)`: the failures before r >= 0 successes, each with probability p in (0, 1]. The size r need not be whole.

use super::prelude::*;
use distributions::draw::{poisson, standard_gamma};
use distributions::special::{ln_beta_kernel, ln_incomplete_beta};

pub static LAW: Descriptor = Descriptor {
    names: &["dnegbin", "dnbinom"],
    parameters: &[
        Parameter::scalar("p")
            .named(&[("prob", Scale::Same)])
            .textbook(Uses::PROBABILITY),
        Parameter::scalar("r").named(&[("size", Scale::Same)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<NegativeBinomial>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let facts = terms.graph.facts(p[1]);
    let is_never_zero = facts.lower > 0.0 || (facts.continuous && !facts.has_discrete);
    // A size that is itself a count may be zero, which only the numerical density handles.
    if !is_never_zero {
        return opaque(terms, x, p);
    }
    let (x, chance, size) = (x[0], p[0], p[1]);
    terms.guard(size);
    let mean = limits::mean_of_count(terms.graph, chance, size);
    let size = mean.map_or(size, |_| limits::size(terms.graph, size, x));
    let total = terms.graph.plus(x, size);
    terms.unary(1.0, Unary::LogGamma, total);
    terms.unary(-1.0, Unary::LogGamma, size);
    terms.log_factorial(-1.0, x);
    if let Some(mean) = mean {
        let whole = terms.graph.plus(size, mean);
        terms.power(1.0, size, size);
        terms.power(1.0, x, mean);
        terms.power(-1.0, total, whole);
    } else {
        terms.power(1.0, size, chance);
        terms.complement_power(x, chance);
    }
}

pub struct NegativeBinomial {
    p: f64,
    size: f64,
}

impl Univariate for NegativeBinomial {
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            p: p.such_that(0, "above 0 and at most 1", |p| p > 0.0 && p <= 1.0)?,
            size: p.not_negative(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            self.size * self.p.ln()
        } else if self.size == 0.0 {
            f64::NEG_INFINITY
        } else {
            ln_beta_kernel(self.size, x, self.p, 1.0 - self.p) - x.ln()
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        if self.size == 0.0 {
            Tail::Lower.convert(0.0, tail)
        } else {
            ln_incomplete_beta(self.size, x + 1.0, self.p, tail)
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        if self.size == 0.0 {
            return 0.0;
        }
        let mean = standard_gamma(rng, self.size) * (1.0 - self.p) / self.p;
        poisson(rng, mean)
    }
}
