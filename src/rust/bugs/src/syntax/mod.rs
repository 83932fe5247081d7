//! Model text to a syntax tree.

pub mod tree;
