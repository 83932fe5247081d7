//! The pieces that several vector and matrix laws share.

use super::Terms;
use crate::algebra::routines::Eliminate;
use crate::algebra::{Graph, Scalar, Sum, Unary, packed_index};
use std::f64::consts::{LN_2, PI};

/// From this order up, an observed vector is solved against its covariance, which is never inverted.
const SMALLEST_SOLVED: usize = 9;
/// Near a singular covariance a quadratic form cancels to noise, whose peaks would trap a chain.
/// This share of its diagonal, for each row, outweighs the noise.
const DIAGONAL_MARGIN: f64 = 4e-15;

/// The share by which the diagonal of an unknown precision matrix of this order is raised.
pub fn diagonal_margin(order: usize) -> f64 {
    order as f64 * DIAGONAL_MARGIN
}

impl Terms<'_> {
    /// Adds half the precision's log determinant, and returns the squared Mahalanobis distance.
    pub(super) fn standardise(
        &mut self,
        x: &[Scalar],
        mean: &[Scalar],
        matrix: &[Scalar],
        is_covariance: bool,
    ) -> Scalar {
        let n = x.len();
        let residuals: Vec<Scalar> = x
            .iter()
            .zip(mean)
            .map(|(&x, &mean)| self.graph.minus(x, mean))
            .collect();
        let covariance = if is_covariance {
            Some(matrix.to_vec())
        } else {
            self.graph.inverted(matrix)
        };
        let is_solved =
            n >= SMALLEST_SOLVED && Scalar::values(x).is_some() && Scalar::values(matrix).is_none();
        if let Some(covariance) = covariance.filter(|_| is_solved) {
            let column = |j: usize| {
                covariance[j * n + j..(j + 1) * n]
                    .iter()
                    .copied()
                    .chain([residuals[j]])
            };
            let bordered: Vec<Scalar> = (0..n).flat_map(column).chain([Scalar::ZERO]).collect();
            let factors = self.graph.call(Eliminate, &bordered);
            (0..n).for_each(|j| self.log(-0.5, factors[packed_index(n + 1, j, j)]));
            return self.graph.scale(-1.0, factors[bordered.len() - 1]);
        }
        let precision = if is_covariance {
            self.graph.inverse(matrix)
        } else {
            matrix.to_vec()
        };
        let log_determinant = self.graph.log_determinant(&precision);
        self.add(0.5, log_determinant);
        quadratic_form(self.graph, &precision, &residuals)
    }

    /// All of a Wishart density that does not involve its rate matrix.
    pub(super) fn wishart_kernel(&mut self, x: &[Scalar], degrees: Scalar) {
        let order = x.len().isqrt() as f64;
        let (power, log_determinant) = (
            self.graph.shift(-order - 1.0, degrees),
            self.graph.log_determinant(x),
        );
        self.product(0.5, power, log_determinant);
        self.add(-0.5 * order * LN_2, degrees);
        self.sum.constant -= 0.25 * order * (order - 1.0) * PI.ln();
        for j in 0..order as usize {
            let half = self.graph.combine(-0.5 * j as f64, &[(0.5, degrees)]);
            self.unary(-1.0, Unary::LogGamma, half);
        }
    }
}

fn quadratic_form(graph: &mut Graph, matrix: &[Scalar], residuals: &[Scalar]) -> Scalar {
    let (n, is_known) = (residuals.len(), Scalar::values(matrix).is_some());
    let mut sum = Sum::default();
    for (j, &residual) in residuals.iter().enumerate() {
        let mut row = Sum::default();
        for i in j..n {
            let (by, entry) = (if i == j { 1.0 } else { 2.0 }, matrix[i + j * n]);
            if is_known {
                row.add(graph, by * entry.number(), residuals[i]);
            } else {
                let by = if i == j { 1.0 + diagonal_margin(n) } else { by };
                // The matrix stays outermost, so that many vectors sum to one scatter matrix.
                let product = graph.multiply(residuals[i], residual);
                sum.add_product(graph, by, entry, product);
            }
        }
        let row = row.finish(graph);
        sum.add_product(graph, 1.0, residual, row);
    }
    sum.finish(graph)
}
