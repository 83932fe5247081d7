//! The matrix routines and their reverse-mode derivatives. Failure gives NaN, which rejects.

use crate::algebra::{Graph, PullBack, Routine, Scalar, Scratch, Smoothness};
use distributions::linalg::{self, axpy, dot};

/// Where row `i` of column `j` lies in the lower triangle of an `n` by `n` matrix packed by columns.
pub fn packed_index(n: usize, i: usize, j: usize) -> usize {
    j * (2 * n - j - 1) / 2 + i
}

fn packed_order(length: usize) -> usize {
    (2 * length).isqrt()
}

impl Graph {
    /// The matrix of which `matrix` is the inverse, if it was made so.
    pub fn inverted(&self, matrix: &[Scalar]) -> Option<Vec<Scalar>> {
        let (original, _) = self.call_behind(&Inverse, matrix[0])?;
        let call = |entry: Scalar| self.view(entry).map(|(_, operands)| operands[0]);
        let in_place = |(at, &entry): (usize, &Scalar)| {
            call(entry) == call(matrix[0])
                && self
                    .call_behind(&Inverse, entry)
                    .is_some_and(|own| own.1 == at)
        };
        (original.len() == matrix.len() && matrix.iter().enumerate().all(in_place))
            .then(|| original.to_vec())
    }

    pub fn inverse(&mut self, matrix: &[Scalar]) -> Vec<Scalar> {
        match matrix {
            &[only] => vec![self.divide(Scalar::ONE, only)],
            _ => self
                .inverted(matrix)
                .unwrap_or_else(|| self.call(Inverse, matrix)),
        }
    }

    pub fn log_determinant(&mut self, matrix: &[Scalar]) -> Scalar {
        let (sign, matrix) = self
            .inverted(matrix)
            .map_or((1.0, matrix.to_vec()), |m| (-1.0, m));
        let log = self.call(LogDeterminant, &matrix)[0];
        self.scale(sign, log)
    }
}

fn factoring_cost(entries: usize) -> f64 {
    let size = entries as f64;
    80.0 + size * (4.0 + size.sqrt() / 8.0)
}

/// Of a positive definite matrix, by columns.
#[derive(Debug, PartialEq)]
struct LogDeterminant;

impl Routine for LogDeterminant {
    fn outputs(&self, _: &[Scalar]) -> usize {
        1
    }

    fn cost(&self, arguments: usize) -> f64 {
        factoring_cost(arguments)
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], scratch: &mut Scratch) {
        out[0] = log_determinant(x, scratch);
    }

    fn pull_back(&self, call: PullBack) {
        inverse(call.x, call.slopes, call.scratch);
        call.slopes
            .iter_mut()
            .for_each(|slope| *slope *= call.weights[0]);
    }
}

fn log_determinant(a: &[f64], scratch: &mut Scratch) -> f64 {
    let (n, factor) = (a.len().isqrt(), scratch.numbers(a.len()));
    factor.copy_from_slice(a);
    if linalg::cholesky(factor, n) {
        linalg::log_determinant_from_cholesky(factor, n)
    } else {
        f64::NAN
    }
}

/// Of a square matrix, by columns.
#[derive(Debug, PartialEq)]
struct Inverse;

impl Routine for Inverse {
    fn outputs(&self, arguments: &[Scalar]) -> usize {
        arguments.len()
    }

    fn cost(&self, arguments: usize) -> f64 {
        factoring_cost(arguments)
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], scratch: &mut Scratch) {
        inverse(x, out, scratch);
    }

    fn pull_back(&self, call: PullBack) {
        pull_back_inverse(call.out, call.weights, call.slopes, call.scratch);
    }
}

fn inverse(a: &[f64], out: &mut [f64], scratch: &mut Scratch) {
    let (n, work) = (a.len().isqrt(), scratch.numbers(a.len()));
    let close = |x: f64, y: f64| (x - y).abs() <= 1e-12 * x.abs();
    work.copy_from_slice(a);
    if (0..n).all(|j| (0..j).all(|i| close(a[i + j * n], a[j + i * n])))
        && linalg::cholesky(work, n)
    {
        return linalg::inverse_from_cholesky(work, n, out);
    }
    // Gauss-Jordan by column operations, for a matrix that is not positive definite.
    work.copy_from_slice(a);
    out.iter_mut()
        .enumerate()
        .for_each(|(at, x)| *x = f64::from(at % (n + 1) == 0));
    for row in 0..n {
        let size = |column: &usize| work[row + column * n].abs();
        let best = (row..n)
            .max_by(|a, b| size(a).total_cmp(&size(b)))
            .unwrap_or(row);
        let pivot = work[row + best * n];
        if !pivot.is_normal() {
            return out.fill(f64::NAN);
        }
        for i in 0..n {
            for matrix in [&mut *work, &mut *out] {
                matrix.swap(i + row * n, i + best * n);
                matrix[i + row * n] /= pivot;
            }
        }
        for column in (0..n).filter(|&column| column != row) {
            let by = work[row + column * n];
            for i in 0..n {
                work[i + column * n] -= by * work[i + row * n];
                out[i + column * n] -= by * out[i + row * n];
            }
        }
    }
}

