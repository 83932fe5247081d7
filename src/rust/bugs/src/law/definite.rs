//! Whether a symmetric matrix is positive definite, or only looks so or not through rounding.

use distributions::linalg::{cholesky, dot, solve_lower, solve_lower_transposed};

/// A matrix with a unit diagonal whose least eigenvalue is above minus this is not called indefinite.
const RIDGE: f64 = 1e-9;
/// Each gains the ratio of the two least eigenvalues, which is huge where the least is rounding error.
const INVERSE_ITERATIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Definiteness {
    Positive,
    /// Its least eigenvalue is zero, to within rounding.
    Singular,
    /// It has a negative eigenvalue, or is not finite.
    Neither,
}

pub fn is_symmetric(entries: &[f64]) -> bool {
    let n = entries.len().isqrt();
    let scale = |i: usize, j: usize| (entries[i * (n + 1)] * entries[j * (n + 1)]).abs().sqrt();
    let is_skew = |at: usize| {
        (entries[at] - entries[at / n + at % n * n]).abs() > 1e-7 * scale(at % n, at / n)
    };
    !(0..n * n).any(is_skew)
}

/// Reads the lower triangle. The answer does not depend on the units of the rows.
pub fn definiteness(entries: &[f64]) -> Definiteness {
    let n = entries.len().isqrt();
    let scale = |&entry: &f64| {
        if entry == 0.0 {
            1.0
        } else {
            entry.abs().sqrt()
        }
    };
    let scales: Vec<f64> = entries.iter().step_by(n + 1).map(scale).collect();
    let factor = |ridge: f64| {
        let scaled = |at: usize| entries[at] / scales[at % n] / scales[at / n];
        let mut matrix: Vec<f64> = (0..n * n).map(scaled).collect();
        matrix
            .iter_mut()
            .step_by(n + 1)
            .for_each(|entry| *entry += ridge);
        cholesky(&mut matrix, n).then_some(matrix)
    };
    let rounding = 4.0 * f64::EPSILON * (n as f64).sqrt();
    match factor(0.0) {
        Some(factor) if least_eigenvalue(&factor, n) > rounding => Definiteness::Positive,
        None if factor(RIDGE).is_none() => Definiteness::Neither,
        _ => Definiteness::Singular,
    }
}

/// An upper bound, by inverse iteration. The least pivot can be larger by many orders.
fn least_eigenvalue(factor: &[f64], n: usize) -> f64 {
    let mut vector: Vec<f64> = (0..n).map(|at| (0.618 * at as f64 + 0.3).fract()).collect();
    for _ in 0..INVERSE_ITERATIONS {
        let length = dot(&vector, &vector).sqrt();
        vector.iter_mut().for_each(|entry| *entry /= length);
        solve_lower(factor, n, &mut vector);
        solve_lower_transposed(factor, n, &mut vector);
    }
    dot(&vector, &vector).sqrt().recip()
}
