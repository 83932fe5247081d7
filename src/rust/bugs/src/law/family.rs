//! The numerical functions of a univariate law, behind one type.

use super::Law;
use distributions::Tail;
use distributions::univariate::{InvalidParameter, Parameters, Univariate, checked};
use mcmc::Generator;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

/// These take the parameters `p` in JAGS's order.
///
/// Invalid parameters give a log density of -inf, and NaN from everything else.
pub trait Functions: Sync {
    /// Finds the first parameter outside its range.
    fn check(&self, p: &[f64]) -> Result<(), InvalidParameter>;

    /// The least and greatest values.
    fn support(&self, p: &[f64]) -> (f64, f64);

    /// The normalised log density or mass, which is never NaN.
    fn log_density(&self, x: f64, p: &[f64]) -> f64;

    /// ln P(X <= x) or ln P(X > x).
    fn log_cdf(&self, x: f64, p: &[f64], tail: Tail) -> f64;

    /// The inverse of `log_cdf`; for a discrete law, the least value that reaches the probability.
    fn quantile(&self, log_probability: f64, p: &[f64], tail: Tail) -> f64;

    /// ln P(lower <= X <= upper).
    fn log_interval(&self, lower: f64, upper: f64, p: &[f64]) -> f64;

    /// A finite draw. A continuous one is never on an edge of the support.
    fn draw(&self, rng: &mut Generator, p: &[f64]) -> f64;

    /// A draw given that `lower <= X <= upper`; NaN if that is impossible.
    fn draw_between(&self, rng: &mut Generator, lower: f64, upper: f64, p: &[f64]) -> f64;
}

struct Of<D>(PhantomData<fn() -> D>);

pub const fn functions<D: Univariate + 'static>() -> &'static dyn Functions {
    &Of::<D>(PhantomData)
}

impl<D: Univariate> Functions for Of<D> {
    fn check(&self, p: &[f64]) -> Result<(), InvalidParameter> {
        D::new(Parameters(p)).map(|_| ())
    }

    fn support(&self, p: &[f64]) -> (f64, f64) {
        D::new(Parameters(p)).map_or((f64::NAN, f64::NAN), |d| d.support())
    }

    fn log_density(&self, x: f64, p: &[f64]) -> f64 {
        D::new(Parameters(p)).map_or(f64::NEG_INFINITY, |d| checked::log_density(&d, x))
    }

    fn log_cdf(&self, x: f64, p: &[f64], tail: Tail) -> f64 {
        D::new(Parameters(p)).map_or(f64::NAN, |d| checked::log_cdf(&d, x, tail))
    }

    fn quantile(&self, log_probability: f64, p: &[f64], tail: Tail) -> f64 {
        let quantile = |d: D| checked::quantile(&d, log_probability, tail, d.support());
        D::new(Parameters(p)).map_or(f64::NAN, quantile)
    }

    fn log_interval(&self, lower: f64, upper: f64, p: &[f64]) -> f64 {
        D::new(Parameters(p)).map_or(f64::NAN, |d| checked::log_interval(&d, lower, upper))
    }

    fn draw(&self, rng: &mut Generator, p: &[f64]) -> f64 {
        D::new(Parameters(p)).map_or(f64::NAN, |d| checked::draw(&d, rng))
    }

    fn draw_between(&self, rng: &mut Generator, lower: f64, upper: f64, p: &[f64]) -> f64 {
        D::new(Parameters(p)).map_or(f64::NAN, |d| checked::draw_between(&d, rng, lower, upper))
    }
}

/// A law that has all of [`Functions`].
#[derive(Clone, Copy)]
pub struct Family {
    pub(crate) law: Law,
    functions: &'static dyn Functions,
}

impl Family {
    pub(super) fn new(law: Law, functions: &'static dyn Functions) -> Self {
        Self { law, functions }
    }

    /// The univariate law with this BUGS name or alias.
    pub fn from_name(name: &str) -> Option<Self> {
        super::named(name)?.family()
    }
}

impl Deref for Family {
    type Target = dyn Functions;

    fn deref(&self) -> &Self::Target {
        self.functions
    }
}

impl PartialEq for Family {
    fn eq(&self, other: &Self) -> bool {
        self.law == other.law
    }
}

impl fmt::Debug for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.law.fmt(formatter)
    }
}
