//! Turns the bytes that people save into model text and data.

mod characters;
mod decode;
mod document;
mod table;
pub(crate) mod tokens;
mod values;

pub use decode::decode;
pub(crate) use document::lists_after_model;
pub use document::{read_data, read_inits};

/// The most bytes that a model or a data file may have.
pub const MAX_TEXT_BYTES: usize = 1 << 30;

/// The most values that ranges and repeats in one data file may expand to.
pub const MAX_EXPANDED_VALUES: usize = 50_000_000;

/// How deep loops, brackets and operators may nest. It bounds every recursion over a syntax tree.
pub const MAX_NESTING: usize = 200;

/// The most characters in a name.
pub const MAX_NAME_LENGTH: usize = 1000;
