//! `dnt(mu, tau, k)`: a `dnorm(mu, tau)` variable divided by S, where S² is `dgamma(k / 2, k / 2)` and k > 0.
//!
//! The density and CDF are integrals over ln S of positive terms, so hold in the tails and for any noncentrality.

use super::prelude::*;
use super::student_t::inverse_chi;
use distributions::draw::standard_normal;
use distributions::special::{LN_SQRT_2PI, ln_phi, ln_poisson_kernel};
use distributions::univariate::summation::ln_integral;

pub static LAW: Descriptor = Descriptor {
    names: &["dnt"],
    parameters: &[
        Parameter::scalar("mu"),
        Parameter::scalar("tau"),
        Parameter::scalar("k"),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density: opaque,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<NoncentralT>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

pub struct NoncentralT {
    noncentrality: f64,
    inverse_scale: f64,
    df: f64,
}

impl NoncentralT {
    /// The log of the mean over S of exp(`term(z, ln S)`), where z is the normal deviate that gives `x`.
    fn average(&self, x: f64, term: impl Fn(f64, f64) -> f64) -> f64 {
        let (t, half_df) = (
            (x * self.inverse_scale).clamp(f64::MIN, f64::MAX),
            0.5 * self.df,
        );
        // The density's integrand peaks where v = norm S solves v² - pull v = k + 1.
        let norm = t.hypot(self.df.sqrt());
        let (pull, root) = (self.noncentrality * (t / norm), (self.df + 1.0).sqrt());
        let peak = root * (0.5 * pull / root).asinh().exp();
        let integrand = |ln_s: f64| {
            let chi = half_df * (2.0 * ln_s - (2.0 * ln_s).exp_m1());
            if chi == f64::NEG_INFINITY {
                chi
            } else {
                chi + term(t * ln_s.exp() - self.noncentrality, ln_s)
            }
        };
        let constant = self.df.ln() + ln_poisson_kernel(half_df, half_df);
        constant + ln_integral(integrand, peak.ln() - norm.ln(), peak.hypot(root).recip())
    }
}

impl Univariate for NoncentralT {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        let (mean, inverse_scale) = (p.finite(0)?, p.positive(1)?.sqrt());
        Ok(Self {
            noncentrality: mean * inverse_scale,
            inverse_scale,
            df: p.positive(2)?,
        })
    }

    fn support(&self) -> Bracket {
        REAL_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.average(x, |z, ln_s| ln_s - 0.5 * z * z) + self.inverse_scale.ln() - LN_SQRT_2PI
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let outer = if x * self.inverse_scale < self.noncentrality {
            Tail::Lower
        } else {
            Tail::Upper
        };
        outer.convert(self.average(x, |z, _| ln_phi(outer.sign() * z)), tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        (self.noncentrality + standard_normal(rng)) * inverse_chi(rng, self.df) / self.inverse_scale
    }
}
