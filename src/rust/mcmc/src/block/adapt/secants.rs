//! Learns the metric from displacements, and from the changes in gradient that go with them.
//!
//! The metric that whitens both alike minimises a Fisher divergence (Seyboldt, Carlson and
//! Carpenter, in the nutpie sampler), and is exact for a normal after very few moves. Differences
//! within one move, unlike draws, also suit a conditional that shifts from sweep to sweep.

use crate::block::frame::Metric;
use crate::block::stored::stored;
use distributions::linalg::{axpy, cholesky, dot, solve_lower_transposed, symmetric_eigen};

/// Sums over whitened vectors of one kind: displacements, or changes in gradient.
#[derive(Clone)]
struct Scatter {
    squares: Vec<f64>,
    /// Products among the dense coordinates.
    products: Vec<f64>,
    /// The latest vectors in full, for the low-rank factor.
    latest: Vec<Vec<f64>>,
}
stored!(Scatter {
    squares,
    products,
    latest
});

impl Scatter {
    fn add(&mut self, vector: &mut [f64], metric: &Metric, slot: Option<usize>) {
        match slot {
            Some(slot) if slot < self.latest.len() => self.latest[slot].copy_from_slice(vector),
            Some(_) => self.latest.push(vector.to_vec()),
            None => {}
        }
        // The scales are to whiten what the low-rank directions leave, as in factor analysis.
        for direction in &metric.directions {
            axpy(-dot(direction, vector), direction, vector);
        }
        for (sum, value) in self.squares.iter_mut().zip(&*vector) {
            *sum += value * value;
        }
        let dense = metric.dense;
        for j in 0..dense {
            axpy(
                vector[j],
                &vector[..dense],
                &mut self.products[j * dense..][..dense],
            );
        }
    }

    /// The products, with the diagonal raised by a share that stands for the present metric.
    fn regularised(&self, dense: usize, share: f64) -> Vec<f64> {
        let mut products = self.products.clone();
        products
            .iter_mut()
            .step_by(dense + 1)
            .for_each(|entry| *entry *= 1.0 + share);
        products
    }
}

#[derive(Clone)]
pub struct Secants {
    pub count: usize,
    with_gradients: bool,
    max_rank: usize,
    steps: Scatter,
    slopes: Scatter,
}
stored!(Secants {
    count,
    with_gradients,
    max_rank,
    steps,
    slopes
});

impl Secants {
    pub fn new(metric: &Metric, max_rank: usize) -> Self {
        let empty = Scatter {
            squares: vec![0.0; metric.dense + metric.scales.len()],
            products: vec![0.0; metric.dense * metric.dense],
            latest: Vec::new(),
        };
        Self {
            count: 0,
            with_gradients: false,
            max_rank,
            steps: empty.clone(),
            slopes: empty,
        }
    }

    /// Takes a displacement, which it overwrites, and the change in gradient if there is one.
    pub fn add(&mut self, metric: &Metric, step: &mut [f64], slope: Option<&[f64]>) {
        // Once the slots are full, each takes every third secant, so that they span more of the round.
        let slots = 3 * self.max_rank;
        let turn = if self.count < slots {
            self.count
        } else {
            self.count / 3
        };
        let slot = slope.and(turn.checked_rem(slots));
        metric.whiten_unstretched(step);
        self.steps.add(step, metric, slot);
        if let Some(slope) = slope {
            metric.pull_back_unstretched(slope, step);
            self.slopes.add(step, metric, slot);
            self.with_gradients = true;
        }
        self.count += 1;
    }

    /// Improves the metric, starts afresh, and returns the largest change in a log scale.
    pub fn refit(&mut self, metric: &mut Metric) -> f64 {
        let factor = |(steps, slopes): (&f64, &f64)| {
            let variance = if self.with_gradients {
                (steps / slopes).sqrt()
            } else {
                0.5 * steps / self.count as f64
            };
            if variance > 0.0 {
                variance.sqrt().clamp(1e-6, 1e4)
            } else {
                1.0
            }
        };
        let factors: Vec<f64> = self
            .steps
            .squares
            .iter()
            .zip(&self.slopes.squares)
            .map(factor)
            .collect();
        for (scale, factor) in metric.scales.iter_mut().zip(&factors[metric.dense..]) {
            *scale = (*scale * factor).clamp(1e-100, 1e100);
        }
        if let Some(lower) = self.dense_factor(metric) {
            metric.lower = lower;
        }
        if self.max_rank > 0 {
            (metric.directions, metric.stretches) = self.low_rank(&factors).unwrap_or_default();
        }
        *self = Self::new(metric, self.max_rank);
        factors
            .iter()
            .fold(0.0, |largest, factor| factor.ln().abs().max(largest))
    }

    fn dense_factor(&self, metric: &Metric) -> Option<Vec<f64>> {
        let n = metric.dense;
        let share = n as f64 / self.count as f64;
        let root = if n == 0 {
            return None;
        } else if self.with_gradients {
            let [steps, slopes] =
                [&self.steps, &self.slopes].map(|sums| sums.regularised(n, 0.25 * share));
            balance(&steps, slopes, n)?
        } else {
            let mut steps = self.steps.regularised(n, 0.5 * share);
            let divisor = 2.0 * self.count as f64 * (1.0 + 0.5 * share);
            steps.iter_mut().for_each(|entry| *entry /= divisor);
            lower_factor(steps, n)?
        };
        let lower = lower_factor(outer(&multiply(&metric.lower, &root, n), n), n)?;
        lower
            .iter()
            .all(|entry| entry.abs() < 1e100)
            .then_some(lower)
    }

