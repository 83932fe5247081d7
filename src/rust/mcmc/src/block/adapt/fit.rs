//! Fits the transport's leading coordinates to a weighted sample.
//!
//! Each part departs from a normal guess only as far as the sample can tell that it should.

use super::marginal::{fit_warp, plain_warp, shrinkage};
use super::pool::Sample;
use super::secants::{lower_factor, outer};
use crate::block::frame::{Coordinate, Feature, Term};
use distributions::linalg::{axpy, dot, solve_lower};

/// A term must be this many standard errors from zero.
const SIGNIFICANCE: f64 = 3.0;
/// Only so many of the most skewed coordinates may bend the others.
const MAX_PARENTS: usize = 8;
/// And so many of those may do it in pairs.
const MAX_PAIRED: usize = 4;

/// The normal with this centre and Cholesky factor, taking the coordinates in `order`.
pub fn normal_coordinates(centre: &[f64], lower: &[f64], order: &[usize]) -> Vec<Coordinate> {
    let coordinate = |(j, &index): (usize, &usize)| Coordinate {
        index,
        centre: centre[index],
        row: (0..=j).map(|i| lower[i * order.len() + j]).collect(),
        shift: Vec::new(),
        spread: Vec::new(),
        warp: plain_warp(),
    };
    order.iter().enumerate().map(coordinate).collect()
}

/// `centre` and the Cholesky factor `lower` are the guess. The centre is brought up to date.
pub fn fit_coordinates(
    mut sample: Sample,
    centre: &mut [f64],
    lower: &[f64],
) -> Option<Vec<Coordinate>> {
    let n = centre.len();
    let covariance = shrunken_moments(&mut sample, centre, lower);
    let order = most_skewed_first(&sample);
    let permuted = (0..n * n)
        .map(|i| covariance[order[i / n] * n + order[i % n]])
        .collect();
    let mut coordinates = normal_coordinates(centre, &lower_factor(permuted, n)?, &order);

    let mut residuals: Vec<Vec<f64>> = Vec::with_capacity(n);
    let mut parents: Vec<Vec<f64>> = Vec::new();
    let mut features: Vec<(Feature, Vec<f64>)> = Vec::new();
    for (j, coordinate) in coordinates.iter_mut().enumerate() {
        let mut values = std::mem::take(&mut sample.columns[coordinate.index]);
        for (earlier, entry) in residuals.iter().zip(&coordinate.row) {
            axpy(-entry, earlier, &mut values);
        }
        values
            .iter_mut()
            .for_each(|value| *value /= coordinate.row[j]);
        residuals.push(values.clone());

        coordinate.shift = select_terms(&mut values, &features, &sample);
        coordinate.spread = remove_spread(&mut values, &features, &sample);
        if !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        coordinate.warp = fit_warp(&values, &sample.weights, sample.worth);
        if j < MAX_PARENTS && j + 1 < n {
            parents.push(
                values
                    .iter()
                    .map(|&value| coordinate.warp.invert(value))
                    .collect(),
            );
            let partners = (0..=j).filter(|&i| i == j || j < MAX_PAIRED).map(Some);
            for second in [None].into_iter().chain(partners) {
                let feature = Feature { first: j, second };
                let column = (0..values.len()).map(|row| feature.value(|i| parents[i][row]));
                features.push((feature, column.collect()));
            }
        }
    }
    Some(coordinates)
}

fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}

