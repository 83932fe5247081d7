//! The univariate distributions of the BUGS language, one to a file, in JAGS's parameterisation.

mod bernoulli;
mod beta;
mod beta_binomial;
mod beta_prime;
mod binomial;
mod chi_square;
mod double_exponential;
mod exponential;
mod f;
mod flat;
mod gamma;
mod generalised_gamma;
mod hypergeometric;
mod log_normal;
mod logistic;
mod negative_binomial;
mod noncentral_chi_square;
mod noncentral_t;
mod normal;
mod pareto;
mod poisson;
mod scaled_gamma;
mod student_t;
mod uniform;
mod weibull;

use rand::Rng;

use crate::Tail;
use crate::univariate::{InvalidParameter, Parameters, Univariate, checked};

/// Declares [`Family`], and `with_type!`, which evaluates an expression with `$D` as a family's type.
macro_rules! families {
    ($($module:ident::$name:ident),* $(,)?) => {
        /// A univariate distribution. Its methods take the parameters `p` in JAGS's order.
        ///
        /// Invalid parameters give a log density of -inf, and NaN from everything else.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Family {
            $(#[doc = concat!("Defined in `family/", stringify!($module), ".rs`.")] $name),*
        }

        impl Family {
            /// Every family.
            pub const ALL: [Self; [$(Self::$name),*].len()] = [$(Self::$name),*];
        }

        macro_rules! with_type {
            ($family:expr, $D:ident => $body:expr) => {
                match $family {
                    $(Family::$name => {
                        type $D = $module::$name;
                        $body
                    })*
                }
            };
        }
    };
}

families! {
    bernoulli::Bernoulli,
    beta::Beta,
    beta_binomial::BetaBinomial,
    binomial::Binomial,
    chi_square::ChiSquare,
    double_exponential::DoubleExponential,
    exponential::Exponential,
    f::F,
    flat::Flat,
    gamma::Gamma,
    generalised_gamma::GeneralisedGamma,
    hypergeometric::Hypergeometric,
    log_normal::LogNormal,
    logistic::Logistic,
    negative_binomial::NegativeBinomial,
    noncentral_chi_square::NoncentralChiSquare,
    noncentral_t::NoncentralT,
    normal::Normal,
    pareto::Pareto,
    poisson::Poisson,
    scaled_gamma::ScaledGamma,
    student_t::StudentT,
    uniform::Uniform,
    weibull::Weibull,
}

/// Evaluates `$body` with `$d` as the distribution, or gives `$invalid` if its parameters are refused.
macro_rules! evaluate {
    ($family:expr, $p:expr, $invalid:expr, $d:ident => $body:expr) => {
        with_type!($family, D => D::new(Parameters($p)).map_or($invalid, |$d| $body))
    };
}

impl Family {
    /// The family with this BUGS name or alias.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|family| family.name() == name || family.aliases().contains(&name))
    }

    /// The BUGS name, such as `dnorm`.
    pub fn name(self) -> &'static str {
        with_type!(self, D => D::NAME)
    }

    /// The other names that JAGS accepts.
    pub fn aliases(self) -> &'static [&'static str] {
        with_type!(self, D => D::ALIASES)
    }

    /// The parameters' names, as in the JAGS manual.
    pub fn parameter_names(self) -> &'static [&'static str] {
        with_type!(self, D => D::PARAMETERS)
    }

    /// Whether the values are whole numbers.
    pub fn is_discrete(self) -> bool {
        with_type!(self, D => D::DISCRETE)
    }

    /// Finds the first parameter outside its range.
    pub fn check(self, p: &[f64]) -> Result<(), InvalidParameter> {
        with_type!(self, D => D::new(Parameters(p)).map(|_| ()))
    }

    /// The least and greatest values.
    pub fn support(self, p: &[f64]) -> (f64, f64) {
        evaluate!(self, p, (f64::NAN, f64::NAN), d => d.support())
    }

    /// The normalised log density or mass, which is never NaN.
    pub fn log_density(self, x: f64, p: &[f64]) -> f64 {
        evaluate!(self, p, f64::NEG_INFINITY, d => checked::log_density(&d, x))
    }

    /// ln P(X <= x) or ln P(X > x).
    pub fn log_cdf(self, x: f64, p: &[f64], tail: Tail) -> f64 {
        evaluate!(self, p, f64::NAN, d => checked::log_cdf(&d, x, tail))
    }

    /// The inverse of [`Family::log_cdf`]; for a discrete family, the least value that reaches the probability.
    pub fn quantile(self, log_probability: f64, p: &[f64], tail: Tail) -> f64 {
        evaluate!(self, p, f64::NAN, d => checked::quantile(&d, log_probability, tail, d.support()))
    }

    /// ln P(lower <= X <= upper).
    pub fn log_interval(self, lower: f64, upper: f64, p: &[f64]) -> f64 {
        evaluate!(self, p, f64::NAN, d => checked::log_interval(&d, lower, upper))
    }

    /// A finite draw. A continuous one is never on an edge of the support.
    pub fn draw(self, rng: &mut impl Rng, p: &[f64]) -> f64 {
        evaluate!(self, p, f64::NAN, d => checked::draw(&d, rng))
    }

    /// A draw given that `lower <= X <= upper`; NaN if that is impossible.
    pub fn draw_between(self, rng: &mut impl Rng, lower: f64, upper: f64, p: &[f64]) -> f64 {
        evaluate!(self, p, f64::NAN, d => checked::draw_between(&d, rng, lower, upper))
    }
}
