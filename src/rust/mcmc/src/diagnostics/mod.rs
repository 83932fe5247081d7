//! Summaries and convergence diagnostics of one variable's draws.
//!
//! Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021), "Rank-normalization, folding, and
//! localization: an improved R-hat for assessing convergence of MCMC".

mod autocovariance;
mod screen;
mod split;

pub use screen::rough_ess;

use distributions::special::probit;
use split::SplitChains;

/// What the draws say about one variable. Whatever they cannot tell is NaN.
#[derive(Clone, Debug)]
pub struct Summary {
    pub mean: f64,
    pub sd: f64,
    pub quantiles: Vec<f64>,
    /// The Monte Carlo standard error of the mean.
    pub mcse: f64,
    pub rhat: f64,
    pub ess_bulk: f64,
    pub ess_tail: f64,
}

/// Summarises any number of variables whose chains have one shape, reusing its buffers.
pub struct Summariser {
    length: usize,
    /// The draws, ordered so that the split chains come first and odd chains' middle draws last.
    values: Vec<f64>,
    /// Each draw with its place in `values`, ascending.
    sorted: Vec<(f64, usize)>,
    folded: Vec<(f64, usize)>,
    /// The normal score of every whole and half rank, filled when first needed.
    scores: Vec<f64>,
    split: SplitChains,
}

impl Summariser {
    pub fn new(chains: usize, length: usize) -> Self {
        let split = SplitChains::new(2 * chains, length / 2);
        Self {
            length,
            values: Vec::new(),
            sorted: Vec::new(),
            folded: Vec::new(),
            scores: vec![f64::NAN; 2 * split.values.len()],
            split,
        }
    }

    /// `chains` must have the shape given to [`Summariser::new`].
    pub fn summarise(&mut self, chains: &[&[f64]], probabilities: &[f64]) -> Summary {
        let mut summary = Summary {
            mean: f64::NAN,
            sd: f64::NAN,
            quantiles: vec![f64::NAN; probabilities.len()],
            mcse: f64::NAN,
            rhat: f64::NAN,
            ess_bulk: f64::NAN,
            ess_tail: f64::NAN,
        };
        self.gather(chains);
        if self.values.is_empty() || self.values.iter().any(|x| x.is_nan()) {
            return summary;
        }
        self.sorted.clear();
        self.sorted.extend(self.values.iter().copied().zip(0..));
        self.sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        summary.quantiles = probabilities.iter().map(|&p| self.quantile(p)).collect();

        let (lowest, highest) = (self.quantile(0.0), self.quantile(1.0));
        let count = self.values.len() as f64;
        if lowest == highest {
            summary.mean = lowest;
            summary.sd = 0.0 / (count - 1.0);
            return summary;
        }
        if lowest.is_infinite() || highest.is_infinite() {
            summary.mean = lowest + highest;
            return summary;
        }

        // Standardised, so that squares neither overflow nor lose the digits of 1e9 + noise.
        let median = self.quantile(0.5);
        let scale = (highest - median).max(median - lowest);
        let standard = |x: f64| (x - median) / scale;
        let shift = self.values.iter().map(|&x| standard(x)).sum::<f64>() / count;
        let squares = self.values.iter().map(|&x| (standard(x) - shift).powi(2));
        summary.mean = median + scale * shift;
        summary.sd = scale * (squares.sum::<f64>() / (count - 1.0)).sqrt();
        if self.length < 4 {
            return summary;
        }

        summary.mcse = summary.sd / self.effective_size_of(standard).sqrt();
        let [lower, upper] = [0.05, 0.95].map(|probability| {
            let quantile = self.quantile(probability);
            self.effective_size_of(|x| f64::from(x <= quantile))
        });
        if !lower.is_nan() && !upper.is_nan() {
            summary.ess_tail = lower.min(upper);
        }

        write_scores(&self.sorted, &mut self.scores, &mut self.split.values);
        let bulk = self.split.centre();
        summary.ess_bulk = self.split.effective_size(bulk);
        self.fold(median);
        write_scores(&self.folded, &mut self.scores, &mut self.split.values);
        summary.rhat = bulk.rhat().max(self.split.centre().rhat());
        summary
    }

