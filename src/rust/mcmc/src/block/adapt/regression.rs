//! Fits a transport by regressing the target's log density on the transport's own.
//!
//! Every evaluated point tells its density exactly, however unlikely it is, so this learns tails that
//! a sample's moments barely see, and its noise vanishes as the fit improves. Richard and Zhang (2007),
//! "Efficient high-dimensional importance sampling"; here by Gauss-Newton with conjugate gradients.

use super::design::{Design, usable};
use super::fit::product;
use super::pool::Sample;
use super::solver::{Block, combine, solve, take};
use crate::block::frame::{Transport, Warp};
use distributions::linalg::{axpy, dot};
use distributions::vector;

/// The mean and variance of the log weights under the target.
pub struct Misfit {
    pub mean: f64,
    pub variance: f64,
}

impl Misfit {
    fn new(transport: &Transport, log_weights: &[f64], sample: &Sample) -> Self {
        let mean = dot(log_weights, &sample.weights);
        let square =
            |(value, weight): (&f64, &f64)| weight * (value - mean).clamp(-3.0, 6.0).powi(2);
        let scales = transport
            .leading
            .iter()
            .enumerate()
            .map(|(j, coordinate)| coordinate.row[j].ln());
        Self {
            mean: mean + scales.sum::<f64>(),
            variance: log_weights.iter().zip(&sample.weights).map(square).sum(),
        }
    }

    /// For a transport that does nothing but warp its `residuals`.
    pub fn of_warps(transport: &Transport, residuals: &[Vec<f64>], sample: &Sample) -> Self {
        let mut log_weights = sample.densities.clone();
        for (coordinate, values) in transport.leading.iter().zip(residuals) {
            unwarp(&coordinate.warp, values, &mut log_weights);
        }
        Self::new(transport, &log_weights, sample)
    }
}

/// Returns each value's `z`, and takes the log density that the warp gives the value from its weight.
fn unwarp(warp: &Warp, values: &[f64], log_weights: &mut [f64]) -> Vec<f64> {
    let (references, slopes): (Vec<f64>, Vec<f64>) =
        values.iter().map(|&value| warp.invert(value)).unzip();
    let mut log_slopes = vec![0.0; values.len()];
    vector::ln(&slopes, &mut log_slopes);
    for ((weight, z), log_slope) in log_weights.iter_mut().zip(&references).zip(log_slopes) {
        *weight += 0.5 * z * z + log_slope;
    }
    references
}

/// A loss that is quadratic near zero and then linear, and harder on points that are covered too thinly.
///
/// Returns the loss, and the weight of the square that touches it.
fn penalty(log_weight: f64) -> (f64, f64) {
    let (steepness, corner) = if log_weight > 0.0 {
        (2.0, 1.5)
    } else {
        (1.0, 0.7)
    };
    let size = log_weight.abs();
    let inner = size.min(corner);
    (
        steepness * inner * (2.0 * size - inner),
        steepness * corner / size.max(corner),
    )
}

/// One coordinate's pass over the points.
struct Pass {
    warp: Warp,
    /// The warp's part of each residual, its `z`, and one over its scale.
    values: Vec<f64>,
    references: Vec<f64>,
    inverse_scales: Vec<f64>,
}

/// The parameters, with what they give at each point.
///
/// The first stands for the normalising constant. Each coordinate then has, in turn, those of its
/// offset, those of its log scale and those of its warp.
pub struct Fit {
    pub parameters: Vec<f64>,
    passes: Vec<Pass>,
    pub log_weights: Vec<f64>,
    pub loss: f64,
}

pub struct Regression<'a> {
    problem: Problem<'a>,
    fit: Fit,
    first_loss: f64,
    settled: bool,
}

struct Problem<'a> {
    design: &'a Design,
    normal: &'a Transport,
    sample: &'a Sample,
    emphasis: &'a [f64],
    ones: Vec<f64>,
    residuals: Vec<Vec<f64>>,
    features: Vec<Vec<f64>>,
}