/// `-B' W B'` for the inverse `B`.
fn pull_back_inverse(b: &[f64], weights: &[f64], slopes: &mut [f64], scratch: &mut Scratch) {
    let (n, left) = (b.len().isqrt(), scratch.numbers(b.len()));
    for (at, entry) in left.iter_mut().enumerate() {
        *entry = dot(&b[at % n * n..][..n], &weights[at / n * n..][..n]);
    }
    for (j, column) in slopes.chunks_exact_mut(n).enumerate() {
        (0..n).for_each(|k| axpy(-b[j + k * n], &left[k * n..][..n], column));
    }
}

/// Of a square matrix, by columns.
#[derive(Debug, PartialEq)]
pub struct MatrixExp;

impl Routine for MatrixExp {
    fn outputs(&self, arguments: &[Scalar]) -> usize {
        arguments.len()
    }

    fn cost(&self, arguments: usize) -> f64 {
        let size = arguments as f64;
        400.0 + 10.0 * size * size.sqrt()
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        linalg::matrix_exp(x, x.len().isqrt(), out);
    }

    fn pull_back(&self, call: PullBack) {
        pull_back_exp(call.x, call.weights, call.slopes, call.scratch);
    }
}

/// The upper right block of `exp([A' W; 0 A'])` (Najfeld and Havel 1995).
fn pull_back_exp(a: &[f64], weights: &[f64], slopes: &mut [f64], scratch: &mut Scratch) {
    let n = a.len().isqrt();
    let (block, result) = scratch.numbers(8 * n * n).split_at_mut(4 * n * n);
    block.fill(0.0);
    for (i, j) in (0..n * n).map(|at| (at % n, at / n)) {
        block[i + j * 2 * n] = a[j + i * n];
        block[n + i + (n + j) * 2 * n] = a[j + i * n];
        block[i + (n + j) * 2 * n] = weights[i + j * n];
    }
    linalg::matrix_exp(block, 2 * n, result);
    for (at, slope) in slopes.iter_mut().enumerate() {
        *slope = result[at % n + (n + at / n) * 2 * n];
    }
}

/// The `L D L'` factors of a packed lower triangle whose last pivot alone may be negative.
#[derive(Debug, PartialEq)]
pub struct Eliminate;

impl Routine for Eliminate {
    fn outputs(&self, arguments: &[Scalar]) -> usize {
        arguments.len()
    }

    fn cost(&self, arguments: usize) -> f64 {
        factoring_cost(arguments)
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], scratch: &mut Scratch) {
        eliminate(x, out, scratch);
    }

    fn pull_back(&self, call: PullBack) {
        pull_back_eliminate(call.out, call.weights, call.slopes, call.scratch);
    }
}

/// Packs `D` on the diagonal and the unit triangle `L` below it.
fn eliminate(a: &[f64], out: &mut [f64], scratch: &mut Scratch) {
    let n = packed_order(a.len());
    let m = n - 1;
    let (factor, last) = scratch.numbers(m * n).split_at_mut(m * m);
    for j in 0..m {
        let column = &a[packed_index(n, j, j)..][..n - j];
        factor[j * m + j..][..m - j].copy_from_slice(&column[..m - j]);
        last[j] = column[m - j];
    }
    if !linalg::cholesky(factor, m) {
        return out.fill(f64::NAN);
    }
    linalg::solve_lower(factor, m, last);
    out[a.len() - 1] = a[a.len() - 1] - dot(last, last);
    for j in 0..m {
        let (from, to) = (
            &factor[j * m + j..][..m - j],
            &mut out[packed_index(n, j, j)..][..n - j],
        );
        let reciprocal = 1.0 / from[0];
        to.iter_mut()
            .zip(from)
            .for_each(|(to, from)| *to = from * reciprocal);
        (to[0], to[m - j]) = (from[0] * from[0], last[j] * reciprocal);
    }
}

/// Undoes the elimination a column at a time, from the last.
fn pull_back_eliminate(out: &[f64], weights: &[f64], slopes: &mut [f64], scratch: &mut Scratch) {
    let n = packed_order(out.len());
    for j in (0..n).rev() {
        let (start, below) = (packed_index(n, j, j), n - j - 1);
        let (pivot, column) = (out[start], &out[start + 1..][..below]);
        let (own, mut later) = slopes[start..].split_at_mut(below + 1);
        let product = scratch.numbers(below);
        product.fill(0.0);
        for k in 0..below {
            let (trailing, rest) = later.split_at_mut(below - k);
            product[k] += dot(trailing, &column[k..]);
            axpy(column[k], trailing, &mut product[k..]);
            later = rest;
        }
        for k in 0..below {
            own[k + 1] = weights[start + 1 + k] / pivot - product[k];
        }
        own[0] = weights[start] - 0.5 * dot(column, product) - dot(&own[1..], column);
    }
}
