//! The rules. Each works on a [`Problem`](super::problem::Problem), and imports no other.

pub mod assemble;
pub mod blocks;
pub mod censoring;
pub mod conjugate;
pub mod constraints;
pub mod forward;
pub mod gaussian;
pub mod inclusion;
pub mod recentre;
pub mod relax;
pub mod sharpen;
pub mod singles;
pub mod sum_out;
pub mod unconstrain;
pub mod whiten;
