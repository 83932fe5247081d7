//! R-hat and effective sample size of chains that have been cut in half.

use super::autocovariance::Autocovariance;
use distributions::linalg::dot;

pub struct SplitChains {
    /// The half chains, end to end.
    pub values: Vec<f64>,
    length: usize,
}

#[derive(Clone, Copy)]
pub struct Variances {
    within: f64,
    /// The variance within chains and between them together.
    pooled: f64,
}

impl Variances {
    pub fn rhat(self) -> f64 {
        (self.pooled / self.within).sqrt()
    }
}

impl SplitChains {
    pub fn new(chains: usize, length: usize) -> Self {
        Self {
            values: vec![0.0; chains * length],
            length,
        }
    }

    /// Takes each chain's mean from it.
    pub fn centre(&mut self) -> Variances {
        let length = self.length as f64;
        let (mut chains, mut grand_mean, mut between) = (0.0, 0.0, 0.0);
        for chain in self.values.chunks_exact_mut(self.length) {
            // Measured from its first value, a constant chain is left exactly zero.
            let mean = chain[0] + chain.iter().map(|x| x - chain[0]).sum::<f64>() / length;
            chain.iter_mut().for_each(|x| *x -= mean);
            chains += 1.0;
            let surprise = mean - grand_mean;
            grand_mean += surprise / chains;
            between += surprise * (mean - grand_mean);
        }
        let squares = dot(&self.values, &self.values) / chains;
        Variances {
            within: squares / (length - 1.0),
            pooled: squares / length + between / (chains - 1.0),
        }
    }

    /// Geyer's (1992) initial monotone sequence estimate, for chains that have been centred.
    pub fn effective_size(&self, Variances { within, pooled }: Variances) -> f64 {
        if self.length < 3 || pooled == 0.0 {
            return f64::NAN;
        }
        let mut autocovariance = Autocovariance::new(&self.values, self.length);
        let mut correlation = |lag| 1.0 - (within - autocovariance.at(lag)) / pooled;

        let (mut lag, mut even, mut odd) = (0, 1.0, correlation(1));
        let (mut sum, mut smallest_pair) = (0.0, f64::INFINITY);
        while lag + 5 < self.length && even + odd > 0.0 {
            smallest_pair = smallest_pair.min(even + odd);
            sum += smallest_pair;
            lag += 2;
            (even, odd) = (correlation(lag), correlation(lag + 1));
        }
        if lag == 0 {
            sum = 1.0;
        }
        // Half of the pair that ended the sum steadies the estimate for antithetic chains.
        let last = if even + odd >= 0.0 {
            even
        } else {
            even.max(0.0)
        };
        let count = self.values.len() as f64;
        count / (2.0 * sum - 1.0 + last).max(1.0 / count.log10())
    }
}
