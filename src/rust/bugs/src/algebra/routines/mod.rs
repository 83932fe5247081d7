//! The routines that need to know no law.

mod interpolation;
mod matrix;
mod ordering;
mod series;

pub use interpolation::Interpolate;
pub use matrix::{Eliminate, MatrixExp, packed_index};
pub use ordering::Ordering;
pub use series::{SeriesDraw, SeriesSum};
