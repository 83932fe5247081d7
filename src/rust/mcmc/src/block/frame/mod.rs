//! Changes of coordinates under which the target is close to a standard normal.

mod metric;
mod transport;
mod warp;

pub use metric::Metric;
pub use transport::{Coordinate, Feature, Term, Trace, Transport};
pub use warp::Warp;
