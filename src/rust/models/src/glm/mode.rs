//! Newton's method for the posterior mode, which also tells whether the posterior is proper.
//!
//! The log posterior is concave, so it is proper exactly when it has a mode. Under separation the
//! steps never shrink: each moves the separated rows' predictors about as far as the last.

use super::Rows;
use crate::{LeastSquares, NormalPriors};
use distributions::linalg::{axpy, dot};
use distributions::vector::dispatch;
use ndarray::{Array1, Array2};

const MOST_STEPS: usize = 200;
/// A step that changes no predictor by more than this share ends the search.
const TOLERANCE: f64 = 1e-6;
/// A weighted column is lost in rounding once so little of it lies outside the earlier ones' span.
const SINGULAR: f64 = 1e-7;

pub struct Mode {
    pub coefficients: Vec<f64>,
    /// Its product with its transpose is the inverse of the curvature.
    pub spread: Array2<f64>,
    /// The last step, if the search ended without settling.
    pub runaway: Option<Vec<f64>>,
}

pub fn find_mode(rows: &Rows, priors: &NormalPriors) -> Mode {
    let mut mode = first_guess(rows, priors);
    let mut height = log_posterior(rows, priors, &mode.coefficients);
    for _ in 0..MOST_STEPS {
        let predictors = rows.predictors(&mode.coefficients);
        let Some((step, spread)) = newton_step(rows, priors, &mode.coefficients, &predictors)
        else {
            break;
        };
        mode.spread = spread;
        let mut moves = vec![0.0; rows.count()];
        rows.add_product(&step, &mut moves);
        let mut changes = moves.iter().zip(&predictors);
        let settled = changes.all(|(change, eta)| change.abs() <= TOLERANCE * (1.0 + eta.abs()));

        let floor = height - 1e-10 * (1.0 + height.abs());
        let climbed = (0..200).find_map(|halvings| {
            let mut trial = mode.coefficients.clone();
            axpy(0.5_f64.powi(halvings), &step, &mut trial);
            let height = log_posterior(rows, priors, &trial);
            (height >= floor).then_some((trial, height))
        });
        mode.runaway = (!settled).then_some(step);
        let Some(higher) = climbed else { break };
        (mode.coefficients, height) = higher;
        if settled {
            break;
        }
    }
    mode
}

/// Regresses each row's own best predictor on the design, as iteratively weighted fitting begins.
fn first_guess(rows: &Rows, priors: &NormalPriors) -> Mode {
    let mut problem = LeastSquares::new(rows.width);
    priors.add_to(&mut problem, &vec![0.0; rows.width]);
    problem.add_rows(&rows.design, rows.count(), |i| {
        let root = (rows.events[i] + 0.1 * rows.size[i]).sqrt();
        let guess = rows.link.guess(rows.events[i], rows.size[i]);
        (root, root * (guess - rows.offset[i]))
    });
    let coefficients = problem.solution();
    Mode {
        runaway: Some(coefficients.clone()),
        coefficients,
        spread: problem.inverse_factor(),
    }
}

fn log_posterior(rows: &Rows, priors: &NormalPriors, coefficients: &[f64]) -> f64 {
    let predictors = rows.predictors(coefficients);
    let mut costs = predictors.clone();
    dispatch(
        #[inline(always)]
        || {
            for cost in &mut costs {
                *cost = rows.link.cost(*cost);
            }
        },
    );
    let residuals = priors.residuals(coefficients);
    dot(&rows.events, &predictors) - dot(&rows.size, &costs) - 0.5 * dot(&residuals, &residuals)
}

fn newton_step(
    rows: &Rows,
    priors: &NormalPriors,
    coefficients: &[f64],
    predictors: &[f64],
) -> Option<(Vec<f64>, Array2<f64>)> {
    let (mut scores, mut roots) = (rows.events.clone(), rows.size.clone());
    dispatch(
        #[inline(always)]
        || {
            for ((score, root), &eta) in scores.iter_mut().zip(&mut roots).zip(predictors) {
                let (size, slope) = (*root, rows.link.slope(eta, rows.link.cost(eta)));
                *score -= size * slope;
                *root = (size * rows.link.curvature(eta, slope)).sqrt();
            }
        },
    );
    let mut curvature = LeastSquares::new(rows.width);
    priors.add_to(&mut curvature, coefficients);
    curvature.add_rows(&rows.design, rows.count(), |i| (roots[i], 0.0));
    let factor = curvature.factor();
    let is_singular = |j: usize| {
        let length = factor.column(j).dot(&factor.column(j)).sqrt();
        priors.inverse_sd[j] == 0.0 && factor[[j, j]].abs() <= SINGULAR * length
    };
    if (0..rows.width).any(is_singular) {
        return None;
    }
    let residuals = priors.residuals(coefficients);
    let derivative = |j| dot(rows.column(j), &scores) + priors.inverse_sd[j] * residuals[j];
    let gradient = Array1::from_shape_fn(rows.width, derivative);
    let spread = curvature.inverse_factor();
    let step = spread.dot(&spread.t().dot(&gradient)).to_vec();
    step.iter().all(|x| x.is_finite()).then_some((step, spread))
}

/// If the data are separated, so that flat priors on every column leave the posterior improper,
/// how much of the separating direction's effect on the predictors is due to each column.
pub fn separation(rows: &Rows) -> Option<Vec<f64>> {
    let flat = NormalPriors::new(&vec![0.0; rows.width], &vec![f64::INFINITY; rows.width]);
    let direction = find_mode(rows, &flat).runaway?;
    let effect = |(j, step): (usize, &f64)| step.abs() * dot(rows.column(j), rows.column(j)).sqrt();
    Some(direction.iter().enumerate().map(effect).collect())
}
