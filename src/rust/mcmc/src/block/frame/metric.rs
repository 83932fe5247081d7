//! A linear map `A` from whitened displacements to the target's coordinates.

use crate::block::stored::stored;
use distributions::linalg::{axpy, dot, solve_lower};

/// `A = diag(lower, scales) (I + U diag(stretches - 1) U')`, so that `A A'` stands for the covariance.
#[derive(Clone)]
pub struct Metric {
    /// How many leading coordinates `lower` covers.
    pub dense: usize,
    /// A Cholesky factor, by columns.
    pub lower: Vec<f64>,
    /// One scale for each of the other coordinates.
    pub scales: Vec<f64>,
    /// The orthonormal columns of `U`. There are none unless `dense` is zero.
    pub directions: Vec<Vec<f64>>,
    pub stretches: Vec<f64>,
}
stored!(Metric {
    dense,
    lower,
    scales,
    directions,
    stretches
});

impl Metric {
    pub fn diagonal(scales: &[f64], dense: usize) -> Self {
        let mut lower = vec![0.0; dense * dense];
        for (entry, scale) in lower.iter_mut().step_by(dense + 1).zip(scales) {
            *entry = *scale;
        }
        Self {
            dense,
            lower,
            scales: scales[dense..].to_vec(),
            directions: Vec::new(),
            stretches: Vec::new(),
        }
    }

    /// Column `j` of `lower`, from the diagonal down.
    pub fn column(&self, j: usize) -> &[f64] {
        &self.lower[j * self.dense + j..(j + 1) * self.dense]
    }

    /// `x += step A z`.
    pub fn advance(&self, step: f64, z: &[f64], x: &mut [f64]) {
        let (head, tail) = x.split_at_mut(self.dense);
        for j in 0..self.dense {
            let length = step * z[j];
            for (x, entry) in head[j..].iter_mut().zip(self.column(j)) {
                *x += length * entry;
            }
        }
        for ((x, z), scale) in tail.iter_mut().zip(&z[self.dense..]).zip(&self.scales) {
            *x += step * scale * z;
        }
        for (direction, stretch) in self.directions.iter().zip(&self.stretches) {
            let length = step * (stretch - 1.0) * dot(direction, z);
            for ((x, u), scale) in tail.iter_mut().zip(direction).zip(&self.scales) {
                *x += length * scale * u;
            }
        }
    }

    /// `out = A' gradient`: the gradient in whitened coordinates.
    pub fn pull_back(&self, gradient: &[f64], out: &mut [f64]) {
        self.pull_back_unstretched(gradient, out);
        for (direction, stretch) in self.directions.iter().zip(&self.stretches) {
            axpy((stretch - 1.0) * dot(direction, out), direction, out);
        }
    }

    /// As [`Metric::pull_back`], without the low-rank factor.
    pub fn pull_back_unstretched(&self, gradient: &[f64], out: &mut [f64]) {
        let (head, tail) = gradient.split_at(self.dense);
        for j in 0..self.dense {
            out[j] = dot(self.column(j), &head[j..]);
        }
        for ((out, slope), scale) in out[self.dense..].iter_mut().zip(tail).zip(&self.scales) {
            *out = scale * slope;
        }
    }

    /// Whitens a displacement in place, without the low-rank factor.
    pub fn whiten_unstretched(&self, displacement: &mut [f64]) {
        let (head, tail) = displacement.split_at_mut(self.dense);
        solve_lower(&self.lower, self.dense, head);
        for (value, scale) in tail.iter_mut().zip(&self.scales) {
            *value /= scale;
        }
    }
}
