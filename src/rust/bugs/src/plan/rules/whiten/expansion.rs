//! A concave quadratic in the linear predictors that stands in for the likelihood.

use super::selection::Likelihood;
use crate::algebra::{Evaluator, Graph, Id, Scalar};
use crate::batch::{Machine, Program};
use crate::plan::tools::quadratic::Collector;
use distributions::linalg::{dot, symmetric_eigen};
use mcmc::Differentiable;

/// The likelihood, compiled in its predictors.
pub struct Expander {
    likelihood: Likelihood,
    program: Program,
}

pub struct Expansion<'a> {
    likelihood: &'a Likelihood,
    /// Each predictor's value, and the likelihood's slope there.
    points: Vec<f64>,
    slopes: Vec<f64>,
    /// Minus the Hessian of each cluster, by columns.
    curvatures: Vec<f64>,
    /// Whether some cluster of several predictors curves upwards here.
    pub has_saddle: bool,
}

impl Expander {
    pub fn new(graph: &mut Graph, mut likelihood: Likelihood) -> Self {
        let terms = std::mem::take(&mut likelihood.terms);
        let program = Program::density(graph, &likelihood.predictors, terms);
        Self {
            likelihood,
            program,
        }
    }

    pub fn has_clusters(&self) -> bool {
        self.likelihood.cluster_sizes.iter().any(|&size| size > 1)
    }

    /// Expands about `state`, by differences of gradients. Clusters are probed together.
    pub fn expand(&self, graph: &Graph, state: &[f64]) -> Option<Expansion<'_>> {
        let (likelihood, mut evaluator) = (&self.likelihood, Evaluator::default());
        let value = move |&id: &Id| evaluator.value(graph, state, id.into());
        let points: Vec<f64> = likelihood.predictors.iter().map(value).collect();
        let mut machine = Machine::new(&self.program);
        machine.load(state);
        let mut gradient_at = |points: &[f64]| {
            let mut slopes = vec![0.0; points.len()];
            machine
                .log_density_and_gradient(points, &mut slopes)
                .ok()?
                .is_finite()
                .then_some(slopes)
        };
        let slopes = gradient_at(&points)?;
        let sizes = || {
            likelihood
                .cluster_sizes
                .iter()
                .map(|&size| usize::from(size))
        };
        let mut curvatures = vec![0.0; sizes().map(|size| size * size).sum()];
        let step = |at: usize| 1e-5 * (1.0 + points[at].abs());
        for member in 0..sizes().max().unwrap_or(0) {
            let probed = || spans(likelihood).filter(|span| member < span.2);
            let mut moved = points.clone();
            probed().for_each(|(first, ..)| moved[first + member] += step(first + member));
            let changed = gradient_at(&moved)?;
            for (first, cell, size) in probed() {
                for i in 0..size {
                    curvatures[cell + member * size + i] =
                        (slopes[first + i] - changed[first + i]) / step(first + member);
                }
            }
        }
        let mut has_saddle = false;
        for (first, cell, size) in spans(likelihood) {
            // A double exponential has all its curvature at the kink. On average it is the squared slope.
            if size == 1
                && likelihood
                    .kinked
                    .binary_search(&likelihood.predictors[first])
                    .is_ok()
            {
                curvatures[cell] = slopes[first].powi(2);
            }
            has_saddle |= make_positive(&mut curvatures[cell..][..size * size], size)?;
        }
        Some(Expansion {
            likelihood,
            points,
            slopes,
            curvatures,
            has_saddle,
        })
    }
}

impl Expansion<'_> {
    pub fn add_to(&self, collector: &mut Collector) -> Option<()> {
        let (likelihood, one, mut lines) = (self.likelihood, collector.one(), Vec::new());
        for (first, cell, size) in spans(likelihood) {
            lines.clear();
            for at in first..first + size {
                lines.push(collector.affine(likelihood.predictors[at].into())?);
            }
            for (j, line) in lines.iter().enumerate() {
                let column = &self.curvatures[cell + j * size..][..size];
                let slope_at_zero =
                    self.slopes[first + j] + dot(column, &self.points[first..][..size]);
                collector.add_product(slope_at_zero, Scalar::ONE, line, &one)?;
                for (i, other) in lines.iter().enumerate().skip(j) {
                    let by = column[i] * if i == j { -0.5 } else { -1.0 };
                    collector.add_product(by, Scalar::ONE, line, other)?;
                }
            }
        }
        Some(())
    }
}

/// For each cluster: its first predictor, its first cell of curvature, and its size.
fn spans(likelihood: &Likelihood) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
    likelihood
        .cluster_sizes
        .iter()
        .scan((0, 0), |(first, cell), &size| {
            let span = (*first, *cell, usize::from(size));
            (*first, *cell) = (*first + span.2, *cell + span.2 * span.2);
            Some(span)
        })
}

/// Drops the directions in which a matrix is negative, and says if it was a saddle.
fn make_positive(matrix: &mut [f64], size: usize) -> Option<bool> {
    if size == 1 {
        matrix[0] = matrix[0].max(0.0);
        return matrix[0].is_finite().then_some(false);
    }
    let eigen = symmetric_eigen(matrix, size)?;
    for (at, entry) in matrix.iter_mut().enumerate() {
        let pairs = eigen.values.iter().zip(eigen.vectors.chunks_exact(size));
        *entry = pairs
            .map(|(value, vector)| value.max(0.0) * vector[at % size] * vector[at / size])
            .sum();
    }
    Some(eigen.values[0] < -1e-3 * eigen.values[size - 1].abs() - 1e-6)
}