/// Moves the centre towards the sample's mean, centres the sample there, and returns a covariance.
fn shrunken_moments(sample: &mut Sample, centre: &mut [f64], lower: &[f64]) -> Vec<f64> {
    let n = centre.len();
    let means: Vec<f64> = sample
        .columns
        .iter()
        .map(|column| dot(column, &sample.weights))
        .collect();
    let mut offset: Vec<f64> = means
        .iter()
        .zip(&*centre)
        .map(|(mean, centre)| mean - centre)
        .collect();
    solve_lower(lower, n, &mut offset);
    let kept = shrinkage(dot(&offset, &offset), n as f64 / sample.worth);
    for ((centre, mean), column) in centre.iter_mut().zip(means).zip(&mut sample.columns) {
        *centre += kept * (mean - *centre);
        column.iter_mut().for_each(|value| *value -= *centre);
    }

    let mut scatter = vec![0.0; n * n];
    for (j, column) in sample.columns.iter().enumerate() {
        let weighted = product(column, &sample.weights);
        for i in 0..=j {
            scatter[j * n + i] = dot(&weighted, &sample.columns[i]);
            scatter[i * n + j] = scatter[j * n + i];
        }
    }
    let mut whitened = scatter.clone();
    for _ in 0..2 {
        whitened
            .chunks_exact_mut(n)
            .for_each(|column| solve_lower(lower, n, column));
        whitened = (0..n * n).map(|i| whitened[i % n * n + i / n]).collect();
    }
    whitened
        .iter_mut()
        .step_by(n + 1)
        .for_each(|entry| *entry -= 1.0);
    let kept = shrinkage(
        dot(&whitened, &whitened),
        1.2 * (n * (n + 1)) as f64 / sample.worth,
    );
    scatter
        .iter()
        .zip(outer(lower, n))
        .map(|(seen, guess)| kept * seen + (1.0 - kept) * guess)
        .collect()
}

/// Scale parameters tend to be skewed, and must come before the coordinates whose spread they set.
fn most_skewed_first(sample: &Sample) -> Vec<usize> {
    let skewness = |column: &Vec<f64>| {
        // Signed squares are steadier than cubes in the heavy tails of a funnel.
        let sizes: Vec<f64> = column
            .iter()
            .zip(&sample.weights)
            .map(|(x, weight)| x.abs() * weight)
            .collect();
        let second: f64 = column
            .iter()
            .zip(&sizes)
            .map(|(x, size)| x.abs() * size)
            .sum();
        (dot(column, &sizes) / second).abs()
    };
    let skews: Vec<f64> = sample.columns.iter().map(skewness).collect();
    let mut order: Vec<usize> = (0..skews.len()).collect();
    order.sort_by(|&i, &j| skews[j].total_cmp(&skews[i]));
    order
}

/// Regresses `values` on each nearly orthogonal feature in turn, and subtracts the terms worth keeping.
fn select_terms(
    values: &mut [f64],
    features: &[(Feature, Vec<f64>)],
    sample: &Sample,
) -> Vec<Term> {
    let mut terms = Vec::new();
    let weigh = |values: &[f64]| product(values, &sample.weights);
    let mut weighted = weigh(values);
    let variance = dot(&weighted, values);
    for (feature, column) in features {
        let covariance = dot(&weighted, column);
        let threshold = SIGNIFICANCE * SIGNIFICANCE / sample.worth;
        if covariance * covariance < 0.5 * threshold * variance {
            continue;
        }
        let noise = dot(&product(&weighted, column), &product(values, column));
        if covariance * covariance > threshold * noise {
            let kept = shrinkage(covariance * covariance, noise / sample.worth);
            let coefficient = kept * covariance / dot(&weigh(column), column);
            axpy(-coefficient, column, values);
            weighted = weigh(values);
            terms.push(Term {
                feature: *feature,
                coefficient,
            });
        }
    }
    terms
}

/// Finds terms for the log scale of `values`, and divides by that scale.
fn remove_spread(
    values: &mut [f64],
    features: &[(Feature, Vec<f64>)],
    sample: &Sample,
) -> Vec<Term> {
    // Square roots tame the tails, and respond half as much as the log scale does.
    let mut sizes: Vec<f64> = values.iter().map(|value| value.abs().sqrt()).collect();
    let mean = dot(&sizes, &sample.weights);
    sizes
        .iter_mut()
        .for_each(|size| *size = 2.0 * (*size / mean - 1.0));
    let original = sizes.clone();
    let mut terms = select_terms(&mut sizes, features, sample);
    if terms.iter().map(|term| term.coefficient.abs()).sum::<f64>() > 8.0 {
        terms.clear();
    }
    if !terms.is_empty() {
        for (value, (before, after)) in values.iter_mut().zip(original.iter().zip(&sizes)) {
            *value *= (after - before).exp();
        }
    }
    terms
}
