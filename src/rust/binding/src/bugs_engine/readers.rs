//! Entry points that read text without compiling it.

use super::arrays::data_to_list;
use super::shown_in;
use crate::{guard::guard, values::Fields};
use bugs::{syntax, text};
use extendr_api::prelude::*;

#[extendr]
fn decode_text(input: Robj) -> Robj {
    guard(|| {
        let decoded = text::decode(Fields::new(&input)?.bytes("bytes")?);
        Ok(decoded.map_err(shown_in(""))?.into())
    })
}

/// The sets of values in a file: one if it holds data, and any number if it holds inits.
#[extendr]
fn read_value_sets(input: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&input)?;
        let text = fields.text("text")?;
        let sets = if fields.flag("inits")? {
            text::read_inits(text)
        } else {
            text::read_data(text).map(|data| vec![data])
        };
        Ok(List::from_values(sets.map_err(shown_in(text))?.iter().map(data_to_list)).into())
    })
}

#[extendr]
fn model_variable_names(input: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&input)?;
        let text = fields.text("text")?;
        let program = syntax::parse(text).map_err(shown_in(text))?;
        Ok(Strings::from_values(syntax::variable_names(&program)).into())
    })
}

extendr_module! {
    mod readers;
    fn decode_text;
    fn read_value_sets;
    fn model_variable_names;
}
