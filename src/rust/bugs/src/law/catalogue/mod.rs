//! Every law of the language, one to a file, in JAGS's parameterisation.

macro_rules! laws {
    ($($module:ident),* $(,)?) => {
        $(pub mod $module;)*
        pub(super) static ALL: &[super::Law] = &[$(&$module::LAW),*];
    };
}

laws! {
    bernoulli,
    beta,
    beta_binomial,
    binomial,
    categorical,
    chi_square,
    constraint,
    dirichlet,
    double_exponential,
    exponential,
    f,
    flat,
    gamma,
    generalised_gamma,
    hypergeometric,
    interval,
    inverse_gamma,
    lkj_correlation,
    log_normal,
    logistic,
    multinomial,
    mv_normal,
    mv_normal_covariance,
    mv_t,
    negative_binomial,
    noncentral_chi_square,
    noncentral_t,
    normal,
    normal_mixture,
    ordered_logit,
    ordered_probit,
    pareto,
    poisson,
    round,
    sample,
    scaled_gamma,
    scaled_wishart,
    student_t,
    sum,
    uniform,
    weibull,
    wishart,
}

/// What most laws are written with.
mod prelude {
    pub(super) use crate::algebra::{Binary, Graph, Scalar, Sum, Unary};
    pub(super) use crate::law::family::functions;
    pub(super) use crate::law::hints::{Approximation, ClosedTail, Hints};
    pub(super) use crate::law::interval::tail_by_hazard;
    pub(super) use crate::law::parameter::Range;
    pub(super) use crate::law::terms::opaque;
    pub(super) use crate::law::{Conjugate, Constraint, Descriptor, Domain, Form, NormalForm};
    pub(super) use crate::law::{Numerics, Parameter, Scale, Shape, Start, Support, Terms, Uses};
    pub(super) use crate::law::{domain, limits, start};
    pub(super) use distributions::Tail;
    pub(super) use distributions::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters};
    pub(super) use distributions::univariate::{REAL_LINE, Univariate};
    pub(super) use mcmc::Generator;
    pub(super) use rand::Rng;
}