    fn gather(&mut self, chains: &[&[f64]]) {
        let half = self.length / 2;
        self.values.clear();
        for chain in chains {
            self.values.extend_from_slice(&chain[..half]);
            self.values.extend_from_slice(&chain[self.length - half..]);
        }
        if self.length % 2 == 1 {
            self.values.extend(chains.iter().map(|chain| chain[half]));
        }
    }

    /// R's default quantile, type 7.
    fn quantile(&self, probability: f64) -> f64 {
        let place = 1.0 + (self.sorted.len() - 1) as f64 * probability;
        let below = self.sorted[place.floor() as usize - 1].0;
        let above = self.sorted[place.ceil() as usize - 1].0;
        if below == above {
            return below;
        }
        (1.0 - place.fract()) * below + place.fract() * above
    }

    fn effective_size_of(&mut self, transform: impl Fn(f64) -> f64) -> f64 {
        for (out, &x) in self.split.values.iter_mut().zip(&self.values) {
            *out = transform(x);
        }
        let variances = self.split.centre();
        self.split.effective_size(variances)
    }

    /// Orders the distances from the median. They form two runs, which a stable sort just merges.
    fn fold(&mut self, median: f64) {
        let (below, above) = self.sorted.split_at(self.sorted.len() / 2);
        let outwards = below.iter().rev().chain(above);
        self.folded.clear();
        self.folded
            .extend(outwards.map(|&(x, place)| ((x - median).abs(), place)));
        self.folded.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
}

/// Puts each draw's normal score in its place in `out`. Ties share their average rank.
fn write_scores(sorted: &[(f64, usize)], scores: &mut [f64], out: &mut [f64]) {
    let count = out.len();
    let mut ranked = 0;
    for ties in sorted.chunk_by(|a, b| a.0 == b.0) {
        let places = ties.iter().map(|tie| tie.1).filter(|&place| place < count);
        let size = places.clone().count();
        if size == 0 {
            continue;
        }
        let twice_rank = 2 * ranked + size + 1;
        let score = &mut scores[twice_rank - 2];
        if score.is_nan() {
            *score = probit((0.5 * twice_rank as f64 - 0.375) / (count as f64 + 0.25));
        }
        places.for_each(|place| out[place] = *score);
        ranked += size;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::runner::generator;
    use distributions::draw::standard_normal;

    fn summarise(chains: &[Vec<f64>]) -> Summary {
        let slices: Vec<&[f64]> = chains.iter().map(Vec::as_slice).collect();
        Summariser::new(chains.len(), chains[0].len()).summarise(&slices, &[0.5])
    }

    fn autoregression(chain: usize, correlation: f64) -> Vec<f64> {
        let mut rng = generator(1, chain);
        let mut x = 0.0;
        let step = |_| {
            x = correlation * x + standard_normal(&mut rng);
            x
        };
        (0..50_001).map(step).collect()
    }

    #[test]
    fn effective_size_matches_an_autoregression() {
        for correlation in [-0.3, 0.0, 0.9] {
            let chains: Vec<_> = (0..4).map(|c| autoregression(c, correlation)).collect();
            let exact = 200_000.0 * (1.0 - correlation) / (1.0 + correlation);
            let summary = summarise(&chains);
            assert!((summary.ess_bulk / exact - 1.0).abs() < 0.15, "{summary:?}");
            assert!(summary.rhat < 1.01);
        }
    }

    #[test]
    fn rhat_sees_chains_that_differ_only_in_spread() {
        let wide = autoregression(1, 0.0).iter().map(|x| 3.0 * x).collect();
        assert!(summarise(&[autoregression(0, 0.0), wide]).rhat > 1.1);
    }

    #[test]
    fn degenerate_draws_have_no_diagnostics() {
        let with = |x| vec![1.0, 2.0, x, 4.0, 5.0, 6.0];
        let short = [vec![], vec![1.0], vec![1.0, 2.0, 3.0]];
        let odd = [vec![2.0; 10], with(f64::NAN), with(f64::INFINITY)];
        for chain in short.into_iter().chain(odd) {
            let summary = summarise(&[chain]);
            assert!(summary.rhat.is_nan() && summary.ess_bulk.is_nan());
        }
    }
}
