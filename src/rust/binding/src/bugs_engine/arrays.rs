//! Converts between R's named lists of arrays and the engine's data.

use bugs::data::{Array, Data};
use extendr_api::{Attributes, Conversions, List, Robj, Strings, list};
use mcmc::{ErrorKind, Failure};

/// Reads the arrays that R's `as_arrays()` makes.
pub fn data_from_list(list: &Robj) -> Result<Data, Failure> {
    let damaged = || {
        Failure::new(
            ErrorKind::DamagedState,
            "The stored data are not arrays, so their object is damaged.",
        )
    };
    let values = list.as_list().ok_or_else(damaged)?;
    let names = list.names().into_iter().flatten();
    let entry = |(name, x): (&str, Robj)| Some((name.to_string(), array_from(&x)?));
    let entries = names.zip(values.values()).map(entry);
    entries.collect::<Option<_>>().ok_or_else(damaged)
}

fn array_from(x: &Robj) -> Option<Array> {
    let mut array = Array::vector(x.as_real_slice()?.to_vec());
    if let Some(dim) = x.get_attrib("dim") {
        array.dims = dim
            .as_integer_slice()?
            .iter()
            .map(|&extent| extent as usize)
            .collect();
    }
    array.levels = x
        .get_attrib("levels")
        .and_then(|levels| levels.as_string_vector());
    Some(array)
}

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
