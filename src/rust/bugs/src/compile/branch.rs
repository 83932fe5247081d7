//! Decides the conditions of `if` statements, which the data and the loop counters must fix.

use super::function_table::{Elementwise, Function};
use super::resolve::{Kind, Node};
use super::{Attempt, Compiler};
use crate::diagnostic::{Diagnostic, ErrorKind};

impl Compiler<'_> {
    /// As in R, the right of `&&` or `||` is left alone once the left settles the matter.
    pub(super) fn decide(&mut self, condition: &Node) -> Attempt<bool> {
        if let Kind::Call(Function::Elementwise(function), operands) = &condition.kind {
            match (function, &operands[..]) {
                (Elementwise::And, [a, b]) => return Ok(self.decide(a)? && self.decide(b)?),
                (Elementwise::Or, [a, b]) => return Ok(self.decide(a)? || self.decide(b)?),
                (Elementwise::Not, [a]) => return Ok(!self.decide(a)?),
                _ => {}
            }
        }
        let value = self.scalar(condition, "The condition of `if`")?.value();
        if let Some(value) = value.filter(|value| !value.is_nan()) {
            return Ok(value != 0.0);
        }
        let message = format!(
            "The condition of `if` must be fixed by the data, but {} is random or missing.",
            self.describe(condition)
        );
        let help = "An unknown can choose between values, as in `mu <- ifelse(condition, a, b)`, but not between relations.";
        Err(Diagnostic::new(ErrorKind::Unsupported, message)
            .about(condition)
            .help(help)
            .into())
    }

    /// Whether an unrolled relation stands under an `if`, and never runs.
    pub(super) fn is_switched_off(&self, relation: usize) -> bool {
        let mut loops = self.source.relations[relation].loops.iter();
        self.unrolled[relation].is_empty() && loops.any(|&at| self.source.loops[at].arm.is_some())
    }
}
