//! `dnchisqr(k, delta)`: `dchisqr(k + 2 j)` mixed over j from `dpois(delta / 2)`, with k > 0 and delta >= 0.

use super::gamma::Gamma;
use super::prelude::*;
use distributions::draw::poisson;
use distributions::special::ln_poisson_kernel;
use distributions::univariate::summation::ln_sum;

pub static LAW: Descriptor = Descriptor {
    names: &["dnchisqr", "dnchisq"],
    parameters: &[Parameter::scalar("k"), Parameter::scalar("delta")],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density: opaque,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<NoncentralChiSquare>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub struct NoncentralChiSquare {
    shape: f64,
    mixing_mean: f64,
}

impl NoncentralChiSquare {
    fn component(&self, j: f64) -> Gamma {
        Gamma {
            shape: self.shape + j,
            rate: 0.5,
        }
    }

    /// The log of the Poisson average of exp(`term`), which is a density or an outer tail at `x`.
    fn mix(&self, x: f64, term: impl Fn(Gamma) -> f64) -> f64 {
        // The largest term has j (j + shape) near root².
        let root = self.mixing_mean.sqrt() * (0.5 * x).sqrt();
        let peak = root * (-(0.5 * self.shape / root).asinh()).exp();
        let stride = (0.2 * peak.sqrt()).floor().max(1.0);
        ln_sum(
            |j| ln_poisson_kernel(j, self.mixing_mean) + term(self.component(j)),
            HALF_LINE,
            peak,
            stride,
        )
    }
}

impl Univariate for NoncentralChiSquare {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: 0.5 * p.positive(0)?,
            mixing_mean: 0.5 * p.not_negative(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.mix(x, |component| component.log_density(x))
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let outer = if 0.5 * x < self.shape + self.mixing_mean {
            Tail::Lower
        } else {
            Tail::Upper
        };
        outer.convert(self.mix(x, |component| component.log_cdf(x, outer)), tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        let j = poisson(rng, self.mixing_mean);
        self.component(j).draw(rng)
    }
}
