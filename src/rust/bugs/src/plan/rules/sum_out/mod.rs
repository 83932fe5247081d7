//! Sums discrete unknowns out of the log density.

mod elimination;
mod series;
mod tally;
mod window;

pub use elimination::{Reach, tables};
pub use series::series;
pub use tally::tallies;
pub use window::windows;

use crate::plan::problem::Problem;

fn unbounded_counts(problem: &Problem) -> Vec<usize> {
    let mut slots = problem.free_slots(true);
    slots.retain(|&slot| {
        let unknown = problem.unknowns[slot];
        unknown.lower.is_finite() && unknown.upper == f64::INFINITY
    });
    slots
}