impl Problem<'_> {
    /// The columns of coordinate `j`'s offset and log scale.
    fn columns(&self, j: usize) -> [Vec<&[f64]>; 2] {
        let features = &self.features[..usable(&self.design.features, j)];
        let spread = || [&self.ones].into_iter().chain(features).map(Vec::as_slice);
        [
            spread()
                .chain(
                    self.residuals[..j.min(self.design.leaning)]
                        .iter()
                        .map(Vec::as_slice),
                )
                .collect(),
            spread().collect(),
        ]
    }

    fn slopes(&self, loadings: &[f64]) -> Vec<f64> {
        let basis = &self.design.warp_basis;
        let log_slope = |knot: usize| {
            basis
                .iter()
                .zip(loadings)
                .map(|(function, loading)| function[knot] * loading)
                .sum::<f64>()
        };
        (0..basis[0].len())
            .map(|knot| log_slope(knot).clamp(-5.0, 5.0).exp())
            .collect()
    }

    fn evaluate(&self, parameters: Vec<f64>) -> Fit {
        let mut rest = &parameters[1..];
        let mut log_weights: Vec<f64> = self
            .sample
            .densities
            .iter()
            .map(|density| density - parameters[0])
            .collect();
        let mut spreads = self.ones.clone();
        let pass = |(j, residuals): (usize, &Vec<f64>)| {
            let [offset, spread] = self.columns(j);
            let (mut values, mut inverse_scales) = (self.ones.clone(), self.ones.clone());
            combine(&offset, take(&mut rest, offset.len()), &mut values);
            combine(&spread, take(&mut rest, spread.len()), &mut spreads);
            axpy(1.0, &spreads, &mut log_weights);
            spreads.iter_mut().for_each(|spread| *spread = -*spread);
            vector::exp(&spreads, &mut inverse_scales);
            for ((value, residual), factor) in values.iter_mut().zip(residuals).zip(&inverse_scales)
            {
                *value = (residual - *value) * factor;
            }
            let warp = Warp::new(
                0.0,
                self.slopes(take(&mut rest, self.design.warp_basis.len())),
            );
            Pass {
                references: unwarp(&warp, &values, &mut log_weights),
                warp,
                values,
                inverse_scales,
            }
        };
        let passes = self.residuals.iter().enumerate().map(pass).collect();
        let loss = log_weights
            .iter()
            .zip(self.emphasis)
            .map(|(&value, emphasis)| emphasis * penalty(value).0)
            .sum();
        Fit {
            parameters,
            passes,
            log_weights,
            loss,
        }
    }

    /// The derivatives of the transport's log density at each point.
    fn jacobian(&self, fit: &Fit) -> Vec<Block<'_>> {
        let alone = |factor| Block {
            factor,
            columns: vec![&self.ones[..]],
        };
        let mut blocks = vec![alone(self.ones.clone())];
        for (j, pass) in fit.passes.iter().enumerate() {
            let derivatives = |&z: &f64| {
                let [_, slope, bend] = pass.warp.apply(z);
                let inverse = slope.recip();
                ((z + bend * inverse) * inverse, inverse)
            };
            let (pulls, inverse_slopes): (Vec<f64>, Vec<f64>) =
                pass.references.iter().map(derivatives).unzip();
            let [offset, spread] = self.columns(j);
            blocks.push(Block {
                factor: product(&pulls, &pass.inverse_scales),
                columns: offset,
            });
            let factor = pulls
                .iter()
                .zip(&pass.values)
                .map(|(pull, value)| pull * value - 1.0)
                .collect();
            blocks.push(Block {
                factor,
                columns: spread,
            });
            for function in &self.design.warp_basis {
                // A warp is linear in its slopes, so its change is another warp.
                let change = Warp::new(0.0, product(function, pass.warp.slopes()));
                let derivative = |((&z, pull), inverse_slope): ((&f64, &f64), &f64)| {
                    let [value, slope, _] = change.apply(z);
                    pull * value - slope * inverse_slope
                };
                blocks.push(alone(
                    pass.references
                        .iter()
                        .zip(&pulls)
                        .zip(&inverse_slopes)
                        .map(derivative)
                        .collect(),
                ));
            }
        }
        blocks
    }
}

