//! Converts between R's named lists of arrays and the engine's data.

use bugs::data::{Array, Data};
use extendr_api::{List, Robj, Strings, list};

/// The parts of each array. R's `assemble_arrays()` sets the attributes.
pub fn data_to_list(data: &Data) -> Robj {
    let parts = |array: &Array| {
        let levels = array.levels.as_ref().map(Strings::from_values);
        let levels = levels.map_or_else(Robj::default, Robj::from);
        list!(
            values = array.values.as_slice(),
            dim = extents(&array.dims),
            levels = levels
        )
        .into()
    };
    named_list(
        data.iter()
            .map(|(name, array)| (name.as_str(), parts(array))),
    )
}

pub fn extents(dims: &[usize]) -> Vec<f64> {
    dims.iter().map(|&extent| extent as f64).collect()
}

pub fn named_list<'a>(entries: impl Iterator<Item = (&'a str, Robj)>) -> Robj {
    List::from_pairs(entries.collect::<Vec<_>>()).into()
}
