//! Expressions as vector instructions over one flat array, with reverse-mode gradients.
//!
//! Nodes that do the same thing at the same depth become one instruction, so a relation in a loop
//! costs a few tight loops, however it was spelled and whatever the planner did to it.

mod forward;
mod instruction;
mod linear;
mod machine;
mod reverse;
mod schedule;
mod sums;
#[cfg(test)]
mod tests;
mod tiles;

pub use instruction::Program;
pub use machine::Machine;
