//! Times a chain's progress in warm-up, to tell whether it is worth a ladder's help.

use super::saved;
use crate::{Failure, Snapshot};

/// For each coordinate: its latest value, its mean, and its sums of squared deviations and steps.
#[derive(Clone, Default)]
pub struct Pace {
    count: f64,
    sums: Vec<[f64; 4]>,
}

impl Pace {
    pub fn observe(&mut self, position: &[f64]) {
        if self.sums.is_empty() {
            self.sums = position.iter().map(|&x| [x, x, 0.0, 0.0]).collect();
        }
        self.count += 1.0;
        for ([latest, mean, squares, steps], &x) in self.sums.iter_mut().zip(position) {
            let gap = x - *mean;
            *mean += gap / self.count;
            *squares += gap * (x - *mean);
            *steps += (x - std::mem::replace(latest, x)).powi(2);
        }
    }

    /// The sweeps for an independent draw of the slowest coordinate, were it an autoregression.
    pub fn slowest(&self) -> f64 {
        let time = |&[_, _, squares, steps]: &[f64; 4]| {
            if steps > 0.0 {
                4.0 * squares / steps - 1.0
            } else {
                self.count
            }
        };
        self.sums.iter().map(time).fold(0.0, f64::max)
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        let numbers = [&[self.count], self.sums.as_flattened()].concat();
        let finite = numbers.into_iter().map(|x| x.clamp(f64::MIN, f64::MAX));
        snapshot.put(format!("{prefix}pace"), finite.collect::<Vec<_>>());
    }

    pub fn restored(prefix: &str, snapshot: &Snapshot, size: usize) -> Result<Self, Failure> {
        let fits = |all: &[f64]| all.len() == 1 || all.len() == 1 + 4 * size;
        let numbers = saved(snapshot, &format!("{prefix}pace"), fits)?;
        Ok(Self {
            count: numbers[0],
            sums: numbers[1..].as_chunks().0.to_vec(),
        })
    }
}
