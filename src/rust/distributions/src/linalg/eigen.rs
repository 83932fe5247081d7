//! Eigenvalues and eigenvectors of a symmetric matrix.
//!
//! Householder reduction to tridiagonal form, then implicit QR steps with Wilkinson's shift
//! (Golub and Van Loan, "Matrix Computations", section 8.3).

use super::{axpy, dot, sized};

/// A = V diag(values) V'.
#[derive(Clone, Debug, PartialEq)]
pub struct Eigen {
    /// In ascending order.
    pub values: Vec<f64>,
    /// V, whose orthonormal columns follow the order of `values`.
    pub vectors: Vec<f64>,
}

/// Decomposes the symmetric matrix whose lower triangle is in `a`; None if that is not finite.
pub fn symmetric_eigen(a: &[f64], n: usize) -> Option<Eigen> {
    let mut full: Vec<f64> = (0..n * n)
        .map(|at| a[at.min(at % n * n + at / n)])
        .collect();
    if !full.iter().all(|cell| cell.is_finite()) {
        return None;
    }
    let scale = full
        .iter()
        .fold(f64::MIN_POSITIVE, |largest, cell| largest.max(cell.abs()));
    full.iter_mut().for_each(|cell| *cell /= scale);

    let mut form = Tridiagonal::reduce(full, n);
    form.diagonalise()?;
    let mut order: Vec<usize> = (0..n).collect();
    order.sort_by(|&i, &j| form.diagonal[i].total_cmp(&form.diagonal[j]));
    Some(Eigen {
        values: order.iter().map(|&j| form.diagonal[j] * scale).collect(),
        vectors: order
            .iter()
            .flat_map(|&j| &form.basis[j * n..][..n])
            .copied()
            .collect(),
    })
}

/// A = basis T basis', where T is tridiagonal and A has been scaled to entries of at most 1.
struct Tridiagonal {
    diagonal: Vec<f64>,
    below: Vec<f64>,
    basis: Vec<f64>,
}

/// Beside entries of size 1 this is nothing, yet its square does not underflow.
const NEGLIGIBLE: f64 = 1e-140;

impl Tridiagonal {
    fn reduce(mut a: Vec<f64>, n: usize) -> Self {
        let mut below = vec![0.0; n];
        let mut work = vec![0.0; n];
        // Each reflection I - v v' is kept in the column that it cleared.
        for k in 1..n {
            let (cleared, rest) = a.split_at_mut(k * n);
            let v = &mut cleared[(k - 1) * n + k..];
            let norm = dot(v, v).sqrt().copysign(v[0]);
            if norm.abs() < NEGLIGIBLE {
                v.fill(0.0);
                continue;
            }
            below[k - 1] = -norm;
            v[0] += norm;
            let length = (norm * v[0]).sqrt();
            v.iter_mut().for_each(|cell| *cell /= length);

            let w = &mut work[k..];
            for (cell, column) in w.iter_mut().zip(rest.chunks_exact(n)) {
                *cell = dot(&column[k..], v);
            }
            axpy(-0.5 * dot(w, v), v, w);
            for (j, column) in rest.chunks_exact_mut(n).enumerate() {
                axpy(-w[j], v, &mut column[k..]);
                axpy(-v[j], w, &mut column[k..]);
            }
        }
        let mut basis = vec![0.0; n * n];
        basis.iter_mut().step_by(n + 1).for_each(|cell| *cell = 1.0);
        for k in (1..n).rev() {
            let v = &a[(k - 1) * n + k..k * n];
            for column in basis[k * n..].chunks_exact_mut(n) {
                axpy(-dot(v, &column[k..]), v, &mut column[k..]);
            }
        }
        Self {
            diagonal: a.into_iter().step_by(n + 1).collect(),
            below,
            basis,
        }
    }

    fn splits_after(&self, i: usize) -> bool {
        let beside = self.diagonal[i].abs() + self.diagonal[i + 1].abs();
        self.below[i].abs() <= f64::EPSILON * beside + NEGLIGIBLE
    }

    fn diagonalise(&mut self) -> Option<()> {
        let n = self.diagonal.len();
        // An eigenvalue usually takes two steps.
        let mut budget = 0..60 * n;
        for last in (1..n).rev() {
            while !self.splits_after(last - 1) {
                budget.next()?;
                let first = (0..last)
                    .rfind(|&i| self.splits_after(i))
                    .map_or(0, |i| i + 1);
                self.chase_bulge(first, last);
            }
        }
        Some(())
    }

    /// One implicit QR step on the unreduced block `first..=last`.
    fn chase_bulge(&mut self, first: usize, last: usize) {
        let Self {
            diagonal,
            below,
            basis,
        } = self;
        let n = diagonal.len();
        let (half_gap, corner) = (0.5 * (diagonal[last - 1] - diagonal[last]), below[last - 1]);
        let shift = diagonal[last]
            - corner * corner / (half_gap + half_gap.hypot(corner).copysign(half_gap));
        let (mut lead, mut bulge) = (diagonal[first] - shift, below[first]);
        for k in first..last {
            let radius = lead.hypot(bulge);
            let (cos, sin) = if radius > 0.0 {
                (lead / radius, bulge / radius)
            } else {
                (1.0, 0.0)
            };
            if k > first {
                below[k - 1] = radius;
            }
            let mixed = sin * (diagonal[k + 1] - diagonal[k]) + 2.0 * cos * below[k];
            diagonal[k] += sin * mixed;
            diagonal[k + 1] -= sin * mixed;
            below[k] = cos * mixed - below[k];
            if k + 1 < last {
                (lead, bulge) = (below[k], sin * below[k + 1]);
                below[k + 1] *= cos;
            }
            let (left, right) = basis[k * n..(k + 2) * n].split_at_mut(n);
            sized(
                n,
                #[inline(always)]
                || {
                    for (x, y) in left.iter_mut().zip(right) {
                        (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
                    }
                },
            );
        }
    }
}
