//! Running means and variances, by Welford's (1962) update.

use crate::{ErrorKind, Failure};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Moments {
    pub count: f64,
    pub mean: Vec<f64>,
    /// Sums of squares about the mean.
    pub squares: Vec<f64>,
}

impl Moments {
    /// Moments that have seen no draw take any width. Others must have it already.
    pub(super) fn of_width(mut self, width: usize) -> Result<Self, Failure> {
        if self.count == 0.0 {
            self.mean = vec![0.0; width];
            self.squares = vec![0.0; width];
        }
        if self.mean.len() != width || self.squares.len() != width {
            return Err(Failure::new(
                ErrorKind::DamagedState,
                "The saved running means belong to other columns.",
            ));
        }
        Ok(self)
    }

    pub(super) fn add(&mut self, draw: &[f64]) {
        self.count += 1.0;
        let weight = self.count.recip();
        for ((mean, squares), value) in self.mean.iter_mut().zip(&mut self.squares).zip(draw) {
            let step = value - *mean;
            *mean += step * weight;
            *squares += step * (value - *mean);
        }
    }
}
