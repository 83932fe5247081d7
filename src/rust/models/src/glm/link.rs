//! One row's log likelihood and its derivatives in the linear predictor.
//!
//! These are branch-free, and meant to be called inside `vector::dispatch`.

use distributions::special::LN_SQRT_2PI;
use distributions::vector::lane::{exp, ilogit, ln_phi, softplus};

/// A row has `events` among `size` trials, or for counts a weighted count and its weight. Probit
/// rows have no events: see [`super::Rows`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    Logit,
    Probit,
    Log,
}

impl Link {
    /// A row's log likelihood is `events * eta - size * cost(eta)`.
    #[inline(always)]
    pub(super) fn cost(self, eta: f64) -> f64 {
        match self {
            Self::Logit => softplus(eta),
            Self::Probit => -ln_phi(-eta),
            Self::Log => exp(eta),
        }
    }

    /// The derivative of the cost, which is passed in to be reused.
    #[inline(always)]
    pub(super) fn slope(self, eta: f64, cost: f64) -> f64 {
        match self {
            Self::Logit => exp(eta - cost),
            Self::Probit => exp(cost - 0.5 * eta * eta - LN_SQRT_2PI),
            Self::Log => cost,
        }
    }

    #[inline(always)]
    pub(super) fn curvature(self, eta: f64, slope: f64) -> f64 {
        match self {
            Self::Logit => slope * ilogit(-eta),
            Self::Probit => (slope * (slope - eta)).clamp(0.0, 1.0),
            Self::Log => slope,
        }
    }

    /// A linear predictor that roughly fits one row alone.
    pub(super) fn guess(self, events: f64, size: f64) -> f64 {
        match self {
            Self::Logit => ((events + 0.5) / (size - events + 0.5)).ln(),
            Self::Probit => -0.5,
            Self::Log => ((events + 0.1) / size).ln(),
        }
    }
}
