//! Sums discrete unknowns out of the potential.

mod count;
mod elimination;
mod table;
mod tally;
mod window;

pub use count::sum_out_counts;
pub use elimination::{Reach, sum_out};
pub use table::{Table, table_budget, table_cost};
pub use tally::sum_out_tallied;
pub use window::sum_out_windows;

use super::problem::Problem;

fn unbounded_counts(problem: &Problem) -> Vec<usize> {
    let mut slots = problem.free_slots(true);
    slots.retain(|&slot| {
        let unknown = problem.unknowns[slot];
        unknown.lower.is_finite() && unknown.upper == f64::INFINITY
    });
    slots
}
