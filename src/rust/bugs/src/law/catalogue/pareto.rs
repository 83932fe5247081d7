//! `dpar(alpha, c)`: survival function (c / x)^alpha on x >= c, with alpha, c > 0.

use super::prelude::*;
use distributions::draw::standard_exponential;

pub static LAW: Descriptor = Descriptor {
    names: &["dpar"],
    parameters: &[Parameter::scalar("alpha"), Parameter::scalar("c")],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::Varying(|_, p| (p[1], Scalar::INFINITY)),
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Pareto>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let power = terms.graph.shift(1.0, p[0]);
    terms.log(1.0, p[0]);
    terms.power(1.0, p[0], p[1]);
    terms.power(-1.0, power, x[0]);
}

pub struct Pareto {
    shape: f64,
    least: f64,
}

impl Pareto {
    fn log_survival(&self, x: f64) -> f64 {
        let excess = (x - self.least) / self.least;
        -self.shape
            * if excess.is_finite() {
                excess.ln_1p()
            } else {
                x.ln() - self.least.ln()
            }
    }
}

impl Univariate for Pareto {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: p.positive(0)?,
            least: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        (self.least, f64::INFINITY)
    }

    fn log_density(&self, x: f64) -> f64 {
        self.shape.ln() - x.ln() + self.log_survival(x)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        Tail::Upper.convert(self.log_survival(x), tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.least * (-tail.convert(log_probability, Tail::Upper) / self.shape).exp()
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.least * (standard_exponential(rng) / self.shape).exp()
    }
}
