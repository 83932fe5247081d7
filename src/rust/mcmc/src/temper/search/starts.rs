//! Where climbs begin: screened candidates, bumps along scans, hybrids and scouts.

use super::Quest;
use super::ground::Ground;
use super::shelves::{Shelf, shelf};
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

pub fn furthest(reach: f64, spread: f64) -> f64 {
    (2.0 * reach / spread).clamp(1.0, SETTINGS.search.furthest)
}

/// Moves one coordinate at a time from a mode, over many orders of distance and over the
/// candidates' values, and adds to `bumps` where the density has risen again, and to `shelves`
/// where it has all but stopped falling.
pub fn scan(
    rng: &mut Generator,
    ground: &mut Ground,
    quest: &Quest,
    home: &Mode,
    (bumps, shelves): (&mut Vec<Point>, &mut Vec<Shelf>),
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
        let mut offsets = Vec::new();
        for (around, &value) in heights.windows(3).zip(&values) {
            let is_bump = around[1] > around[0] && around[1] >= around[2];
            if is_bump && (value - centre).abs() > width {
                x[j] = value;
                offsets.push(value - centre);
                bumps.push(Point {
                    x: x.clone(),
                    log_target: around[1],
                });
            }
        }
        let line = values
            .iter()
            .zip(&heights[1..])
            .map(|(value, &height)| ((value - centre) / width, height));
        let is_by_a_bump = |offset: f64| {
            offsets
                .iter()
                .any(|bump| (0.25..4.0).contains(&(offset * width / bump)))
        };
        if let Some((offset, log_target)) =
            shelf(&line.collect::<Vec<_>>()).filter(|own| !is_by_a_bump(own.0))
        {
            x[j] = centre + offset * width;
            let least_height = heights.iter().copied().fold(f64::MIN, f64::max)
                - offset.abs().ln()
                - SETTINGS.weighing.negligible;
            shelves.push(Shelf {
                point: Point { x, log_target },
                axis: j,
                least_height,
            });
        }
    }
    Ok(())
}

/// A mode's centre with coordinates exchanged or negated, near which a model that is almost
/// symmetric has another mode: the caller's exchanges, and the highest of the rest.
pub fn reflections(
    rng: &mut Generator,
    ground: &mut Ground,
    quest: &Quest,
    home: &Mode,
) -> Result<Vec<Vec<f64>>, Failure> {
    let (settings, size) = (
        &SETTINGS.search,
        home.centre.len().saturating_sub(ground.shape.standardised),
    );
    let exchanged = |pairs: &[[usize; 2]]| {
        let mut x = home.centre.clone();
        pairs.iter().for_each(|&[i, j]| x.swap(i, j));
        x
    };
    let negated = |places: std::ops::Range<usize>| {
        let mut x = home.centre.clone();
        x[places].iter_mut().for_each(|x| *x = -*x);
        x
    };
    let pairs: Vec<[usize; 2]> = match size * size.saturating_sub(1) / 2 <= settings.most_exchanges
    {
        true => (0..size)
            .flat_map(|j| (0..j).map(move |i| [i, j]))
            .collect(),
        false => (0..settings.most_exchanges)
            .map(|_| [(); 2].map(|()| rng.random_range(0..size)))
            .collect(),
    };
    let signs = (0..size.min(settings.most_axes))
        .map(|j| j..j + 1)
        .chain(std::iter::once(0..home.centre.len()));
    let mut points = Vec::new();
    for x in pairs
        .into_iter()
        .map(|pair| exchanged(&[pair]))
        .chain(signs.map(negated))
    {
        // Coordinates that are alike trade places to no purpose.
        if !home.covers(&x) {
            points.push((ground.log_density(&x)?, x));
        }
    }
    points.retain(|point| point.0.is_finite());
    points.sort_by(|a, b| b.0.total_cmp(&a.0));
    let highest = points
        .into_iter()
        .take(settings.reflections)
        .map(|point| point.1);
    let own = quest.exchanges.iter().map(|pairs| exchanged(pairs));
    Ok(highest.chain(own.filter(|x| !home.covers(x))).collect())
}

/// A mode's centre with about half of its coordinates from a candidate. A top is often right in
/// some coordinates and wrong in others.
pub fn hybrid(rng: &mut Generator, home: &Mode, candidates: &[Vec<f64>]) -> Vec<f64> {
    let other = &candidates[rng.random_range(0..candidates.len())];
    let either = |(&own, &other): (&f64, &f64)| if rng.random() { own } else { other };
    home.centre.iter().zip(other).map(either).collect()
}

/// Walks out from a mode along a ray, over many orders of distance. Gives the highest point at which
/// the density has risen again, or else any that has a density.
///
/// Among many coordinates a random direction seldom meets a given basin, so a direction in which
/// modes commonly differ gets turns too: all coordinates by the same step.
pub fn scout(
    rng: &mut Generator,
    ground: &mut Ground,
    home: &Mode,
    reach: &[f64],
) -> Result<Option<Vec<f64>>, Failure> {
    let common = rng
        .random_ratio(1, 6)
        .then(|| standard_normal(rng).signum());
    let spreads = home.spreads();
    let step = |spread: &f64| spread * common.unwrap_or_else(|| standard_normal(rng));
    let steps: Vec<f64> = spreads.iter().map(step).collect();
    let limits: Vec<f64> = (reach.iter().zip(&spreads).map(|(&r, &s)| furthest(r, s))).collect();
    let at = |distance: f64| -> Vec<f64> {
        let coordinate = |j: usize| home.centre[j] + steps[j] * distance.min(limits[j]);
        (0..steps.len()).map(coordinate).collect()
    };
    let (ratio, limit) = (
        SETTINGS.search.scan_ratio,
        limits.iter().copied().fold(1.0, f64::max),
    );
    let mut distance = ratio.powf(uniform(rng));
    let (mut previous, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
    let (mut bump, mut possible) = (None, Vec::new());
    while distance <= ratio * limit {
        let height = ground.log_density(&at(distance))?;
        if height > previous.max(highest) {
            (bump, highest) = (Some(distance), height);
        }
        possible.extend(height.is_finite().then_some(distance));
        (previous, distance) = (height, ratio * distance);
    }
    let any = possible.get(rng.random_range(0..possible.len().max(1)));
    Ok(bump.or(any.copied()).map(at))
}
