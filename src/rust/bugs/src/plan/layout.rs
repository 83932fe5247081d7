//! Where things lie in a chain's state.

use std::ops::Range;

/// A slot for each unknown, then the key, then the numbers that rules reserve for warm-up to tune.
#[derive(Clone, Default)]
pub struct Layout {
    unknowns: usize,
    /// The tuned numbers, as they are before any tuning.
    untuned: Vec<f64>,
}

impl Layout {
    pub fn new(unknowns: usize) -> Self {
        Self {
            unknowns,
            untuned: Vec::new(),
        }
    }

    pub fn unknowns(&self) -> Range<usize> {
        0..self.unknowns
    }

    /// The slot of the number, new at each sweep, that fixes every draw in the definitions.
    pub fn key(&self) -> usize {
        self.unknowns
    }

    /// These change only when the kernels start afresh.
    pub fn tuned(&self) -> Range<usize> {
        let first = self.key() + 1;
        first..first + self.untuned.len()
    }

    /// Adds tuned numbers with these first values, and returns their slots.
    pub fn reserve(&mut self, untuned: &[f64]) -> Range<usize> {
        let first = self.tuned().end;
        self.untuned.extend(untuned);
        first..self.tuned().end
    }

    /// An untuned state with these values for the unknowns.
    pub fn state_with(&self, values: &[f64]) -> Vec<f64> {
        assert_eq!(values.len(), self.unknowns, "a value for each unknown");
        [values, &[0.0], &self.untuned].concat()
    }

    pub fn state_of(&self, value: f64) -> Vec<f64> {
        self.state_with(&vec![value; self.unknowns])
    }
}
