//! Tunes a step size towards a rate of acceptance.
//!
//! Stochastic approximation on the log scale, whose gain falls only when the error changes sign:
//! Kesten (1958), "Accelerated stochastic approximation".

use crate::block::Shape;
use crate::block::settings::SETTINGS;
use crate::block::stored::stored;

/// The step of NUTS to try first under a new metric.
pub fn first_step(shape: &Shape) -> f64 {
    (shape.dimension as f64).powf(SETTINGS.nuts.first_step_power)
}

#[derive(Clone)]
pub struct StepTuner {
    goal: f64,
    reversals: f64,
    last_error: f64,
}
stored!(StepTuner {
    goal,
    reversals,
    last_error
});

impl StepTuner {
    pub fn new(goal: f64) -> Self {
        Self {
            goal,
            reversals: 0.0,
            last_error: 0.0,
        }
    }

    /// The factor by which to change the step.
    pub fn observe(&mut self, acceptance: f64) -> f64 {
        let error = acceptance - self.goal;
        self.reversals += f64::from(error * self.last_error < 0.0);
        self.last_error = error;
        (SETTINGS.step.gain * error / (SETTINGS.step.delay + self.reversals)).exp()
    }

    /// Whether the step has yet to be both too long and too short.
    pub fn is_searching(&self) -> bool {
        self.reversals == 0.0
    }

    /// Raises the gain again, after a small change in the coordinates.
    pub fn loosen(&mut self) {
        self.reversals = self.reversals.min(SETTINGS.step.loosened_reversals);
    }
}
