//! The ready-made models.
//!
//! Each model holds what its data and priors fix, and starts any number of chains that borrow it.
//! Data and priors arrive checked. A starting value that is NaN is left for the model to choose.

pub mod changepoint;
mod cumulative;
pub mod glm;
mod least_squares;
pub mod linear;
pub mod mvnormal;
mod prior;

pub use least_squares::LeastSquares;
pub use prior::{GammaPrior, NormalPriors};

fn overwrite_with_inits(values: &mut [f64], inits: &[f64]) {
    for (value, &init) in values.iter_mut().zip(inits) {
        if !init.is_nan() {
            *value = init;
        }
    }
}
