//! Finds a target's modes, and samples them in proportion.
//!
//! There are three jobs, and a target with one mode pays for the first alone:
//!
//! 1. [`search`] finds modes and weighs them by mass.
//! 2. [`Jumps`] carries a chain between them.
//! 3. [`Tempering`] does so where jumps fail, by non-reversible parallel tempering: Syed,
//!    Bouchard-Côté, Deligiannidis and Doucet (2022), "Non-reversible parallel tempering: a
//!    scalable highly parallel MCMC scheme". Its [`Ladder`] drives any [`Replicas`].
//!
//! [`Crossing`] joins the last two, and [`Unbounded`] all three for a target within bounds.

mod aligned;
mod crossing;
mod jumps;
mod ladder;
mod mixture;
mod mode;
mod pace;
mod reference;
mod rungs;
mod schedule;
mod search;
mod settings;
mod tempering;
#[cfg(test)]
mod tests;
mod unbounded;

pub use aligned::Aligned;
pub use crossing::{Crossing, Temper};
pub use jumps::{Jumps, Traffic};
pub use ladder::{Ladder, Replicas, Statistics};
pub use mode::Mode;
pub use reference::Reference;
pub use search::{Found, Quest, search};
pub use tempering::Tempering;
pub use unbounded::{Constrained, Unbounded};

use crate::ErrorKind;
use crate::{Failure, Snapshot};

/// A point of the target's support.
#[derive(Clone, Default)]
struct Point {
    x: Vec<f64>,
    log_target: f64,
}

impl Point {
    /// Puts it in place of `position`, and tells whether that has changed.
    fn replace(&self, position: &mut [f64]) -> bool {
        let has_changed = self.x != position;
        position.copy_from_slice(&self.x);
        has_changed
    }
}

fn damaged(name: &str) -> Failure {
    Failure::new(
        ErrorKind::DamagedState,
        format!("The saved `{name}` is damaged, or belongs to another model."),
    )
}

/// A saved entry, whose numbers must all be finite and pass `is_sound` together.
fn saved<'a>(
    snapshot: &'a Snapshot,
    name: &str,
    is_sound: impl FnOnce(&[f64]) -> bool,
) -> Result<&'a [f64], Failure> {
    let values = snapshot.get(name)?;
    let is_intact = values.iter().all(|value| value.is_finite()) && is_sound(values);
    is_intact.then_some(values).ok_or_else(|| damaged(name))
}
