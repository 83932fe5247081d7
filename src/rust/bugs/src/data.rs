//! The named arrays that hold a model's data and initial values.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

/// An array in R's order: the first index varies fastest. NaN marks a missing value.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Array {
    /// A vector has one extent, and a scalar is `[1]`.
    pub dims: Vec<usize>,
    pub values: Vec<f64>,
    /// The levels, when the values are the codes of a factor.
    pub levels: Option<Vec<String>>,
}

impl Array {
    pub fn new(dims: Vec<usize>, values: Vec<f64>) -> Self {
        Self {
            dims,
            values,
            levels: None,
        }
    }

    pub fn vector(values: Vec<f64>) -> Self {
        Self::new(vec![values.len()], values)
    }
}

impl Hash for Array {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (&self.dims, &self.levels).hash(state);
        self.values
            .iter()
            .for_each(|value| value.to_bits().hash(state));
    }
}

pub type Data = BTreeMap<String, Array>;
