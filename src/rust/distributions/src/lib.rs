//! Densities, CDFs, quantiles, draws and special functions.

pub mod draw;
pub mod linalg;
pub mod multivariate;
pub mod special;
mod tail;
pub mod vector;

pub use tail::Tail;
