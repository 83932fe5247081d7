//! Tunes a slice sampler's width from the size of its jumps.

/// Plain data: to save a tuner, store both fields.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WidthTuner {
    pub width: f64,
    /// How many jumps it has seen.
    pub count: f64,
}

impl WidthTuner {
    /// Widths stay below this, so that no interval overflows.
    pub const MAX_WIDTH: f64 = 1e150;
    /// A slice averages three jumps in length, and a width a little above that is cheapest.
    const WIDTH_PER_JUMP: f64 = 4.0;

    pub fn new(width: f64) -> Self {
        Self { width, count: 0.0 }
    }

    /// Learns from the distance that one update moved. Call it in warm-up only.
    #[inline]
    pub fn observe(&mut self, jump: f64) {
        // The k-th jump weighs about k^4, so the long strides from a poor start are soon forgotten.
        let gain = 5.0 / (self.count + 10.0);
        self.width += gain * (Self::WIDTH_PER_JUMP * jump - self.width);
        self.width = self.width.clamp(1.0 / Self::MAX_WIDTH, Self::MAX_WIDTH);
        self.count += 1.0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::SteppingOut;
    use crate::kernels::testing::{UNBOUNDED, generator};

    #[test]
    fn finds_the_scale_of_a_normal_from_far_off() {
        let rng = &mut generator();
        for sd in [1e-6, 1.0, 1e9] {
            let density = |x: f64| -0.5 * (x / sd).powi(2);
            let (mut tuner, mut x) = (WidthTuner::new(1.0), 0.0);
            for _ in 0..500 {
                let mut slice = SteppingOut::start(rng, x, density(x), tuner.width, UNBOUNDED, 32);
                while !slice.is_done() {
                    slice.feed(rng, density(slice.point()));
                }
                tuner.observe(slice.jump());
                x = slice.point();
            }
            assert!((3.0..6.0).contains(&(tuner.width / sd)), "{tuner:?}");
        }
    }
}