    /// The directions that the new scales leave far from white, and their standard deviations.
    fn low_rank(&mut self, factors: &[f64]) -> Option<(Vec<Vec<f64>>, Vec<f64>)> {
        for (step, slope) in self.steps.latest.iter_mut().zip(&mut self.slopes.latest) {
            for ((step, slope), factor) in step.iter_mut().zip(slope).zip(factors) {
                *step /= factor;
                *slope *= factor;
            }
        }
        // A step and its change in gradient cancel, except in the directions that are not white.
        let pairs = self.steps.latest.iter().zip(&self.slopes.latest);
        let sums: Vec<Vec<f64>> = pairs
            .map(|(step, slope)| step.iter().zip(slope).map(|(a, b)| a + b).collect())
            .collect();
        let basis = principal_axes(&sums, sums.len().div_ceil(3))?;
        let n = basis.len();
        if n == 0 {
            return None;
        }
        let [steps, slopes] = [&self.steps, &self.slopes].map(|scatter| {
            let project = |vector| basis.iter().map(move |axis| dot(axis, vector));
            let projected: Vec<f64> = scatter
                .latest
                .iter()
                .flat_map(|vector| project(vector))
                .collect();
            outer(&projected, n)
        });
        let eigen = symmetric_eigen(&outer(&balance(&steps, slopes, n)?, n), n)?;
        let mut ranked: Vec<usize> = (0..n).collect();
        let departure = |i: usize| eigen.values[i].ln().abs();
        ranked.retain(|&i| departure(i).is_finite() && departure(i) > 1.0);
        ranked.sort_by(|&i, &j| departure(j).total_cmp(&departure(i)));
        let expand = |&i: &usize| {
            (
                combination(&basis, &eigen.vectors[i * n..], 1.0),
                eigen.values[i].sqrt(),
            )
        };
        Some(ranked.iter().map(expand).unzip())
    }
}

/// A square root of the covariance `S` that solves `S slopes S = steps`.
fn balance(steps: &[f64], slopes: Vec<f64>, n: usize) -> Option<Vec<f64>> {
    let lower = lower_factor(slopes, n)?;
    let half = multiply(steps, &lower, n);
    let entry = |index: usize| dot(&lower[index % n * n..][..n], &half[index / n * n..][..n]);
    let mut eigen = symmetric_eigen(&(0..n * n).map(entry).collect::<Vec<_>>(), n)?;
    for (column, value) in eigen.vectors.chunks_exact_mut(n).zip(&eigen.values) {
        column
            .iter_mut()
            .for_each(|entry| *entry *= value.sqrt().sqrt());
        solve_lower_transposed(&lower, n, column);
    }
    Some(eigen.vectors)
}

/// Up to `count` orthonormal directions that hold the most of these vectors.
fn principal_axes(vectors: &[Vec<f64>], count: usize) -> Option<Vec<Vec<f64>>> {
    let n = vectors.len();
    let gram: Vec<f64> = (0..n * n)
        .map(|i| dot(&vectors[i / n], &vectors[i % n]))
        .collect();
    let eigen = symmetric_eigen(&gram, n)?;
    let axis = |i: usize| {
        combination(
            vectors,
            &eigen.vectors[i * n..],
            eigen.values[i].sqrt().recip(),
        )
    };
    let is_real = |&i: &usize| eigen.values[i] > 1e-8 * eigen.values[n - 1];
    Some((0..n).rev().take(count).filter(is_real).map(axis).collect())
}

fn combination(vectors: &[Vec<f64>], loadings: &[f64], scale: f64) -> Vec<f64> {
    let mut sum = vec![0.0; vectors[0].len()];
    vectors
        .iter()
        .zip(loadings)
        .for_each(|(vector, loading)| axpy(scale * loading, vector, &mut sum));
    sum
}

/// The Cholesky factor, with zeros above its diagonal.
pub fn lower_factor(mut matrix: Vec<f64>, n: usize) -> Option<Vec<f64>> {
    (0..n).for_each(|j| matrix[j * n..][..j].fill(0.0));
    cholesky(&mut matrix, n).then_some(matrix)
}

/// `A A'`, for a matrix of `n` rows.
pub fn outer(a: &[f64], n: usize) -> Vec<f64> {
    let mut product = vec![0.0; n * n];
    for (j, out) in product.chunks_exact_mut(n).enumerate() {
        a.chunks_exact(n)
            .for_each(|column| axpy(column[j], column, out));
    }
    product
}

fn multiply(a: &[f64], b: &[f64], n: usize) -> Vec<f64> {
    let mut product = vec![0.0; n * n];
    for (out, loadings) in product.chunks_exact_mut(n).zip(b.chunks_exact(n)) {
        for (column, loading) in a.chunks_exact(n).zip(loadings) {
            axpy(*loading, column, out);
        }
    }
    product
}
