//! The two sides of a distribution function.

use crate::special::ln_one_minus_exp;

/// Which side of a point a probability measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tail {
    /// P(X <= x).
    Lower,
    /// P(X > x).
    Upper,
}

impl Tail {
    /// The other side.
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }

    /// Turns a log probability of this tail into that of the `wanted` one.
    pub fn convert(self, log_probability: f64, wanted: Self) -> f64 {
        // Rounding can lift a probability just above one. `f64::min` would hide a NaN.
        let log_probability = log_probability.clamp(f64::NEG_INFINITY, 0.0);
        if self == wanted {
            log_probability
        } else {
            ln_one_minus_exp(log_probability)
        }
    }

    /// The factor that mirrors this tail of a symmetric distribution onto the lower one.
    pub fn sign(self) -> f64 {
        match self {
            Self::Lower => 1.0,
            Self::Upper => -1.0,
        }
    }
}
