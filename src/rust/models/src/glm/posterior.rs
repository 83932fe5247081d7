//! The log posterior in coordinates where its normal approximation is standard.
//!
//! Units and correlations of the covariates then cost the kernel nothing.

use super::{Link, Rows, mode::Mode};
use crate::NormalPriors;
use distributions::vector::dispatch;
use mcmc::{Differentiable, Failure, Target};
use ndarray::{Array1, ArrayView2, ShapeBuilder, s};
use std::array::from_fn;

const LANES: usize = 8;
type Lanes = [f64; LANES];

/// The rows are stored eight abreast, so that one vectorised pass gives density and gradient.
pub struct Posterior {
    link: Link,
    width: usize,
    /// For each bundle of rows: predictors at the mode, events, sizes, then the design's columns.
    bundles: Vec<Lanes>,
    /// For each proper prior: its residual at the mode, and how fast each coordinate lessens that.
    priors: Vec<(f64, Vec<f64>)>,
}

impl Posterior {
    pub fn new(rows: &Rows, priors: &NormalPriors, mode: &Mode) -> Self {
        let (count, width) = (rows.count(), rows.width);
        let design = ArrayView2::from_shape((count, width).f(), &rows.design);
        let design = design.expect("the design has a value for each row and column");
        let predictors = rows.predictors(&mode.coefficients);
        let mut bundles = Vec::with_capacity(count.div_ceil(LANES) * (width + 3));
        for start in (0..count).step_by(LANES) {
            let end = count.min(start + LANES);
            let padded = |value: &dyn Fn(usize) -> f64| -> Lanes {
                from_fn(|lane| if start + lane < end { value(lane) } else { 0.0 })
            };
            let columns = [&predictors, &rows.events, &rows.size];
            bundles.extend(columns.map(|column| padded(&|lane| column[start + lane])));
            let turned = design.slice(s![start..end, ..]).dot(&mode.spread);
            bundles.extend((0..width).map(|j| padded(&|lane| turned[[lane, j]])));
        }

        let residuals = priors.residuals(&mode.coefficients);
        let slopes = |j: usize| -> Array1<f64> { &mode.spread.row(j) * priors.inverse_sd[j] };
        let proper = (0..width).filter(|&j| priors.inverse_sd[j] > 0.0);
        Self {
            priors: proper.map(|j| (residuals[j], slopes(j).to_vec())).collect(),
            link: rows.link,
            width,
            bundles,
        }
    }

    /// Roughly the operations in one evaluation.
    pub fn cost(&self) -> f64 {
        let bundles = self.bundles.len() / (self.width + 3);
        (bundles * (60 + 2 * self.width) + self.priors.len() * self.width) as f64
    }

    /// Adds the gradient's lanes to `sums`, unless that is empty.
    #[inline(always)]
    fn log_likelihood(&self, link: Link, x: &[f64], sums: &mut [Lanes]) -> f64 {
        let mut total = [0.0; LANES];
        for bundle in self.bundles.chunks_exact(self.width + 3) {
            let (mut eta, events, size, design) = (bundle[0], bundle[1], bundle[2], &bundle[3..]);
            for (column, &x) in design.iter().zip(x) {
                for lane in 0..LANES {
                    eta[lane] = column[lane].mul_add(x, eta[lane]);
                }
            }
            let mut cost = [0.0; LANES];
            for lane in 0..LANES {
                cost[lane] = link.cost(eta[lane]);
                total[lane] += events[lane] * eta[lane] - size[lane] * cost[lane];
            }
            if sums.is_empty() {
                continue;
            }
            let mut score = [0.0; LANES];
            for lane in 0..LANES {
                score[lane] = events[lane] - size[lane] * link.slope(eta[lane], cost[lane]);
            }
            for (sum, column) in sums.iter_mut().zip(design) {
                for lane in 0..LANES {
                    sum[lane] = column[lane].mul_add(score[lane], sum[lane]);
                }
            }
        }
        total.iter().sum()
    }
}

/// One chain's view of the posterior.
pub struct Density<'a> {
    posterior: &'a Posterior,
    sums: Vec<Lanes>,
}

impl<'a> Density<'a> {
    pub fn new(posterior: &'a Posterior) -> Self {
        Self {
            posterior,
            sums: vec![[0.0; LANES]; posterior.width],
        }
    }

    /// An empty `gradient` asks for the density alone.
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let posterior = self.posterior;
        let sums = &mut self.sums[..gradient.len()];
        sums.fill([0.0; LANES]);
        // Matching outside the loop gives each link a loop of its own, without branches.
        let mut total = dispatch(
            #[inline(always)]
            || match posterior.link {
                Link::Logit => posterior.log_likelihood(Link::Logit, x, sums),
                Link::Probit => posterior.log_likelihood(Link::Probit, x, sums),
                Link::Log => posterior.log_likelihood(Link::Log, x, sums),
            },
        );
        for (derivative, sum) in gradient.iter_mut().zip(sums) {
            *derivative = sum.iter().sum();
        }
        for (at_mode, slopes) in &posterior.priors {
            let residual = at_mode - slopes.iter().zip(x).map(|(a, x)| a * x).sum::<f64>();
            total -= 0.5 * residual * residual;
            for (derivative, slope) in gradient.iter_mut().zip(slopes) {
                *derivative += residual * slope;
            }
        }
        if total.is_finite() {
            total
        } else {
            f64::NEG_INFINITY
        }
    }
}

impl Target for Density<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        Ok(self.evaluate(x, &mut []))
    }
}

impl Differentiable for Density<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        Ok(self.evaluate(x, gradient))
    }
}

#[cfg(test)]
mod tests {
    use super::super::mode::find_mode;
    use super::*;

    #[test]
    fn the_gradient_matches_differences_and_vanishes_at_the_mode() {
        let doses = (0..11).map(|i| f64::from(i % 9) * 100.0);
        let design: Vec<f64> = [1.0; 11].into_iter().chain(doses).collect();
        let events = [0.0, 1.0, 0.0, 2.0, 3.0, 2.0, 5.0, 4.0, 5.0, 1.0, 0.0];
        let priors = NormalPriors::new(&[0.0, 0.01], &[f64::INFINITY, 0.002]);
        for link in [Link::Logit, Link::Probit, Link::Log] {
            let rows = Rows::new(link, &design, &[0.3; 11], &events, &[5.0; 11]);
            let posterior = Posterior::new(&rows, &priors, &find_mode(&rows, &priors));
            let mut density = Density::new(&posterior);
            let mut gradient = [0.0; 2];
            density.evaluate(&[0.0; 2], &mut gradient);
            assert!(gradient.iter().all(|x| x.abs() < 1e-6), "{link:?}");

            density.evaluate(&[0.7, -1.2], &mut gradient);
            for (derivative, [a, b]) in gradient.into_iter().zip([[1e-5, 0.0], [0.0, 1e-5]]) {
                let above = density.evaluate(&[0.7 + a, -1.2 + b], &mut []);
                let below = density.evaluate(&[0.7 - a, -1.2 - b], &mut []);
                assert!(
                    (derivative - (above - below) / 2e-5).abs() < 1e-6,
                    "{link:?}"
                );
            }
        }
    }
}
