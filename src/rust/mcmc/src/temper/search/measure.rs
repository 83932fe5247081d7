//! Measures the widths and correlations of a top.

use super::ground::Ground;
use crate::temper::mode::{identity, is_dense};
use crate::temper::settings::SETTINGS;
use crate::temper::{Mode, Point};
use crate::{Differentiable, Failure, Generator, Target};
use rand::{RngExt, SeedableRng};

const STEP: f64 = SETTINGS.fit.step;

/// Laplace's fit at a top, given a `guess` at its widths.
pub fn measure(ground: &mut Ground, top: &Point, guess: &[f64]) -> Result<Mode, Failure> {
    let widths = widths(ground, top, guess)?;
    let mut precision = match (is_dense(widths.len()), ground.shape.smooth) {
        (false, _) => Vec::new(),
        (true, true) => bends_from_gradients(ground, top, &widths)?,
        (true, false) => bends_from_densities(ground, top, &widths)?,
    };
    // The widths bear kinks and plateaus, so the bends give the correlations alone.
    let (size, bends) = (widths.len(), precision.clone());
    for (cell, value) in precision.iter_mut().enumerate() {
        let (i, j) = (cell % size, cell / size);
        let scale = bends[i * (size + 1)].sqrt() * bends[j * (size + 1)].sqrt();
        *value = 0.5 * (bends[cell] + bends[j + size * i]) / scale;
    }
    Ok(Mode::new(top.x.clone(), widths, precision, top.log_target))
}

/// About the standard deviation of each coordinate given the others.
pub fn widths(ground: &mut Ground, top: &Point, guess: &[f64]) -> Result<Vec<f64>, Failure> {
    if ground.shape.smooth && !is_dense(guess.len()) {
        return equilibrate(ground, top, guess.to_vec());
    }
    let width = |(j, &guess)| width(ground, top, j, guess);
    guess.iter().enumerate().map(width).collect()
}

/// The distance along a coordinate at which the gentler side has fallen as a normal does in one
/// standard deviation. It bears kinks, walls and plateaus.
fn width(ground: &mut Ground, top: &Point, j: usize, guess: f64) -> Result<f64, Failure> {
    let mut x = top.x.clone();
    let (mut short, mut long, mut step) = (0.0, f64::INFINITY, guess);
    for _ in 0..60 {
        let mut fall = f64::INFINITY;
        for side in [-step, step] {
            x[j] = top.x[j] + side;
            fall = fall.min(top.log_target - ground.log_density(&x)?);
        }
        match fall {
            0.25..1.0 => return Ok(step / (2.0 * fall).sqrt()),
            ..0.25 => short = step,
            _ => long = step,
        }
        step = match (short, long) {
            (0.0, _) => step / 4.0,
            (_, f64::INFINITY) => step * 4.0,
            _ if long < 1.1 * short => break,
            _ => (short * long).sqrt(),
        };
    }
    Ok(step)
}

/// The gradient at `x`, or NaN where there is no density.
fn slopes(ground: &mut Ground, x: &[f64]) -> Result<Vec<f64>, Failure> {
    let mut gradient = vec![0.0; x.len()];
    if !(ground.log_density_and_gradient(x, &mut gradient)?).is_finite() {
        gradient.fill(f64::NAN);
    }
    Ok(gradient)
}

/// The units in which each row of the Hessian has length one, from a few gradients in all.
fn equilibrate(
    ground: &mut Ground,
    top: &Point,
    mut widths: Vec<f64>,
) -> Result<Vec<f64>, Failure> {
    // Every mode gets the same probes, so that like modes get like errors, which cancel in a jump.
    let rng = &mut Generator::seed_from_u64(0);
    let (level, probes) = (slopes(ground, &top.x)?, SETTINGS.fit.probes);
    for _ in 0..SETTINGS.fit.probe_rounds {
        let mut squares = vec![0.0; widths.len()];
        for _ in 0..probes {
            let nudge =
                |(x, width): (&f64, &f64)| x + width * if rng.random() { STEP } else { -STEP };
            let x: Vec<f64> = top.x.iter().zip(&widths).map(nudge).collect();
            for (j, slope) in slopes(ground, &x)?.into_iter().enumerate() {
                squares[j] += ((slope - level[j]) * widths[j] / STEP).powi(2) / probes as f64;
            }
        }
        for (width, square) in widths.iter_mut().zip(squares) {
            *width *= match square.is_finite() {
                true => square.powf(-0.25).clamp(1e-4, 1e4),
                false => STEP,
            };
        }
    }
    Ok(widths)
}

/// The negative Hessian in units of `widths`.
fn bends_from_gradients(
    ground: &mut Ground,
    top: &Point,
    widths: &[f64],
) -> Result<Vec<f64>, Failure> {
    let mut bends = Vec::new();
    for (j, width) in widths.iter().enumerate() {
        let mut at = |side: f64| {
            let mut x = top.x.clone();
            x[j] += side * width;
            slopes(ground, &x)
        };
        let (below, above) = (at(-STEP)?, at(STEP)?);
        bends.extend((0..widths.len()).map(|i| (below[i] - above[i]) * widths[i] / (2.0 * STEP)));
    }
    Ok(bends)
}

/// The same, from second differences.
fn bends_from_densities(
    ground: &mut Ground,
    top: &Point,
    widths: &[f64],
) -> Result<Vec<f64>, Failure> {
    let size = widths.len();
    let mut bend = |axes: &[usize]| -> Result<f64, Failure> {
        let mut fall = 0.0;
        for side in [-STEP, STEP] {
            let mut x = top.x.clone();
            axes.iter().for_each(|&j| x[j] += side * widths[j]);
            fall += top.log_target - ground.log_density(&x)?;
        }
        Ok(fall / (STEP * STEP))
    };
    let mut bends = identity(size);
    for i in 0..size {
        bends[i * (size + 1)] = bend(&[i])?;
        for j in 0..i {
            let cross = 0.5 * (bend(&[i, j])? - bends[i * (size + 1)] - bends[j * (size + 1)]);
            (bends[i + size * j], bends[j + size * i]) = (cross, cross);
        }
    }
    Ok(bends)
}
