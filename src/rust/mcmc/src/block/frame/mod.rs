//! Changes of coordinates under which the target is close to a standard normal.

mod feature;
mod followers;
mod metric;
mod transport;
mod warp;

pub use feature::Feature;
pub use followers::{Followers, Term, Trail, bow};
pub use metric::Metric;
pub use transport::{Coordinate, Trace, Transport};
pub use warp::Warp;
