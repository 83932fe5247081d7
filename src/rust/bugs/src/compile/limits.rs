//! The limits on a model's size, which keep a slip from taking all the memory or time.

use super::{Attempt, Compiler};
use crate::diagnostic::{Diagnostic, ErrorKind};

/// The most cells that a model's variables may have in all, or one expression's value.
pub const MAX_CELLS: usize = 200_000_000;
/// The most relations that a model may have once its loops are unrolled.
pub const MAX_RELATIONS: usize = 50_000_000;
/// The most operations that a model's expressions may have.
pub const MAX_OPERATIONS: usize = 200_000_000;
/// The most values that the compiler may handle, those that fold away included.
pub const MAX_WORK: usize = 2_000_000_000;
/// Each enclosing loop has one bit of a word.
pub const MAX_LOOP_DEPTH: usize = 64;
pub const MAX_INDICES: usize = 32;
/// How many variables' extents may wait on one another.
pub const MAX_WAITING: usize = 40;
/// How deep the expressions of all those waiting may be together.
pub const MAX_DEPTH: usize = 2 * crate::text::MAX_NESTING;

pub fn past_limit(limit: usize, what: &str) -> Diagnostic {
    Diagnostic::new(
        ErrorKind::Limit,
        format!("This takes the model past its limit of {limit} {what}."),
    )
}

impl Compiler<'_> {
    /// Refuses to add this many operations if the model has no room for them.
    pub(super) fn check_size(&self, operations: usize) -> Attempt<()> {
        let size = self.graph.size() + self.network.factors.size();
        if size.saturating_add(operations) > MAX_OPERATIONS {
            return Err(past_limit(MAX_OPERATIONS, "operations").into());
        }
        Ok(())
    }

    /// Counts work that is about to be done on this many values.
    pub(super) fn spend(&mut self, values: usize) -> Result<(), Diagnostic> {
        self.work = self.work.saturating_add(values);
        if self.work > MAX_WORK {
            return Err(past_limit(MAX_WORK, "values handled while compiling").help(
                "Write a running total as a recursion, or compute it in R and pass it as data.",
            ));
        }
        Ok(())
    }
}
