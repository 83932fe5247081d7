//! How each move has fared lately in warm-up.

use crate::block::schedule::ByTurn;
use crate::block::stored::stored;

#[derive(Clone, Default)]
pub struct Record {
    pub tries: usize,
    operations: f64,
    /// How many tries each acceptance took.
    waits: Vec<usize>,
    waiting: usize,
}
stored!(Record {
    tries,
    operations,
    waits,
    waiting
});

impl Record {
    pub fn add(&mut self, operations: f64, accepted: bool) {
        self.tries += 1;
        self.operations += operations;
        self.waiting += 1;
        if accepted {
            self.waits.push(std::mem::take(&mut self.waiting));
        }
    }

    pub fn cost(&self) -> f64 {
        self.operations / self.tries as f64
    }

    pub fn acceptances(&self) -> usize {
        self.waits.len()
    }

    pub fn acceptance(&self) -> f64 {
        self.waits.len() as f64 / self.tries as f64
    }

    /// The mean length of the run of repeats that a draw lies in, if a net ends runs at `limit`.
    pub fn repeats(&self, limit: usize) -> f64 {
        let runs = self.waits.iter().chain([&self.waiting]);
        runs.map(|&run| (run * run.min(limit)) as f64).sum::<f64>() / self.tries as f64
    }
}

#[derive(Clone, Default)]
pub struct Records {
    pub moves: ByTurn<Record>,
    /// The cost of a local move when it was last measured.
    pub local_cost: f64,
}
stored!(Records { moves, local_cost });
