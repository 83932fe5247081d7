//! Dense linear algebra on column-major slices.
//!
//! Sums run in a fixed order, so results have the same bits on every instruction set.

mod cholesky;
mod eigen;
mod exponential;
mod products;
mod triangular;

pub use cholesky::{cholesky, inverse_from_cholesky, log_determinant_from_cholesky};
pub use eigen::{Eigen, symmetric_eigen};
pub use exponential::matrix_exp;
pub use products::{axpy, dot};
pub use triangular::{solve_lower, solve_lower_transposed};

/// Below this length, choosing an instruction set costs more than it saves.
const SHORT: usize = 8;

/// Runs an `#[inline(always)]` closure over vectors of length `n`, in SIMD if that pays.
#[inline(always)]
fn sized<R>(n: usize, f: impl FnOnce() -> R) -> R {
    if n < SHORT {
        f()
    } else {
        crate::vector::dispatch(f)
    }
}
