//! Sums discrete unknowns out of the potential.

mod count;
mod elimination;
mod table;
mod tally;

pub use count::sum_out_counts;
pub use elimination::{Reach, sum_out};
pub use table::{Table, table_cost};
pub use tally::sum_out_tallied;
