//! Where climbs begin: screened candidates, bumps along scans, and scouts.

use super::Quest;
use super::ground::Ground;
use crate::temper::settings::SETTINGS;
use crate::temper::{Mode, Point};
use crate::{Failure, Generator, Target};
use distributions::draw::{standard_normal, uniform};
use rand::RngExt;

/// The candidates that have any density, in the order in which to climb from them: by turns the
/// highest that is left, and the one furthest from any higher (nearest-better clustering).
/// Tells also whether the budget sufficed to see them all.
pub fn screen(ground: &mut Ground, quest: &Quest) -> Result<(Vec<Vec<f64>>, bool), Failure> {
    let mut points = Vec::new();
    let outcome = ground.attempt(SETTINGS.search.screen_share * quest.budget, |ground| {
        for x in quest.candidates {
            let log_target = ground.log_density(x)?;
            points.extend(log_target.is_finite().then_some((log_target, x)));
        }
        Ok(())
    })?;
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    let points: Vec<&Vec<f64>> = points.into_iter().map(|point| point.1).collect();
    let (ranks, count) = (ranks(&points, ground.shape.dimension), points.len());
    let gap = |a: usize, b: usize| -> usize {
        let gaps = ranks[a].iter().zip(&ranks[b]).map(|(a, b)| a.abs_diff(*b));
        gaps.map(|gap| gap * gap).sum()
    };
    let mut remote: Vec<usize> = (0..count).collect();
    remote.sort_by_cached_key(|&a| (0..a).map(|b| gap(a, b)).min().unwrap_or(usize::MAX));
    let mut is_taken = vec![false; count];
    let turns = remote
        .into_iter()
        .rev()
        .enumerate()
        .flat_map(<[usize; 2]>::from);
    let order = turns.filter(|&k| !std::mem::replace(&mut is_taken[k], true));
    Ok((
        order.map(|k| points[k].clone()).collect(),
        outcome.is_some(),
    ))
}

/// Each point's rank in some of the coordinates, which makes distances free of scales and tails.
fn ranks(points: &[&Vec<f64>], size: usize) -> Vec<Vec<usize>> {
    let mut ranks = vec![Vec::new(); points.len()];
    for j in (0..size).step_by(size.div_ceil(SETTINGS.search.most_axes)) {
        let mut values: Vec<f64> = points.iter().map(|x| x[j]).collect();
        values.sort_by(f64::total_cmp);
        for (ranks, x) in ranks.iter_mut().zip(points) {
            ranks.push(values.partition_point(|&value| value < x[j]));
        }
    }
    ranks
}

fn furthest(reach: f64, spread: f64) -> f64 {
    (2.0 * reach / spread).clamp(1.0, SETTINGS.search.furthest)
}

/// Moves one coordinate at a time from a mode, over many orders of distance and over the
/// candidates' values, and adds to `bumps` where the density has risen again.
pub fn scan(
    rng: &mut Generator,
    ground: &mut Ground,
    quest: &Quest,
    home: &Mode,
    bumps: &mut Vec<Point>,
) -> Result<(), Failure> {
    // Standardised coordinates have one mode.
    let size = home
        .centre
        .len()
        .saturating_sub(ground.shape.standardised)
        .max(1);
    let settings = &SETTINGS.search;
    let stride = size.div_ceil(settings.most_axes);
    for j in (rng.random_range(0..stride)..size).step_by(stride) {
        let (centre, width) = (home.centre[j], home.widths[j]);
        let borrowed = quest.candidates.iter().take(settings.borrowed);
        let mut values: Vec<f64> = borrowed.map(|x| x[j]).chain([centre]).collect();
        let mut distance = settings.scan_ratio.powf(1.0 + uniform(rng));
        while distance < furthest(quest.reach[j], width) {
            values.extend([centre - distance * width, centre + distance * width]);
            distance *= settings.scan_ratio;
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (mut x, mut heights) = (home.centre.clone(), vec![f64::NEG_INFINITY]);
        for &value in &values {
            x[j] = value;
            heights.push(ground.log_density(&x)?);
        }
        heights.push(f64::NEG_INFINITY);
        for (around, value) in heights.windows(3).zip(values) {
            let is_bump = around[1] > around[0] && around[1] >= around[2];
            if is_bump && (value - centre).abs() > width {
                x[j] = value;
                bumps.push(Point {
                    x: x.clone(),
                    log_target: around[1],
                });
            }
        }
    }
    Ok(())
}

/// A point away from a mode, at a distance that is uniform on the log scale. Among many
/// coordinates a random direction seldom meets a given basin, so the directions in which modes
/// commonly differ get turns too: one coordinate alone, and all by the same step.
pub fn scout(rng: &mut Generator, home: &Mode, reach: &[f64]) -> Vec<f64> {
    let (kind, axis) = (rng.random_range(0..4), rng.random_range(0..reach.len()));
    let (common, remoteness) = (standard_normal(rng).signum(), uniform(rng));
    let mut x = home.centre.clone();
    for (j, spread) in home.spreads().into_iter().enumerate() {
        let direction = match kind {
            0 => common * f64::from(j == axis),
            1 => common,
            _ => standard_normal(rng),
        };
        x[j] += direction * spread * furthest(reach[j], spread).powf(remoteness);
    }
    x
}
