//! A least-squares problem reduced to a triangle by Householder reflections, a few rows at a time.
//!
//! The design is neither copied nor squared, so memory does not grow with its rows and the
//! condition number stays what it was.

use distributions::linalg::{axpy, dot};
use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

/// Rows reduced at once: few enough to stay in the cache.
const BLOCK: usize = 128;

/// The R factor of the design with the response as a last column.
#[derive(Clone, Debug)]
pub struct LeastSquares {
    triangle: Array2<f64>,
}

impl LeastSquares {
    /// A problem with no rows yet.
    pub fn new(unknowns: usize) -> Self {
        Self {
            triangle: Array2::zeros((unknowns + 1, unknowns + 1)),
        }
    }

    /// Takes back what [`LeastSquares::to_columns`] gave.
    pub fn from_columns(columns: &[f64]) -> Self {
        let size = columns.len().isqrt();
        Self {
            triangle: Array2::from_shape_fn((size, size), |(i, j)| columns[i + j * size]),
        }
    }

    /// The triangle as a column-major square matrix.
    pub fn to_columns(&self) -> Vec<f64> {
        self.triangle.t().iter().copied().collect()
    }

    /// Adds the rows of a column-major design. `row(i)` gives the number to multiply the design's
    /// row by, and the response, which is taken as it is.
    pub fn add_rows(&mut self, design: &[f64], rows: usize, row: impl Fn(usize) -> (f64, f64)) {
        let mut block = Vec::new();
        for start in (0..rows).step_by(BLOCK) {
            let end = rows.min(start + BLOCK);
            let (scales, response): (Vec<f64>, Vec<f64>) = (start..end).map(&row).unzip();
            block.clear();
            for column in design.chunks_exact(rows) {
                block.extend(column[start..end].iter().zip(&scales).map(|(x, s)| x * s));
            }
            block.extend(response);
            self.reduce(&mut block, end - start);
        }
    }

    fn reduce(&mut self, block: &mut [f64], rows: usize) {
        for (j, mut top) in self.triangle.rows_mut().into_iter().enumerate() {
            let (column, later) = block[j * rows..].split_at_mut(rows);
            let squares = dot(column, column);
            if squares == 0.0 {
                continue;
            }
            let length = (top[j] * top[j] + squares).sqrt().copysign(top[j]);
            let head = top[j] + length;
            top[j] = -length;
            for (top, other) in top.iter_mut().skip(j + 1).zip(later.chunks_exact_mut(rows)) {
                let amount = (*top + dot(column, other) / head) / length;
                *top -= amount * head;
                axpy(-amount, column, other);
            }
        }
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.triangle.nrows() - 1
    }

    /// The problem with every row multiplied by `scale`.
    pub(crate) fn scaled(&self, scale: f64) -> Self {
        Self {
            triangle: &self.triangle * scale,
        }
    }

    /// The upper triangle R for which R'R = X'X.
    pub(crate) fn factor(&self) -> ArrayView2<'_, f64> {
        self.triangle.slice(s![..-1, ..-1])
    }

    fn rotated_response(&self) -> ArrayView1<'_, f64> {
        self.triangle.slice(s![..-1, -1])
    }

    /// The part of the residual sum of squares that no coefficients can remove.
    pub(crate) fn least_squares(&self) -> f64 {
        self.triangle[[self.unknowns(); 2]].powi(2)
    }

    /// The residuals in the design's column space, whose squares make up the rest of the sum.
    pub(crate) fn residuals(&self, coefficients: &[f64]) -> Array1<f64> {
        &self.rotated_response() - self.factor().dot(&ArrayView1::from(coefficients))
    }

    /// Not finite if the design is singular.
    pub(crate) fn solution(&self) -> Vec<f64> {
        let mut solution = self.rotated_response().to_vec();
        self.solve(&mut solution);
        solution
    }

    pub(crate) fn inverse_factor(&self) -> Array2<f64> {
        let mut inverse = Array2::zeros(self.factor().dim());
        for (j, mut column) in inverse.axis_iter_mut(Axis(1)).enumerate() {
            let mut unit = vec![0.0; j + 1];
            unit[j] = 1.0;
            self.solve(&mut unit);
            column.slice_mut(s![..=j]).assign(&Array1::from(unit));
        }
        inverse
    }

    /// Back-substitution in as much of the factor as `x` is long.
    fn solve(&self, x: &mut [f64]) {
        for i in (0..x.len()).rev() {
            let row = self.triangle.slice(s![i, i + 1..x.len()]);
            x[i] = (x[i] - row.dot(&ArrayView1::from(&x[i + 1..]))) / self.triangle[[i, i]];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recovers_a_quadratic_across_blocks() {
        let rows = 3 * BLOCK + 5;
        let x = |i: usize| 1000.0 + i as f64;
        let power = |k| (0..rows).map(move |i| x(i).powi(k));
        let design: Vec<f64> = (0..3).flat_map(power).collect();
        let mut problem = LeastSquares::new(3);
        problem.add_rows(&design, rows, |i| {
            (2.0, 2.0 * (7.0 - x(i) + 0.5 * x(i) * x(i)))
        });
        let problem = LeastSquares::from_columns(&problem.to_columns());
        for (found, exact) in problem.solution().iter().zip([7.0, -1.0, 0.5]) {
            assert!((found - exact).abs() < 1e-6, "{found} for {exact}");
        }
        let product = problem.factor().dot(&problem.inverse_factor()) - Array2::<f64>::eye(3);
        assert!(product.iter().all(|x| x.abs() < 1e-10));
    }
}
