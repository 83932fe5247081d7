//! Climbs to a local maximum by limited-memory BFGS.
//!
//! Nocedal (1980), "Updating quasi-Newton matrices with limited storage", with the weak Wolfe
//! line search of Lewis and Overton (2013), which bears kinks and walls.

use crate::{Differentiable, Failure};
use distributions::linalg::{axpy, dot};
use std::collections::VecDeque;

/// Moves `position` uphill until two steps in a row gain less than `tolerance`, and returns the log
/// density there. The position never gets worse, and stays where it is if its density is zero.
pub fn maximise(
    position: &mut [f64],
    target: &mut dyn Differentiable,
    max_iterations: usize,
    tolerance: f64,
) -> Result<f64, Failure> {
    let memory = if position.len() <= 1000 { 24 } else { 6 };
    let mut here = Point::at(position.to_vec(), target)?;
    let mut history = VecDeque::new();
    let mut stalls = 0;
    for _ in 0..max_iterations {
        let direction = direction(&here.gradient, &history);
        let Some(next) = search_line(&here, &direction, target)? else {
            break;
        };
        let secant = Secant::between(&here, &next);
        if secant.curvature > 0.0 {
            history.truncate(memory - 1);
            history.push_front(secant);
        }
        stalls = if next.density - here.density < tolerance {
            stalls + 1
        } else {
            0
        };
        here = next;
        if stalls == 2 {
            break;
        }
    }
    position.copy_from_slice(&here.position);
    Ok(here.density)
}

pub(super) struct Point {
    pub position: Vec<f64>,
    pub gradient: Vec<f64>,
    pub density: f64,
}

impl Point {
    pub fn at(position: Vec<f64>, target: &mut dyn Differentiable) -> Result<Self, Failure> {
        let mut gradient = vec![0.0; position.len()];
        let density = target.log_density_and_gradient(&position, &mut gradient)?;
        Ok(Self {
            position,
            gradient,
            density,
        })
    }
}

struct Secant {
    step: Vec<f64>,
    /// The fall in the gradient over the step.
    fall: Vec<f64>,
    curvature: f64,
}

impl Secant {
    fn between(from: &Point, to: &Point) -> Self {
        let (mut step, mut fall) = (to.position.clone(), from.gradient.clone());
        axpy(-1.0, &from.position, &mut step);
        axpy(-1.0, &to.gradient, &mut fall);
        Self {
            curvature: dot(&step, &fall),
            step,
            fall,
        }
    }
}

/// The two-loop recursion over a history that has its newest secant first.
fn direction(gradient: &[f64], history: &VecDeque<Secant>) -> Vec<f64> {
    let mut direction = gradient.to_vec();
    let mut loadings = Vec::with_capacity(history.len());
    for secant in history {
        let loading = dot(&secant.step, &direction) / secant.curvature;
        axpy(-loading, &secant.fall, &mut direction);
        loadings.push(loading);
    }
    let scale = match history.front() {
        Some(newest) => newest.curvature / dot(&newest.fall, &newest.fall),
        None => {
            1.0 / gradient
                .iter()
                .fold(1.0, |largest, slope| slope.abs().max(largest))
        }
    };
    direction.iter_mut().for_each(|value| *value *= scale);
    for (secant, loading) in history.iter().zip(loadings).rev() {
        let correction = loading - dot(&secant.fall, &direction) / secant.curvature;
        axpy(correction, &secant.step, &mut direction);
    }
    direction
}

/// A higher point along `direction`, if one can be found.
pub(super) fn search_line(
    from: &Point,
    direction: &[f64],
    target: &mut dyn Differentiable,
) -> Result<Option<Point>, Failure> {
    let slope = dot(&from.gradient, direction);
    if !(from.density.is_finite() && slope.is_finite() && slope > 1e-15 * from.density.abs()) {
        return Ok(None);
    }
    let (mut short, mut long, mut length) = (0.0, f64::INFINITY, 1.0);
    let mut best = None;
    for _ in 0..30 {
        let mut position = from.position.clone();
        axpy(length, direction, &mut position);
        let trial = Point::at(position, target)?;
        if trial.density >= from.density + 1e-4 * length * slope {
            let levelled = dot(&trial.gradient, direction) <= 0.9 * slope;
            best = Some(trial);
            if levelled {
                break;
            }
            short = length;
        } else {
            long = length;
        }
        length = if long.is_infinite() {
            4.0 * length
        } else if short == 0.0 {
            0.25 * length
        } else {
            0.5 * (short + long)
        };
    }
    Ok(best)
}
