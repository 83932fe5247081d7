//! Weighted least squares by conjugate gradients, on a Jacobian that is never formed.

use super::design::SOLVER_STEPS;
use super::fit::product;
use super::regression::Fit;
use distributions::linalg::{axpy, dot};

/// A run of parameters whose derivatives at each point are `factor` times a column.
pub struct Block<'a> {
    pub factor: Vec<f64>,
    pub columns: Vec<&'a [f64]>,
}

pub fn combine(columns: &[&[f64]], loadings: &[f64], out: &mut [f64]) {
    out.fill(0.0);
    columns
        .iter()
        .zip(loadings)
        .for_each(|(column, loading)| axpy(*loading, column, out));
}

pub fn take<'a>(parameters: &mut &'a [f64], count: usize) -> &'a [f64] {
    let (taken, rest) = parameters.split_at(count);
    *parameters = rest;
    taken
}

/// `out = J' values`.
fn gather(blocks: &[Block], values: &[f64], scratch: &mut [f64], out: &mut Vec<f64>) {
    out.clear();
    for block in blocks {
        if block.columns.len() == 1 {
            out.push(dot(&block.factor, values));
            continue;
        }
        scratch
            .iter_mut()
            .zip(values)
            .zip(&block.factor)
            .for_each(|((out, value), factor)| *out = value * factor);
        out.extend(block.columns.iter().map(|column| dot(column, scratch)));
    }
}

/// `out = J loadings`.
fn scatter(blocks: &[Block], mut loadings: &[f64], scratch: &mut [f64], out: &mut [f64]) {
    out.fill(0.0);
    for block in blocks {
        let loadings = take(&mut loadings, block.columns.len());
        if let [loading] = loadings {
            axpy(*loading, &block.factor, out);
            continue;
        }
        combine(&block.columns, loadings, scratch);
        out.iter_mut()
            .zip(&*scratch)
            .zip(&block.factor)
            .for_each(|((out, sum), factor)| *out += sum * factor);
    }
}

/// The Gauss-Newton step, under a ridge of `ridge` times each parameter's own curvature.
pub fn solve(blocks: &[Block], fit: &Fit, weights: &[f64], ridge: f64) -> Vec<f64> {
    let mut curvatures = Vec::new();
    for block in blocks {
        let squares = product(&product(&block.factor, &block.factor), weights);
        curvatures.extend(
            block
                .columns
                .iter()
                .map(|column| dot(&product(column, column), &squares) + 1e-9),
        );
    }
    let mut ridges: Vec<f64> = curvatures
        .iter()
        .map(|curvature| ridge * curvature)
        .collect();
    ridges[0] = 0.0;
    let (mut scratch, mut values) = (weights.to_vec(), product(weights, &fit.log_weights));
    let (mut remainder, mut image) = (Vec::new(), Vec::new());
    gather(blocks, &values, &mut scratch, &mut remainder);
    axpy(-1.0, &product(&ridges, &fit.parameters), &mut remainder);

    let (mut step, mut direction) = (vec![0.0; ridges.len()], vec![0.0; ridges.len()]);
    let mut last_size = f64::INFINITY;
    for _ in 0..SOLVER_STEPS.min(ridges.len()) {
        let size: f64 = remainder
            .iter()
            .zip(&curvatures)
            .map(|(value, curvature)| value * value / curvature)
            .sum();
        if size.is_nan() || size < 1e-3 * fit.loss {
            break;
        }
        for ((direction, value), curvature) in direction.iter_mut().zip(&remainder).zip(&curvatures)
        {
            *direction = value / curvature + size / last_size * *direction;
        }
        last_size = size;
        scatter(blocks, &direction, &mut scratch, &mut values);
        values
            .iter_mut()
            .zip(weights)
            .for_each(|(value, weight)| *value *= weight);
        gather(blocks, &values, &mut scratch, &mut image);
        axpy(1.0, &product(&ridges, &direction), &mut image);
        let length = size / dot(&direction, &image);
        axpy(length, &direction, &mut step);
        axpy(-length, &image, &mut remainder);
    }
    step
}
