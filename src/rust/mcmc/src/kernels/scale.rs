//! Tunes a random walk's scale towards an acceptance rate (Robbins and Monro 1951).

/// The gain falls only when the error changes sign (Kesten 1958), so a scale that is wrong by many
/// orders of magnitude is mended in a few dozen steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct ScaleTuner {
    pub scale: f64,
    reversals: f64,
    last_error: f64,
}

impl ScaleTuner {
    pub(super) fn new(scale: f64) -> Self {
        Self {
            scale,
            reversals: 0.0,
            last_error: 0.0,
        }
    }

    /// Learns from the acceptance probability of a move in so many dimensions.
    pub(super) fn observe(&mut self, probability: f64, dimensions: usize) {
        // The best rate falls from 0.44 to 0.23 (Gelman, Roberts and Gilks 1996). The optimum is
        // flat, so aiming a little inside that range costs nothing and keeps rates within 20-50%.
        let error = probability - (0.28 + 0.12 / dimensions as f64);
        if error * self.last_error < 0.0 {
            self.reversals += 1.0;
        }
        self.last_error = error;
        let gain = 4.0 / (2.0 + self.reversals);
        self.scale = (self.scale * (gain * error).exp()).clamp(1e-150, 1e150);
    }

    pub(super) fn numbers(&mut self) -> [&mut f64; 3] {
        [&mut self.scale, &mut self.reversals, &mut self.last_error]
    }
}
