//! Non-reversible parallel tempering.
//!
//! Syed, Bouchard-Côté, Deligiannidis and Doucet (2022), "Non-reversible parallel tempering: a
//! scalable highly parallel MCMC scheme". A [`Ladder`] knows nothing of states, and drives any
//! [`Replicas`]. [`Tempering`] joins it to a continuous target.

mod continuous;
mod ladder;
mod peak;
mod reference;
mod rungs;
mod schedule;
mod search;
#[cfg(test)]
mod tests;
mod unbounded;

pub use continuous::Tempering;
pub use ladder::{Ladder, Replicas, Statistics};
pub use reference::Reference;
pub use unbounded::Unbounded;

use crate::{Failure, Snapshot};

fn damaged(name: &str) -> Failure {
    Failure::new(format!(
        "The saved `{name}` is damaged, or belongs to another model."
    ))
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
