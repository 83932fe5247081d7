//! Gamma and beta draws that survive tiny shapes, by the method of Marsaglia and Tsang (2000).
//!
//! `rand_distr` has no draw on the log scale, which a shape near 0 needs to avoid underflow.

use rand::Rng;

use super::{standard_exponential, standard_normal, uniform};
use crate::special::ilogit;

/// The gamma distribution with unit rate, prepared for many draws with one shape.
#[derive(Clone, Copy, Debug)]
pub struct StandardGamma {
    shape: f64,
    centre: f64,
    spread: f64,
}

impl StandardGamma {
    /// A shape that is not positive gives NaN draws.
    #[inline]
    pub fn new(shape: f64) -> Self {
        let boosted = if shape >= 1.0 {
            shape
        } else if shape > 0.0 {
            shape + 1.0
        } else {
            f64::NAN
        };
        let centre = boosted - 1.0 / 3.0;
        Self {
            shape,
            centre,
            spread: (9.0 * centre).sqrt().recip(),
        }
    }

    /// A draw, never 0: one that underflows becomes the smallest normal number.
    #[inline]
    pub fn draw(&self, rng: &mut impl Rng) -> f64 {
        let boosted = self.draw_boosted(rng);
        if self.shape >= 1.0 {
            return boosted;
        }
        (boosted * (-standard_exponential(rng) / self.shape).exp())
            .clamp(f64::MIN_POSITIVE, f64::MAX)
    }

    /// A draw with the shape raised by one if it is below one.
    #[inline]
    fn draw_boosted(&self, rng: &mut impl Rng) -> f64 {
        loop {
            let z = standard_normal(rng);
            let root = 1.0 + self.spread * z;
            if root <= 0.0 {
                continue;
            }
            let (cube, square, u) = (root * root * root, z * z, uniform(rng));
            // With t = root - 1, the log ratio is -3 centre times the integral of s^3 / (1 + s) up
            // to t. Bounding 1 + s below gives a squeeze that tightens as the shape grows.
            let rejected = 12.0 * (1.0 - u) * root.min(1.0) <= (self.spread * square).powi(2)
                && u.ln() >= 0.5 * square + self.centre * (1.0 - cube + cube.ln());
            // A NaN fails both comparisons, and so ends the loop.
            if !rejected {
                return self.centre * cube;
            }
        }
    }
}

/// Gamma with unit rate, never 0.
#[inline]
pub fn standard_gamma(rng: &mut impl Rng, shape: f64) -> f64 {
    StandardGamma::new(shape).draw(rng)
}

/// The logarithm of a gamma draw with unit rate, exact even where the draw would underflow.
pub fn ln_standard_gamma(rng: &mut impl Rng, shape: f64) -> f64 {
    let boosted = StandardGamma::new(shape).draw_boosted(rng).ln();
    if shape >= 1.0 {
        return boosted;
    }
    (boosted - standard_exponential(rng) / shape).clamp(f64::MIN, f64::MAX)
}

/// Beta, never 0 or 1.
#[inline]
pub fn beta(rng: &mut impl Rng, a: f64, b: f64) -> f64 {
    let x = if a.min(b) >= 0.1 {
        let first = standard_gamma(rng, a);
        first / (first + standard_gamma(rng, b))
    } else {
        ilogit(ln_standard_gamma(rng, a) - ln_standard_gamma(rng, b))
    };
    x.clamp(f64::MIN_POSITIVE, 1.0_f64.next_down())
}
