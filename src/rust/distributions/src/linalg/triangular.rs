//! Solves with a lower triangular matrix, whose upper triangle is never read.

use super::products::{axpy_inline, dot_inline};
use super::sized;

/// Overwrites `b` with the solution of L x = b.
pub fn solve_lower(l: &[f64], n: usize, b: &mut [f64]) {
    sized(
        n,
        #[inline(always)]
        || forward(l, n, 0, b),
    );
}

/// Overwrites `b` with the solution of L' x = b.
pub fn solve_lower_transposed(l: &[f64], n: usize, b: &mut [f64]) {
    sized(
        n,
        #[inline(always)]
        || backward(l, n, 0, b),
    );
}

/// Forward substitution in the rows from `first` on.
#[inline(always)]
pub(super) fn forward(l: &[f64], n: usize, first: usize, b: &mut [f64]) {
    for j in first..n {
        let column = &l[j * n..][..n];
        b[j] /= column[j];
        axpy_inline(-b[j], &column[j + 1..], &mut b[j + 1..n]);
    }
}

/// Back substitution with the transpose, in the rows from `first` on.
#[inline(always)]
pub(super) fn backward(l: &[f64], n: usize, first: usize, b: &mut [f64]) {
    for j in (first..n).rev() {
        let column = &l[j * n..][..n];
        b[j] = (b[j] - dot_inline(&column[j + 1..], &b[j + 1..n])) / column[j];
    }
}
