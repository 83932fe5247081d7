//! What the updates of a whole vector share: the position they move, and how their tuning is kept.

use crate::{Failure, Snapshot, Target};

/// No proper posterior has mass this far out, and no arithmetic has overflowed yet.
const RUNAWAY: f64 = 1e100;

/// A point of a target, with the log density there, which is finite.
pub struct Position<'a, T> {
    pub target: &'a mut T,
    pub x: &'a mut [f64],
    pub log_density: f64,
}

impl<T: Target> Position<'_, T> {
    /// The log density with one coordinate changed.
    pub fn log_density_with(&mut self, index: usize, value: f64) -> Result<f64, Failure> {
        let current = std::mem::replace(&mut self.x[index], value);
        let log_density = self.target.log_density(self.x);
        self.x[index] = current;
        log_density
    }

    /// Whether a coordinate has escaped towards infinity, as under an improper density.
    pub fn has_run_away(&self) -> bool {
        self.x.iter().any(|x| x.abs() > RUNAWAY)
    }
}

/// An update whose tuning and counters are a fixed list of numbers.
pub trait Tuned: Clone {
    /// Every number that changes during a run. The order is part of the saved format.
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64>;

    /// Figures for the user, by name, each with a value for every coordinate.
    fn figures(&self) -> Vec<(&'static str, Vec<f64>)>;

    fn save(&self, name: &str, snapshot: &mut Snapshot) {
        let values: Vec<f64> = self.clone().numbers().map(|number| *number).collect();
        snapshot.put(name, values);
    }

    fn restore(&mut self, name: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let mut values = vec![0.0; self.numbers().count()];
        snapshot.read(name, &mut values)?;
        for (number, value) in self.numbers().zip(values) {
            *number = value;
        }
        Ok(())
    }
}

/// A running mean, such as an acceptance rate.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Tally {
    total: f64,
    count: f64,
}

impl Tally {
    pub(super) fn add(&mut self, value: impl Into<f64>) {
        self.total += value.into();
        self.count += 1.0;
    }

    /// NaN until something is added.
    pub(super) fn mean(&self) -> f64 {
        self.total / self.count
    }

    pub(super) fn numbers(&mut self) -> [&mut f64; 2] {
        [&mut self.total, &mut self.count]
    }
}
