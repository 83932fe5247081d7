//! Tests of the crate against identities and exact answers. testthat holds it against R's own functions.

mod draw;
mod linalg;
mod multivariate;
mod special;
mod support;
mod vector;
