//! The weighted points that the transport is fitted to: states of the chain, and every proposal.

use crate::block::stored::stored;

/// Older rounds are dropped once the pool is this large.
const CAPACITY: usize = 4000;

/// The points of one round.
#[derive(Clone, Default)]
struct Batch {
    /// The sweep at which the round ended.
    end: usize,
    points: Vec<f64>,
    weights: Vec<f64>,
}
stored!(Batch {
    end,
    points,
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
    pub weights: Vec<f64>,
    /// About how many independent draws the sample is worth.
    pub worth: f64,
}

impl Pool {
    /// Adds a state that is worth a share `worth` of an independent draw.
    pub fn add_state(&mut self, point: &[f64], worth: f64) {
        self.states.points.extend_from_slice(point);
        self.states.weights.push(worth);
    }

    pub fn add_proposal(&mut self, point: &[f64], log_weight: f64) {
        if log_weight.is_finite() {
            self.proposals.points.extend_from_slice(point);
            self.proposals.weights.push(log_weight);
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
            later < CAPACITY && 4 * batch.end > end
        });
    }

    pub fn sample(&self, leading: usize) -> Sample {
        let rows = || {
            let all = self
                .closed
                .iter()
                .flat_map(|batch| batch.points.chunks_exact(leading).zip(&batch.weights));
            all.filter(|(_, weight)| **weight > 1e-3)
        };
        let worth: f64 = rows().map(|(_, weight)| weight).sum();
        Sample {
            columns: (0..leading)
                .map(|j| rows().map(|(point, _)| point[j]).collect())
                .collect(),
            weights: rows().map(|(_, weight)| weight / worth).collect(),
            worth,
        }
    }
}
