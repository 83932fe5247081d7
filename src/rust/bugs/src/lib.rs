//! The BUGS language, from text to syntax to graph to plan to sweep.

pub mod data;
pub mod diagnostic;
pub mod syntax;
pub mod text;
