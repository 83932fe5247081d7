//! A chain's state as plain data: named vectors of numbers, which R holds as a list.

use crate::{ErrorKind, Failure};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    entries: BTreeMap<String, Vec<f64>>,
}

impl Snapshot {
    pub fn put(&mut self, name: impl Into<String>, values: impl Into<Vec<f64>>) {
        self.entries.insert(name.into(), values.into());
    }

    /// Adds to a chain's report a sentence on why its draws may be wrong.
    pub fn put_doubt(&mut self, sentence: &str) {
        self.put(format!("doubt.{sentence}"), []);
    }

    pub fn get(&self, name: &str) -> Result<&[f64], Failure> {
        let values = self.entries.get(name).map(Vec::as_slice);
        values.ok_or_else(|| {
            Failure::new(
                ErrorKind::DamagedState,
                format!("The saved state lacks `{name}`."),
            )
        })
    }

    /// Copies an entry that must be exactly as long as `into`.
    pub fn read(&self, name: &str, into: &mut [f64]) -> Result<(), Failure> {
        let values = self.get(name)?;
        if values.len() != into.len() {
            return Err(Failure::new(
                ErrorKind::DamagedState,
                format!(
                    "The saved `{name}` has {} values, where {} are needed.",
                    values.len(),
                    into.len()
                ),
            ));
        }
        into.copy_from_slice(values);
        Ok(())
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &[f64])> {
        self.entries
            .iter()
            .map(|(name, values)| (name.as_str(), values.as_slice()))
    }
}
