//! Scalar special functions, written to stay accurate far into the tails.

mod elementary;
mod gamma;
mod incomplete;
mod normal;

pub use elementary::{ilogit, ln_one_minus_exp, log_add_exp, log_sum_exp, logit, softplus, x_ln_y};
pub use gamma::{digamma, ln_beta, ln_choose, ln_gamma};
pub use gamma::{ln_beta_kernel, ln_poisson_kernel};
pub(crate) use incomplete::ln_beta_tail;
pub use incomplete::{ln_incomplete_beta, ln_incomplete_gamma};
pub use normal::{LN_SQRT_2PI, ln_phi, phi, probit, probit_from_log};
