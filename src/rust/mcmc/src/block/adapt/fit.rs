//! Fits the transport's leading coordinates to a weighted sample.
//!
//! The sample's moments and quantiles give a first fit, which departs from a normal guess only as
//! far as the sample can tell that it should. A regression on the log densities may then beat it.

use super::design::Design;
use super::marginal::{fit_warp, shrinkage};
use super::pool::Sample;
use super::regression::{Misfit, Regression};
use super::secants::{lower_factor, outer};
use crate::block::frame::{Coordinate, Transport, Warp};
use distributions::linalg::{axpy, dot, solve_lower};

/// The normal with this centre and Cholesky factor, taking the coordinates in `order`.
pub fn normal_transport(centre: &[f64], lower: &[f64], order: &[usize]) -> Transport {
    let coordinate = |(j, &index): (usize, &usize)| Coordinate {
        index,
        centre: centre[index],
        row: (0..=j).map(|i| lower[i * order.len() + j]).collect(),
        offset: 0.0,
        lean: Vec::new(),
        shift: Vec::new(),
        spread: Vec::new(),
        warp: Warp::new(0.0, Warp::knots().map(|_| 1.0).collect()),
    };
    Transport {
        leading: order.iter().enumerate().map(coordinate).collect(),
        ..Transport::default()
    }
}

/// `centre` and the Cholesky factor `lower` are the guess, and the centre is brought up to date.
///
/// The regression takes at most about `budget` operations.
pub fn fit_transport(
    mut sample: Sample,
    centre: &mut [f64],
    lower: &[f64],
    budget: f64,
) -> Option<Transport> {
    let n = centre.len();
    let covariance = shrunken_moments(&mut sample, centre, lower);
    let normal = |order: &Vec<usize>| {
        let permuted = (0..n * n)
            .map(|i| covariance[order[i / n] * n + order[i % n]])
            .collect();
        Some(normal_transport(centre, &lower_factor(permuted, n)?, order))
    };
    let normals: Vec<Transport> = orders(&sample).iter().map(normal).collect::<Option<_>>()?;
    let mut plain = normals[0].clone();
    let columns = residuals(&plain, &sample)?;
    for (coordinate, column) in plain.leading.iter_mut().zip(columns) {
        coordinate.warp = fit_warp(&column, &sample.weights, sample.worth);
    }
    Some(regress(&sample, &normals, &plain, budget).unwrap_or(plain))
}

/// The best regression from any of the `normals`, if it is better than `plain`.
fn regress(
    sample: &Sample,
    normals: &[Transport],
    plain: &Transport,
    budget: f64,
) -> Option<Transport> {
    let design = Design::affordable(plain.leading.len(), sample.weights.len(), budget)?;
    let (sample, emphasis) = sample.thinned(design.points);
    let start = |normal| {
        Regression::new(
            &design,
            normal,
            residuals(normal, &sample)?,
            &sample,
            &emphasis,
        )
    };
    let rivals = if design.iterations >= 6 {
        normals.len()
    } else {
        1
    };
    let mut fits: Vec<Regression> = normals[..rivals].iter().filter_map(start).collect();
    let heats = (design.iterations / 3).max(2);
    fits.iter_mut().for_each(|fit| fit.improve(heats));
    let mut best = fits
        .into_iter()
        .min_by(|a, b| a.loss().total_cmp(&b.loss()))?;
    best.improve(design.iterations - heats * rivals);

    let before = Misfit::of_warps(plain, &residuals(plain, &sample)?, &sample);
    let after = best.misfit();
    // A regression sees only the shape of the density, so it may spill mass over a wall unnoticed.
    let spills = after.mean > before.mean + before.variance.min(0.3) + 0.05;
    (after.variance < before.variance && !spills).then(|| best.into_transport())
}

/// The centred sample in the whitened coordinates `e` of a transport.
fn residuals(transport: &Transport, sample: &Sample) -> Option<Vec<Vec<f64>>> {
    let mut columns: Vec<Vec<f64>> = Vec::new();
    for (j, coordinate) in transport.leading.iter().enumerate() {
        let mut values = sample.columns[coordinate.index].clone();
        for (earlier, entry) in columns.iter().zip(&coordinate.row) {
            axpy(-entry, earlier, &mut values);
        }
        let scale = coordinate.row[j].recip();
        values.iter_mut().for_each(|value| *value *= scale);
        dot(&values, &values)
            .is_finite()
            .then(|| columns.push(values))?;
    }
    Some(columns)
}

pub fn product(a: &[f64], b: &[f64]) -> Vec<f64> {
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

/// One or two orders in which a coordinate is likely to precede those that it bends or spreads.
///
/// Scale parameters tend to be skewed, and the coordinates that depend on others heavy-tailed.
fn orders(sample: &Sample) -> Vec<Vec<usize>> {
    let shape = |column: &Vec<f64>| {
        // Low powers are steadier than cubes and fourth powers in the tails of a funnel.
        let sizes: Vec<f64> = column.iter().map(|x| x.abs()).collect();
        let weighted = product(&sizes, &sample.weights);
        let variance = dot(&weighted, &sizes);
        [
            -(dot(&weighted, column) / variance).abs(),
            variance / dot(&sizes, &sample.weights).powi(2),
        ]
    };
    let keys: Vec<[f64; 2]> = sample.columns.iter().map(shape).collect();
    let mut orders = Vec::from([0, 1].map(|key| {
        let mut order: Vec<usize> = (0..keys.len()).collect();
        order.sort_by(|&i, &j| keys[i][key].total_cmp(&keys[j][key]));
        order
    }));
    if orders[0] == orders[1] {
        orders[1].reverse();
    }
    orders.dedup();
    orders
}
