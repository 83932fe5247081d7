//! The weighted points that the transport is fitted to: states of the chain, and every proposal.

use crate::block::settings::SETTINGS;
use crate::block::stored::stored;
use distributions::linalg::dot;

/// The points of one round.
#[derive(Clone, Default)]
struct Batch {
    /// The sweep at which the round ended.
    end: usize,
    points: Vec<f64>,
    densities: Vec<f64>,
    weights: Vec<f64>,
}
stored!(Batch {
    end,
    points,
    densities,
    weights
});

#[derive(Clone, Default)]
pub struct Pool {
    closed: Vec<Batch>,
    states: Batch,
    /// Their weights are on the log scale until the round ends.
    proposals: Batch,
}
stored!(Pool {
    closed,
    states,
    proposals
});

/// Points by coordinate, with weights that sum to one.
pub struct Sample {
    pub columns: Vec<Vec<f64>>,
    pub densities: Vec<f64>,
    pub weights: Vec<f64>,
    /// About how many independent draws the sample is worth.
    pub worth: f64,
}

impl Batch {
    fn push(&mut self, point: &[f64], density: f64, weight: f64) {
        self.points.extend_from_slice(point);
        self.densities.push(density);
        self.weights.push(weight);
    }
}

impl Sample {
    /// About `count` of the points, favouring the tails, and the emphasis that a regression should give each.
    pub fn thinned(&self, count: usize) -> (Self, Vec<f64>) {
        let typical = dot(&self.densities, &self.weights);
        let spread = (0.5 * self.columns.len() as f64).sqrt();
        let interest = |density: &f64| 1.0 + ((typical - density) / spread).clamp(0.0, 3.0).powi(2);
        let interests: Vec<f64> = self.densities.iter().map(interest).collect();
        let rates = |scale: f64| {
            interests
                .iter()
                .map(move |interest| (scale * interest).min(1.0))
        };
        let scale = (0..4).fold(count as f64 / interests.len() as f64, |scale, _| {
            scale * count as f64 / rates(scale).sum::<f64>()
        });
        let mut credit = 0.5;
        let is_kept = |(_, rate): &(usize, f64)| {
            credit += rate;
            let kept = credit >= 1.0;
            credit -= f64::from(kept);
            kept
        };
        let kept: Vec<(usize, f64)> = rates(scale).enumerate().filter(is_kept).collect();
        let pick = |values: &Vec<f64>| kept.iter().map(|&(row, _)| values[row]).collect();
        let weights = normalised(
            kept.iter()
                .map(|&(row, rate)| self.weights[row] / rate)
                .collect(),
        );
        let cap = 2.0 / self.worth;
        let emphasis = kept
            .iter()
            .map(|&(row, rate)| (self.weights[row].min(cap) / rate).sqrt());
        let sample = Self {
            columns: self.columns.iter().map(pick).collect(),
            densities: pick(&self.densities),
            weights,
            worth: self.worth,
        };
        (sample, normalised(emphasis.collect()))
    }
}

fn normalised(mut weights: Vec<f64>) -> Vec<f64> {
    let scale = weights.iter().sum::<f64>().recip();
    weights.iter_mut().for_each(|weight| *weight *= scale);
    weights
}

impl Pool {
    pub fn add_state(&mut self, point: &[f64], density: f64) {
        self.states
            .push(point, density, SETTINGS.transport.state_worth);
    }

    pub fn add_proposal(&mut self, point: &[f64], density: f64, log_weight: f64) {
        if log_weight.is_finite() {
            self.proposals.push(point, density, log_weight);
        }
    }

    /// Gives the round's proposals a total weight of their effective number, and drops old rounds.
    pub fn close_round(&mut self, end: usize) {
        let weights = &mut self.proposals.weights;
        let highest = weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        weights
            .iter_mut()
            .for_each(|weight| *weight = (*weight - highest).exp());
        // Ionides (2008), "Truncated importance sampling".
        let cap = weights.iter().sum::<f64>() / (weights.len() as f64).sqrt();
        weights
            .iter_mut()
            .for_each(|weight| *weight = weight.min(cap));
        let scale =
            weights.iter().sum::<f64>() / weights.iter().map(|weight| weight * weight).sum::<f64>();
        weights.iter_mut().for_each(|weight| *weight *= scale);

        for batch in [&mut self.states, &mut self.proposals] {
            self.closed.push(Batch {
                end,
                ..std::mem::take(batch)
            });
        }
        let mut later = self
            .closed
            .iter()
            .map(|batch| batch.weights.len())
            .sum::<usize>();
        self.closed.retain(|batch| {
            later -= batch.weights.len();
            later < SETTINGS.transport.pool && 4 * batch.end > end
        });
    }

    pub fn sample(&self, leading: usize) -> Sample {
        let mut rows: Vec<((&[f64], &f64), &f64)> = Vec::new();
        for batch in &self.closed {
            rows.extend(
                batch
                    .points
                    .chunks_exact(leading)
                    .zip(&batch.densities)
                    .zip(&batch.weights)
                    .filter(|(_, weight)| **weight > 1e-4),
            );
        }
        let weights: Vec<f64> = rows.iter().map(|(_, weight)| **weight).collect();
        Sample {
            columns: (0..leading)
                .map(|j| rows.iter().map(|((point, _), _)| point[j]).collect())
                .collect(),
            densities: rows.iter().map(|((_, density), _)| **density).collect(),
            worth: weights.iter().sum(),
            weights: normalised(weights),
        }
    }
}
