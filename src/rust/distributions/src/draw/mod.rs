//! Draws for hot loops. Nothing here checks its parameters, but bad ones never panic or hang.

mod counts;
mod gamma;
mod truncated_normal;

use rand::{Rng, RngExt};

pub use counts::{binomial, poisson};
pub use gamma::{StandardGamma, beta, ln_standard_gamma, standard_gamma};
pub use truncated_normal::truncated_standard_normal;

/// Uniform on (0, 1), never either end.
#[inline]
pub fn uniform(rng: &mut impl Rng) -> f64 {
    rng.sample(rand_distr::Open01)
}

/// Normal with mean 0 and variance 1.
#[inline]
pub fn standard_normal(rng: &mut impl Rng) -> f64 {
    rng.sample(rand_distr::StandardNormal)
}

/// Exponential with rate 1, never 0.
#[inline]
pub fn standard_exponential(rng: &mut impl Rng) -> f64 {
    rng.sample(rand_distr::Exp1)
}
