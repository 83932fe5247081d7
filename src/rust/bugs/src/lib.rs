//! The BUGS language, from text to syntax to graph to plan to sweep.

mod algebra;
mod batch;
mod compile;
pub mod data;
pub mod diagnostic;
mod law;
mod network;
pub mod syntax;
pub mod text;