impl<'a> Regression<'a> {
    /// Starts from `normal`, in whose coordinates the sample has these `residuals`.
    pub fn new(
        design: &'a Design,
        normal: &'a Transport,
        residuals: Vec<Vec<f64>>,
        sample: &'a Sample,
        emphasis: &'a [f64],
    ) -> Option<Self> {
        let rows = 0..emphasis.len();
        let features = design.features.iter().map(|feature| {
            rows.clone()
                .map(|row| feature.value(|i| residuals[i][row]))
                .collect()
        });
        let features = features.collect();
        let problem = Problem {
            design,
            normal,
            sample,
            emphasis,
            ones: vec![1.0; rows.len()],
            residuals,
            features,
        };
        let width =
            |j| problem.columns(j).iter().map(Vec::len).sum::<usize>() + design.warp_basis.len();
        let mut parameters = vec![0.0; 1 + (0..normal.leading.len()).map(width).sum::<usize>()];
        let squares = problem
            .residuals
            .iter()
            .map(|column| 0.5 * dot(&product(column, column), &sample.weights));
        parameters[0] = dot(&sample.densities, &sample.weights) + squares.sum::<f64>();
        let fit = problem.evaluate(parameters);
        fit.loss.is_finite().then_some(Self {
            first_loss: fit.loss,
            problem,
            fit,
            settled: false,
        })
    }

    pub fn loss(&self) -> f64 {
        self.fit.loss
    }

    /// Parameters for each point.
    fn crowding(&self) -> f64 {
        self.fit.parameters.len() as f64 / self.problem.ones.len() as f64
    }

    pub fn improve(&mut self, iterations: usize) {
        for _ in 0..iterations {
            if self.settled || self.fit.loss < 0.012 {
                return;
            }
            let weight = |(&value, emphasis): (&f64, &f64)| emphasis * penalty(value).1;
            let weights: Vec<f64> = self
                .fit
                .log_weights
                .iter()
                .zip(self.problem.emphasis)
                .map(weight)
                .collect();
            // The prior shares the first loss among the parameters, and the loss that is left is the noise.
            let ridge = 0.3 * self.crowding() * (self.fit.loss / self.first_loss).max(0.02);
            let step = solve(
                &self.problem.jacobian(&self.fit),
                &self.fit,
                &weights,
                ridge,
            );
            let trial = |length| {
                let mut parameters = self.fit.parameters.clone();
                axpy(length, &step, &mut parameters);
                Some(self.problem.evaluate(parameters)).filter(|fit| fit.loss < self.fit.loss)
            };
            let better = [1.0, 0.4, 0.1].into_iter().find_map(trial);
            self.settled = better
                .as_ref()
                .is_none_or(|fit| fit.loss > 0.93 * self.fit.loss);
            if let Some(fit) = better {
                self.fit = fit;
            }
        }
    }

    /// What to expect at new points.
    pub fn misfit(&self) -> Misfit {
        let seen = Misfit::new(
            self.problem.normal,
            &self.fit.log_weights,
            self.problem.sample,
        );
        Misfit {
            mean: seen.mean + self.fit.parameters[0],
            variance: seen.variance * (1.0 + 2.0 * self.crowding()),
        }
    }

    pub fn into_transport(self) -> Transport {
        let Problem { design, normal, .. } = self.problem;
        let mut transport = Transport {
            features: design.features.clone(),
            ..normal.clone()
        };
        let mut rest = &self.fit.parameters[1..];
        for (j, (coordinate, pass)) in transport
            .leading
            .iter_mut()
            .zip(&self.fit.passes)
            .enumerate()
        {
            let count = usable(&design.features, j);
            let [offset, shift, lean, log_scale, spread, _] = [
                1,
                count,
                j.min(design.leaning),
                1,
                count,
                design.warp_basis.len(),
            ]
            .map(|count| take(&mut rest, count).to_vec());
            let slopes = pass
                .warp
                .slopes()
                .iter()
                .map(|slope| slope * log_scale[0].exp());
            coordinate.warp = Warp::new(0.0, slopes.collect());
            (
                coordinate.offset,
                coordinate.shift,
                coordinate.lean,
                coordinate.spread,
            ) = (offset[0], shift, lean, spread);
        }
        transport
    }
}
