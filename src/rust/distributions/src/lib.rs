//! Special functions, draws, linear algebra, and the algorithms that distributions are made of.

pub mod draw;
pub mod linalg;
pub mod multivariate;
pub mod special;
mod tail;
pub mod univariate;
pub mod vector;

pub use tail::Tail;
