//! The forward recursion that sums over where the changes fall (Fearnhead 2006).

use crate::{GammaPrior, cumulative::Cumulative};
use distributions::vector;
use mcmc::Failure;

/// Counts and exposures as running totals, with the prior of every regime's rate.
pub struct Series {
    counts: Vec<f64>,
    exposures: Vec<f64>,
    prior: GammaPrior,
}

impl Series {
    /// A missing period has no count and no exposure.
    pub fn new(counts: &[f64], exposures: &[f64], prior: GammaPrior) -> Self {
        let running_totals = |values: &[f64]| {
            let totals = values.iter().scan(0.0, |total, value| {
                *total += value;
                Some(*total)
            });
            std::iter::once(0.0).chain(totals).collect()
        };
        Self {
            counts: running_totals(counts),
            exposures: running_totals(exposures),
            prior,
        }
    }

    pub(super) fn periods(&self) -> usize {
        self.counts.len() - 1
    }

    pub(super) fn reversed(&self) -> Self {
        // Only differences of the totals are ever used.
        let reverse = |totals: &[f64]| totals.iter().rev().map(|total| -total).collect();
        Self {
            counts: reverse(&self.counts),
            exposures: reverse(&self.exposures),
            prior: self.prior,
        }
    }

    /// The distribution of the rate of a regime that covers `start..end`.
    pub(super) fn posterior(&self, start: usize, end: usize) -> GammaPrior {
        GammaPrior {
            shape: self.prior.shape + (self.counts[end] - self.counts[start]),
            rate: self.prior.rate + (self.exposures[end] - self.exposures[start]),
        }
    }

    /// The log marginal likelihood of each regime, less what all segmentations share.
    fn log_evidences(&self, regimes: impl Iterator<Item = (usize, usize)>) -> Vec<f64> {
        let posteriors = regimes.map(|(start, end)| self.posterior(start, end));
        let (shapes, rates): (Vec<f64>, Vec<f64>) = posteriors.map(|p| (p.shape, p.rate)).unzip();
        let mut evidences = vec![0.0; shapes.len()];
        let mut log_rates = evidences.clone();
        vector::ln_gamma(&shapes, &mut evidences);
        vector::ln(&rates, &mut log_rates);
        for ((evidence, shape), log_rate) in evidences.iter_mut().zip(shapes).zip(log_rates) {
            *evidence -= shape * log_rate;
        }
        evidences
    }

    /// The log evidence of each regime that stops before `end`, by its first period.
    fn regimes_ending(&self, end: usize) -> Vec<f64> {
        self.log_evidences((0..end).map(|start| (start, end)))
    }
}

pub(super) struct Recursion {
    pub series: Series,
    /// `[k][t]`: the log evidence of the first t periods, summed over the ways to have k changes.
    forward: Vec<Vec<f64>>,
}

impl Recursion {
    pub fn new(
        series: Series,
        changes: usize,
        mut proceed: impl FnMut() -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        let periods = series.periods();
        let mut forward = vec![vec![f64::NEG_INFINITY; periods + 1]; changes];
        forward[0][1..].copy_from_slice(&series.log_evidences((1..=periods).map(|end| (0, end))));
        let mut recursion = Self { series, forward };
        if changes > 1 {
            for end in 2..=periods {
                proceed()?;
                let last_regimes = recursion.series.regimes_ending(end);
                for count in 1..changes.min(end) {
                    let table = recursion.table_from(count - 1, &last_regimes);
                    recursion.forward[count][end] = table.log_total();
                }
            }
        }
        Ok(recursion)
    }

    pub fn log_evidence(&self, changes: usize, periods: usize) -> f64 {
        self.forward[changes][periods]
    }

    /// Where `change` (from 0) falls, if the regime it begins stops before `end`. The table starts
    /// at period `change + 1`, the earliest that leaves room for the regimes before.
    pub fn table(&self, change: usize, end: usize) -> Cumulative {
        self.table_from(change, &self.series.regimes_ending(end))
    }

    fn table_from(&self, change: usize, last_regimes: &[f64]) -> Cumulative {
        let pairs = self.forward[change]
            .iter()
            .zip(last_regimes)
            .skip(change + 1);
        Cumulative::new(pairs.map(|(before, last)| before + last).collect())
    }
}
