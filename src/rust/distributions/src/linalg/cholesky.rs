//! The Cholesky factor of a positive definite matrix, and what follows from it.

use std::ops::Range;

use super::products::axpy_inline;
use super::triangular::{backward, forward};
use super::{SHORT, sized};
use crate::vector::dispatch;

/// The number of columns updated together, which lets a tile stay in registers.
const PANEL: usize = 4;

/// Overwrites the lower triangle of `a` with L, where A = L L'. The upper triangle is untouched.
///
/// Returns false, leaving `a` partly factorised, unless A is finite and positive definite.
pub fn cholesky(a: &mut [f64], n: usize) -> bool {
    if n < SHORT {
        return factorise_columns(a, n, 0..n);
    }
    dispatch(
        #[inline(always)]
        || factorise_in_panels(a, n),
    )
}

/// Left-looking factorisation. The odd columns go first, so that every tile after them is whole.
#[inline(always)]
pub(super) fn factorise_in_panels(a: &mut [f64], n: usize) -> bool {
    let mut columns = 0..n % PANEL;
    while factorise_columns(a, n, columns.clone()) {
        if columns.end == n {
            return true;
        }
        columns = columns.end..columns.end + PANEL;
        let (finished, panel) = a.split_at_mut(columns.start * n);
        let mut row = columns.start;
        while row + 2 * PANEL <= n {
            update_tile::<{ 2 * PANEL }>(finished, panel, n, row, columns.start);
            row += 2 * PANEL;
        }
        if row < n {
            update_tile::<PANEL>(finished, panel, n, row, columns.start);
        }
    }
    false
}

/// Subtracts the finished columns' contribution from `ROWS` rows of the panel that starts at `column`.
#[inline(always)]
fn update_tile<const ROWS: usize>(
    finished: &[f64],
    panel: &mut [f64],
    n: usize,
    row: usize,
    column: usize,
) {
    let mut sums = [[0.0; ROWS]; PANEL];
    for earlier in finished.chunks_exact(n) {
        let (rows, weights) = (&earlier[row..row + ROWS], &earlier[column..column + PANEL]);
        for c in 0..PANEL {
            for r in 0..ROWS {
                sums[c][r] = rows[r].mul_add(weights[c], sums[c][r]);
            }
        }
    }
    // Hiding the sums stops the optimiser from splitting them to suit the ragged stores below.
    for (c, sums) in std::hint::black_box(sums).iter().enumerate() {
        let cells = &mut panel[c * n + row..][..ROWS];
        let above_diagonal = if row == column { c } else { 0 };
        for r in above_diagonal..ROWS {
            cells[r] -= sums[r];
        }
    }
}

/// Finishes `columns`, from which all earlier columns have already been subtracted.
#[inline(always)]
fn factorise_columns(a: &mut [f64], n: usize, columns: Range<usize>) -> bool {
    for j in columns.clone() {
        let (before, rest) = a.split_at_mut(j * n);
        let column = &mut rest[j..n];
        for k in columns.start..j {
            let earlier = &before[k * n + j..(k + 1) * n];
            axpy_inline(-earlier[0], earlier, column);
        }
        if !(column[0] > 0.0 && column[0].is_finite()) {
            return false;
        }
        let pivot = column[0].sqrt();
        let scale = pivot.recip();
        column.iter_mut().for_each(|cell| *cell *= scale);
        column[0] = pivot;
    }
    true
}

/// Writes the whole of the inverse of L L' to `out`.
pub fn inverse_from_cholesky(l: &[f64], n: usize, out: &mut [f64]) {
    sized(
        n,
        #[inline(always)]
        || {
            for j in 0..n {
                let column = &mut out[j * n..][..n];
                column[j..].fill(0.0);
                column[j] = 1.0;
                forward(l, n, j, column);
                backward(l, n, j, column);
                for i in j + 1..n {
                    out[i * n + j] = out[j * n + i];
                }
            }
        },
    );
}

/// ln det(L L').
pub fn log_determinant_from_cholesky(l: &[f64], n: usize) -> f64 {
    2.0 * (0..n).map(|j| l[j * n + j].ln()).sum::<f64>()
}
