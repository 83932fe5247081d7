//! Log densities of vector and matrix laws as expressions.

use super::density::Terms;
use super::limits;
use crate::algebra::{Binary, Graph, Routine, Scalar, Sum, Unary, packed_index};
use crate::law::Law;
use distributions::special::LN_SQRT_2PI;
use std::f64::consts::{LN_2, PI};

/// From this order up, an observed vector is solved against its covariance, which is never inverted.
const SMALLEST_SOLVED: usize = 9;
/// Near a singular covariance a quadratic form cancels to noise, whose peaks would trap a chain.
/// This share of its diagonal, for each row, outweighs the noise.
const DIAGONAL_MARGIN: f64 = 4e-15;

pub(super) fn add_log_density(terms: &mut Terms, law: Law, x: &[Scalar], p: &[Scalar]) {
    let (n, head, last) = (x.len(), &p[..p.len() - 1], p[p.len() - 1]);
    match law {
        Law::Dirichlet => {
            let total = terms.graph.total(p);
            terms.unary(1.0, Unary::LogGamma, total);
            for (&x, &shape) in x.iter().zip(p).filter(|(_, shape)| **shape != Scalar::ZERO) {
                let power = terms.graph.shift(-1.0, shape);
                terms.power(1.0, power, x);
                terms.unary(-1.0, Unary::LogGamma, shape);
            }
        }
        Law::Multinomial | Law::Sample => {
            let total = terms.graph.total(x);
            terms.walls(last, total, last);
            x.iter()
                .zip(head)
                .for_each(|(&x, &weight)| terms.power(1.0, x, weight));
            if law == Law::Sample {
                return terms.normalise_subsets(head, last.number() as usize);
            }
            terms.log_factorial(1.0, last);
            x.iter().for_each(|&x| terms.log_factorial(-1.0, x));
            terms.normalise(last, head);
        }
        Law::MvNormal | Law::MvNormalCovariance => {
            let distance = terms.standardise(x, &p[..n], &p[n..], law == Law::MvNormalCovariance);
            terms.add(-0.5, distance);
            terms.sum.constant -= n as f64 * LN_SQRT_2PI;
        }
        Law::MvT => {
            let distance = terms.standardise(x, &p[..n], &head[n..], false);
            let degrees = limits::degrees(terms.graph, last);
            let distance = terms.graph.divide(distance, degrees);
            terms.guard(last);
            terms.student_kernel(distance, degrees, n as f64);
        }
        Law::Wishart => {
            let log_determinant = terms.graph.log_determinant(head);
            terms.product(0.5, last, log_determinant);
            head.iter()
                .zip(x)
                .for_each(|(&rate, &x)| terms.product(-0.5, rate, x));
            terms.wishart_kernel(x, last);
        }
        // A Wishart with its gamma rates integrated out (Huang and Wand 2013).
        Law::ScaledWishart => {
            let order = head.len();
            let degrees = terms.graph.shift(order as f64 - 1.0, last);
            let (power, doubled) = (
                terms.graph.combine(0.5, &[(0.5, degrees)]),
                terms.graph.scale(2.0, last),
            );
            for (i, &scale) in head.iter().enumerate() {
                let rate = terms.graph.binary(Binary::Power, scale, (-2.0).into());
                let scaled = terms.graph.multiply(last, x[i * (order + 1)]);
                let rate = terms.graph.plus(rate, scaled);
                terms.power(0.5, degrees, doubled);
                terms.log(-1.0, scale);
                terms.unary(1.0, Unary::LogGamma, power);
                terms.power(-1.0, power, rate);
                terms.sum.constant -= 0.5 * PI.ln();
            }
            terms.wishart_kernel(x, degrees);
        }
        _ => terms.sum.constant = f64::NAN,
    }
}

impl Terms<'_> {
    /// Adds half the precision's log determinant, and returns the squared Mahalanobis distance.
    fn standardise(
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
            let factors = self.graph.call(Routine::Eliminate, &bordered);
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
    fn wishart_kernel(&mut self, x: &[Scalar], degrees: Scalar) {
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

    /// Divides by the total weight of all subsets of this size: an elementary symmetric polynomial.
    fn normalise_subsets(&mut self, weights: &[Scalar], size: usize) {
        let mut logs = vec![Scalar::NEG_INFINITY; size + 1];
        logs[0] = Scalar::ZERO;
        for &weight in weights {
            let log = self.graph.log(weight);
            for taken in (1..=size).rev() {
                let with = self.graph.plus(logs[taken - 1], log);
                logs[taken] = self.graph.binary(Binary::LogAddExp, logs[taken], with);
            }
        }
        self.add(-1.0, logs[size]);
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
                let by = if i == j {
                    1.0 + n as f64 * DIAGONAL_MARGIN
                } else {
                    by
                };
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
