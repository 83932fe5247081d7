//! Scalar expressions, stored once each, on which the compiler and the planner do algebra.
//!
//! Nothing here runs during a sweep: [`crate::batch`] turns expressions into vector instructions.

mod build;
mod evaluate;
mod facts;
mod logarithm;
mod node_map;
mod noise;
mod operation;
mod pooling;
mod print;
mod rewrite;
mod routine;
pub mod routines;
mod store;
mod sum;
#[cfg(test)]
mod tests;

pub use build::option_number;
pub use evaluate::Evaluator;
pub use facts::Facts;
pub use noise::{Noise, stream};
pub use operation::{Binary, Unary, exp_excess, times};
pub use print::print_sum;
pub use rewrite::{Substitution, Users};
pub use routine::{PullBack, Routine, RoutineId, Scratch, Smoothness};
pub use routines::packed_index;
pub use store::{Graph, Id, Op, Scalar};
pub use sum::{LONGEST_INLINED, Sum};
