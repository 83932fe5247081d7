//! `dchisqr(k)`: the chi-squared distribution on k > 0 degrees of freedom, which is `dgamma(k / 2, 1 / 2)`.

use super::gamma::Gamma;
use super::prelude::*;

pub static LAW: Descriptor = Descriptor {
    names: &["dchisqr", "dchisq"],
    parameters: &[Parameter::scalar("k").named(&[("df", Scale::Same)])],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<ChiSquare>()),
    start: start::near_zero,
    hints: Hints {
        conjugate: Some(Conjugate::Gamma),
        textbook: Uses::SCALE,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let shape = terms.graph.scale(0.5, p[0]);
    super::gamma::density(terms, x, &[shape, 0.5.into()]);
}

pub struct ChiSquare {
    gamma: Gamma,
}

impl Univariate for ChiSquare {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            gamma: Gamma {
                shape: 0.5 * p.positive(0)?,
                rate: 0.5,
            },
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.gamma.log_density(x)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.gamma.log_cdf(x, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.gamma.draw(rng)
    }
}
