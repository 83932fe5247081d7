//! The BUGS language, from text to syntax to graph to plan to sweep.

mod algebra;
mod batch;
mod compile;
pub mod data;
pub mod diagnostic;
mod index;
mod law;
mod model;
mod network;
mod plan;
mod start;
mod sweep;
pub mod syntax;
pub mod text;

pub use compile::with_data_behind;
pub use law::Family;
pub use model::{Block, Explanation, Model, Options};
pub use network::{Role, Variable};
pub use plan::Rule;
pub use sweep::Sampler;
