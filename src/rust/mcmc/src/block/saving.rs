//! Saves the kernel in a snapshot, and restores it.

use super::activity::Tally;
use super::stored::{Stored, flatten, unflatten};
use super::{BlockKernel, Move};
use crate::{ErrorKind, Failure, Snapshot};

/// The version of the saved numbers' order.
const VERSION: usize = 1;
const _: () = assert!(
    Move::ALL.len() == 5,
    "The saved numbers have entries for each move: raise `VERSION`, and then this count."
);

fn damaged(key: &str) -> Failure {
    Failure::new(
        ErrorKind::DamagedState,
        format!("The saved `{key}` is damaged, or belongs to another model."),
    )
}

fn read<T: Stored>(key: &str, numbers: &[f64]) -> Result<T, Failure> {
    unflatten(numbers).ok_or_else(|| damaged(key))
}

impl BlockKernel {
    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        snapshot.put(format!("{prefix}layout"), self.layout());
        snapshot.put(format!("{prefix}kernel"), flatten(&self.state));
        snapshot.put(format!("{prefix}activity"), flatten(&self.tally));
    }

    /// Takes up what [`BlockKernel::save`] stored from a kernel of the same shape.
    ///
    /// A snapshot with no `activity` starts the counts at zero, and keeps its divergences.
    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let [layout, kernel, activity] =
            ["layout", "kernel", "activity"].map(|name| format!("{prefix}{name}"));
        if snapshot.get(&layout)? != self.layout() {
            return Err(damaged(&kernel));
        }
        let state = read(&kernel, snapshot.get(&kernel)?)?;
        let tally = match snapshot.get(&activity) {
            Ok(numbers) => read(&activity, numbers)?,
            Err(_) => Tally::default(),
        };
        (self.state, self.tally) = (state, tally);
        Ok(())
    }

    /// The version, and the parts of the shape that fix the saved numbers' lengths.
    fn layout(&self) -> [f64; 4] {
        let shape = &self.shape;
        [
            VERSION,
            shape.dimension,
            shape.standardised,
            shape.is_transported().into(),
        ]
        .map(|count| count as f64)
    }
}
