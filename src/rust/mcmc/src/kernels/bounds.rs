//! An open interval, and the log or logit transform that maps it onto the whole line.

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    pub fn contains(self, x: f64) -> bool {
        self.lower < x && x < self.upper
    }

    pub(crate) fn free(self, x: f64) -> f64 {
        match self.finite_ends() {
            (false, false) => x,
            (true, false) => (x - self.lower).ln(),
            (false, true) => -(self.upper - x).ln(),
            (true, true) => ((x - self.lower) / (self.upper - x)).ln(),
        }
    }

    /// The inverse of [`free`](Self::free). Far out it rounds to a bound.
    pub(crate) fn constrain(self, free: f64) -> f64 {
        match self.finite_ends() {
            (false, false) => free,
            (true, false) => self.lower + free.exp(),
            (false, true) => self.upper - (-free).exp(),
            (true, true) => {
                // Measuring from the nearer bound keeps the digits of a point close to it.
                let gap = (self.upper - self.lower) / (1.0 + free.abs().exp());
                if free < 0.0 {
                    self.lower + gap
                } else {
                    self.upper - gap
                }
            }
        }
    }

    /// The log of the transform's Jacobian at `to`, less that at `from`.
    pub(super) fn log_jacobian_ratio(self, from: f64, to: f64) -> f64 {
        let finite = [self.lower, self.upper]
            .into_iter()
            .filter(|b| b.is_finite());
        finite.map(|b| ((to - b) / (from - b)).ln()).sum()
    }

    fn finite_ends(self) -> (bool, bool) {
        (self.lower.is_finite(), self.upper.is_finite())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transforms_invert_and_match_their_jacobians() {
        let inf = f64::INFINITY;
        for (lower, upper) in [(-inf, inf), (-2.0, inf), (-inf, 3.0), (-2.0, 3.0)] {
            let bounds = Bounds { lower, upper };
            let slope = |x| {
                let free = bounds.free(x);
                (bounds.constrain(free + 1e-5) - bounds.constrain(free - 1e-5)) / 2e-5
            };
            for x in [-1.99, 0.2, 2.9] {
                assert!((bounds.constrain(bounds.free(x)) - x).abs() < 1e-14);
                let ratio = (slope(x) / slope(1.0)).ln();
                assert!((bounds.log_jacobian_ratio(1.0, x) - ratio).abs() < 1e-7);
            }
        }
    }
}
