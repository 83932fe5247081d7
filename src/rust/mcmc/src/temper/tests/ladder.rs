//! The ladder on a path whose rungs can be drawn exactly, against the theory of its round trips.

use super::super::{Ladder, Replicas};
use super::*;

/// From a standard normal to one that is `narrowing` times narrower.
struct Normals {
    narrowing: f64,
    states: Vec<f64>,
}

impl Replicas for Normals {
    fn explore(
        &mut self,
        rng: &mut Generator,
        k: usize,
        beta: f64,
        _: Sweep,
    ) -> Result<(), Failure> {
        let precision = 1.0 - beta + beta * self.narrowing.powi(2);
        self.states[k] = standard_normal(rng) / precision.sqrt();
        Ok(())
    }

    fn log_ratio(&self, rung: usize) -> f64 {
        0.5 * (1.0 - self.narrowing.powi(2)) * self.states[rung].powi(2)
    }

    fn exchange(&mut self, rung: usize) {
        self.states.swap(rung, rung + 1);
    }

    fn regroup(&mut self, sources: &[usize]) {
        self.states = sources.iter().map(|&k| self.states[k]).collect();
    }
}

const DRAWS: u64 = 40_000;

fn tuned(narrowing: f64, most_rungs: usize) -> Ladder {
    let (mut ladder, rng) = (Ladder::new(most_rungs), &mut Generator::seed_from_u64(1));
    let states = vec![0.0; ladder.rungs()];
    let (mut normals, mut betas, warmup) = (Normals { narrowing, states }, Vec::new(), 2000);
    for sweep in (0..warmup + DRAWS).map(|index| Sweep { index, warmup }) {
        if sweep.index == warmup {
            betas = ladder.betas().to_vec();
        }
        ladder.sweep(rng, &mut normals, sweep).unwrap();
    }
    assert_eq!(ladder.betas(), betas, "tuning ends with warm-up");
    ladder
}

#[test]
fn rejections_are_even_and_round_trips_as_frequent_as_theory_says() {
    for narrowing in [1e2_f64, 1e6, 1e12] {
        let ladder = tuned(narrowing, 64);
        let statistics = ladder.statistics();
        let barrier = 2.0 / std::f64::consts::PI * narrowing.ln();
        assert!((1.8..2.6).contains(&(ladder.rungs() as f64 / barrier)));
        assert!((0.85..1.0).contains(&(statistics.barrier / barrier)));
        let rates = statistics.swap_rates.iter();
        assert!(rates.clone().all(|rate| (0.45..0.7).contains(rate)));
        let delay: f64 = rates.map(|rate| (1.0 - rate) / rate).sum();
        let expected = DRAWS as f64 / (2.0 + 2.0 * delay);
        // The theory takes one swap's outcome to say nothing of the next, as exact draws ensure.
        let trips = statistics.round_trips as f64;
        assert!((trips - expected).abs() < 4.5 * expected.sqrt());
    }
}

#[test]
fn the_number_of_rungs_keeps_within_its_limits() {
    assert_eq!(tuned(1e12, 8).rungs(), 8);
    assert_eq!(tuned(1.0, 64).rungs(), 4);
}
