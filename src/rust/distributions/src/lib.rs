//! Densities, CDFs, quantiles, draws and special functions.

pub mod draw;
mod family;
pub mod linalg;
pub mod multivariate;
pub mod special;
mod tail;
mod univariate;
pub mod vector;

pub use family::Family;
pub use tail::Tail;
pub use univariate::InvalidParameter;
