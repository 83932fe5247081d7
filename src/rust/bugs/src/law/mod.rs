//! The distributions that a stochastic relation can name. Each is one [`Descriptor`] in [`catalogue`].
//!
//! Later stages ask a law for its properties, never for its name.

pub mod catalogue;
mod definite;
mod descriptor;
mod domain;
mod family;
mod hints;
mod interval;
pub mod limits;
mod multivariate;
mod parameter;
pub mod routines;
mod start;
mod terms;
#[cfg(test)]
mod tests;

pub use definite::{Definiteness, definiteness, is_symmetric};
pub use descriptor::{Constraint, Descriptor, Numerics, Shape, Support};
pub use domain::{Cell, Chart, Domain, Joint};
pub use family::Family;
pub use hints::{Conjugate, NormalForm, Uses};
pub use interval::add_log_interval;
pub use multivariate::diagonal_margin;
pub use parameter::{Form, Parameter, Scale};
pub use start::Start;
pub use terms::Terms;

pub type Law = &'static Descriptor;

/// Every law.
pub fn all() -> impl Iterator<Item = Law> {
    catalogue::ALL.iter().copied()
}

/// The law with this name or alias.
pub fn named(name: &str) -> Option<Law> {
    all().find(|law| law.names.contains(&name))
}

/// Every name and alias.
pub fn names() -> impl Iterator<Item = &'static str> {
    all().flat_map(|law| law.names.iter().copied())
}
