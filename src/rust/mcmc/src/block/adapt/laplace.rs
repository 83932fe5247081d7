//! A head start for warm-up: the mode of the leading coordinates, and the curvature there.

use super::approach::{approach, is_concave_between};
use super::secants::lower_factor;
use crate::block::Section;
use crate::block::climb::{Point, maximise, search_line};
use crate::block::settings::SETTINGS;
use crate::{Differentiable, Failure, Target};
use distributions::linalg::{cholesky, dot, inverse_from_cholesky};

pub struct Laplace {
    pub mode: Vec<f64>,
    peak: f64,
    /// The Cholesky factor of the covariance.
    pub lower: Vec<f64>,
}

impl Laplace {
    fn log_mass(&self) -> f64 {
        let diagonal = self.lower.iter().step_by(self.mode.len() + 1);
        self.peak + diagonal.map(|scale| scale.ln()).sum::<f64>()
    }
}

/// `None` if no climb ends at a smooth peak. A far `position` may be brought nearer all the same.
pub fn approximate(
    position: &mut [f64],
    leading: usize,
    target: &mut dyn Differentiable,
) -> Result<Option<Laplace>, Failure> {
    // The standardised coordinates are held at zero.
    let target = &mut Section::new(target, (0..leading).collect(), vec![0.0; position.len()]);
    let (start, nearer) = (position[..leading].to_vec(), &mut position[..leading]);
    let direct = peak_above(&start, target)?;
    let is_only_hill = match &direct {
        Some(laplace) => is_concave_between(&start, &laplace.mode, target)?,
        None => false,
    };
    if is_only_hill || leading > SETTINGS.start.most_approached {
        return Ok(direct);
    }
    approach(nearer, target)?;
    let cautious = if *nearer == start {
        None
    } else {
        peak_above(nearer, target)?
    };
    let height = target.log_density(nearer)?;
    let peaks = [direct, cautious]
        .into_iter()
        .flatten()
        .filter(|laplace| laplace.peak > height - 1.0);
    Ok(peaks.max_by(|a, b| a.log_mass().total_cmp(&b.log_mass())))
}

/// `None` if the climb ends anywhere but a smooth peak: at a wall, say, or down the neck of a funnel.
fn peak_above(start: &[f64], target: &mut dyn Differentiable) -> Result<Option<Laplace>, Failure> {
    let (mut start, leading) = (start.to_vec(), start.len());
    maximise(&mut start, target, 50 + 4 * leading, 1e-3)?;
    let mut here = Point::at(start, target)?;
    // Newton's method finishes the directions whose scale the climb had not yet learned.
    for _ in 0..6 {
        let Some(covariance) = inverse_curvature(&here, target)? else {
            break;
        };
        let rows = covariance.chunks_exact(leading);
        let newton: Vec<f64> = rows.map(|row| dot(row, &here.gradient)).collect();
        if dot(&newton, &here.gradient) < 0.05 {
            let Some(lower) = lower_factor(covariance, leading) else {
                break;
            };
            let laplace = Laplace {
                mode: here.position,
                peak: here.density,
                lower,
            };
            return Ok(holds_up(&laplace, target)?.then_some(laplace));
        }
        let Some(next) = search_line(&here, &newton, target)? else {
            break;
        };
        here = next;
    }
    Ok(None)
}

/// Inverts minus the Hessian, taken by differences of gradients, if that is positive definite.
fn inverse_curvature(
    here: &Point,
    target: &mut dyn Differentiable,
) -> Result<Option<Vec<f64>>, Failure> {
    let n = here.position.len();
    let mut curvature = vec![0.0; n * n];
    for (j, column) in curvature.chunks_exact_mut(n).enumerate() {
        let mut step = 1e-4 * here.position[j].abs().max(1.0);
        for _ in 0..4 {
            let mut position = here.position.clone();
            position[j] += step;
            let near = Point::at(position, target)?;
            if !(near.density.is_finite() && here.density.is_finite()) {
                return Ok(None);
            }
            for (entry, (from, to)) in column
                .iter_mut()
                .zip(here.gradient.iter().zip(&near.gradient))
            {
                *entry = (from - to) / step;
            }
            // The step must be small beside the coordinate's own scale, yet well above rounding.
            let relative = step * column[j].abs().sqrt();
            if (1e-6..1e-2).contains(&relative) {
                break;
            }
            step *= (1e-4 / relative).clamp(1e-4, 1e4);
        }
    }
    let mut inverse = vec![0.0; n * n];
    Ok(cholesky(&mut curvature, n).then(|| {
        inverse_from_cholesky(&curvature, n, &mut inverse);
        inverse
    }))
}

/// Whether the density one standard deviation along each axis is anywhere near what was predicted.
fn holds_up(laplace: &Laplace, target: &mut dyn Differentiable) -> Result<bool, Failure> {
    let n = laplace.mode.len();
    for (j, column) in laplace.lower.chunks_exact(n).enumerate() {
        let mut fall = f64::INFINITY;
        for sign in [1.0, -1.0] {
            let mut point = laplace.mode.clone();
            (j..n).for_each(|i| point[i] += sign * column[i]);
            fall = fall.min(laplace.peak - target.log_density(&point)?);
            if fall < 20.0 {
                break;
            }
        }
        if !(-1.0..20.0).contains(&fall) {
            return Ok(false);
        }
    }
    Ok(true)
}
