//! Reads R's lists by name, and converts snapshots to and from them.

use extendr_api::{Attributes, Conversions, List, Rinternals, Robj};
use mcmc::{ErrorKind, Failure, Snapshot};

/// The elements of a named list. R has checked the user's input, so a misfit here means damage.
pub struct Fields {
    entries: Vec<(String, Robj)>,
}

fn misfit(name: &str, expected: &str) -> Failure {
    Failure::new(
        ErrorKind::DamagedState,
        format!("The stored `{name}` is not {expected}, so the object that holds it is damaged."),
    )
}

impl Fields {
    pub fn new(list: &Robj) -> Result<Self, Failure> {
        let values = list.as_list().ok_or_else(|| misfit("state", "a list"))?;
        let names = list.names().into_iter().flatten().map(String::from);
        Ok(Self {
            entries: names.zip(values.values()).collect(),
        })
    }

    fn find(&self, name: &str) -> Option<&Robj> {
        let entry = self.entries.iter().find(|(key, _)| key == name);
        entry.map(|(_, value)| value)
    }

    fn read<'a, T>(
        &'a self,
        name: &str,
        expected: &str,
        convert: impl FnOnce(&'a Robj) -> Option<T>,
    ) -> Result<T, Failure> {
        let value = self.find(name).and_then(convert);
        value.ok_or_else(|| misfit(name, expected))
    }

    /// `None` for an element that is absent or `NULL`.
    pub fn get(&self, name: &str) -> Option<Robj> {
        self.find(name).filter(|value| !value.is_null()).cloned()
    }

    pub fn number(&self, name: &str) -> Result<f64, Failure> {
        self.read(name, "a number", |value| {
            value.as_real().or(value.as_integer().map(f64::from))
        })
    }

    pub fn count(&self, name: &str) -> Result<usize, Failure> {
        let number = self.number(name)?;
        let count = number as usize;
        (count as f64 == number)
            .then_some(count)
            .ok_or_else(|| misfit(name, "a count"))
    }

    pub fn flag(&self, name: &str) -> Result<bool, Failure> {
        self.read(name, "TRUE or FALSE", Robj::as_bool)
    }

    pub fn text(&self, name: &str) -> Result<&str, Failure> {
        self.read(name, "a string", Robj::as_str)
    }

    pub fn texts(&self, name: &str) -> Result<Vec<String>, Failure> {
        self.read(name, "a character vector", Robj::as_string_vector)
    }

    pub fn numbers(&self, name: &str) -> Result<&[f64], Failure> {
        self.read(name, "a double vector", Robj::as_real_slice)
    }

    pub fn bytes(&self, name: &str) -> Result<&[u8], Failure> {
        self.read(name, "a raw vector", Robj::as_raw_slice)
    }

    /// The elements of an inner list, named or not.
    pub fn items(&self, name: &str) -> Result<Vec<Robj>, Failure> {
        self.read(name, "a list", |value| {
            Some(value.as_list()?.values().collect())
        })
    }
}

pub fn snapshot_to_list(snapshot: &Snapshot) -> Robj {
    let entries = snapshot.iter().map(|(name, values)| (name, values.into()));
    List::from_pairs(entries.collect::<Vec<(&str, Robj)>>()).into()
}

pub fn snapshot_from_list(list: &Robj) -> Result<Snapshot, Failure> {
    let mut snapshot = Snapshot::default();
    for (name, value) in Fields::new(list)?.entries {
        let values = value.as_real_slice();
        let values = values.ok_or_else(|| misfit(&name, "a double vector"))?;
        snapshot.put(name, values);
    }
    Ok(snapshot)
}
