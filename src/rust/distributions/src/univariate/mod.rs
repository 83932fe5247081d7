//! The contract of a univariate distribution, and the algorithms that any of them can use.

pub mod beta_prime;
pub mod checked;
pub mod interval;
pub mod inversion;
mod parameters;
pub mod summation;

use rand::Rng;

pub use parameters::{InvalidParameter, Parameters};

use crate::Tail;

/// The least and greatest values that something can take.
pub type Bracket = (f64, f64);

/// The support of a distribution on the whole line.
pub const REAL_LINE: Bracket = (f64::NEG_INFINITY, f64::INFINITY);
/// The support of a distribution from zero up.
pub const HALF_LINE: Bracket = (0.0, f64::INFINITY);

/// A distribution with valid parameters.
///
/// [`checked`] deals with NaN, the outside of the support and its edges, so these methods do not.
pub trait Univariate: Sized {
    /// Whether the values are whole numbers.
    const DISCRETE: bool = false;

    fn new(p: Parameters) -> Result<Self, InvalidParameter>;

    fn support(&self) -> Bracket;

    /// At a finite `x` within the support, edges included.
    fn log_density(&self, x: f64) -> f64;

    /// At an `x` of the support that has some probability on each side.
    fn log_cdf(&self, x: f64, tail: Tail) -> f64;

    /// For a probability above 0 and at most 1/2, whose quantile is known to lie within `bracket`.
    fn quantile(&self, log_probability: f64, tail: Tail, bracket: Bracket) -> f64 {
        inversion::search(self, log_probability, tail, bracket)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64;

    /// For `lower < upper`, both within the support.
    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        interval::draw(self, rng, lower, upper)
    }

    /// For `lower < upper`, both within the support.
    fn log_interval(&self, lower: f64, upper: f64) -> f64 {
        interval::log_probability(self, lower, upper)
    }
}
