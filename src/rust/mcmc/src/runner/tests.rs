//! The runner against a plain loop over a random walk.

use super::*;
use crate::ErrorKind;
use crate::Sweep;
use rand::Rng;

/// Records its position and its sweep's number. Its steps are longer in warm-up.
#[derive(Default)]
struct Walk {
    position: f64,
    sweep: u64,
    fails_at: Option<u64>,
    panics_at: Option<u64>,
    pause: Duration,
    untuned: bool,
}

impl Chain for Walk {
    fn width(&self) -> usize {
        2
    }

    fn sweep(&mut self, rng: &mut Generator, sweep: Sweep) -> Result<(), Failure> {
        self.sweep = sweep.index + 1;
        assert_ne!(self.panics_at, Some(self.sweep), "planted");
        if self.fails_at == Some(self.sweep) {
            return Err(Failure::new(ErrorKind::Numerical, "planted"));
        }
        thread::sleep(self.pause);
        self.position += f64::from(rng.next_u32()) * if sweep.is_warmup() { 2.0 } else { 1.0 };
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        row.copy_from_slice(&[self.position, self.sweep as f64]);
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("position", [self.position]);
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        snapshot.read("position", std::slice::from_mut(&mut self.position))
    }

    fn is_tuned(&self) -> bool {
        !self.untuned
    }
}

const SEED: u64 = 7;
const SCHEDULE: Schedule = Schedule {
    warmup: 10,
    first: 13,
    thin: 3,
    end: 910,
};

fn plain_walk(_: usize, _: &mut Generator) -> Result<Walk, Failure> {
    Ok(Walk::default())
}

fn expected_positions(chain: usize) -> Vec<f64> {
    let (mut rng, mut position) = (generator(SEED, chain), 0.0);
    let all = (1..=910).map(|sweep| {
        position += f64::from(rng.next_u32()) * if sweep <= 10 { 2.0 } else { 1.0 };
        position
    });
    all.collect::<Vec<_>>()
        .into_iter()
        .skip(12)
        .step_by(3)
        .collect()
}

/// Stores the positions, and keeps running moments of the sweep numbers.
fn run(
    schedule: Schedule,
    states: Vec<Option<ChainState>>,
    cores: usize,
    factory: impl Fn(usize, &mut Generator) -> Result<Walk, Failure> + Sync,
    stop_after: u64,
) -> Vec<(Vec<f64>, Outcome)> {
    let done = |state: &Option<ChainState>| state.as_ref().map_or(0, |state| state.sweeps);
    let room = |state| vec![0.0; schedule.rows_after(done(state))];
    let mut matrices: Vec<_> = states.iter().map(room).collect();
    let tasks = matrices.iter_mut().zip(states).enumerate();
    let tasks = tasks.map(|(chain, (draws, state))| Task {
        chain,
        seed: SEED,
        state,
        draws,
    });
    let runner = Runner::new(schedule, 1, 1);
    let watch = |sweeps| {
        if sweeps >= stop_after {
            runner.stop();
        }
    };
    let outcomes = runner.run(tasks.collect(), cores, factory, watch).unwrap();
    let filled = |(draws, outcome): (Vec<f64>, Outcome)| (draws[..outcome.rows].to_vec(), outcome);
    matrices.into_iter().zip(outcomes).map(filled).collect()
}

#[test]
fn draws_match_a_plain_loop_on_any_number_of_cores() {
    for cores in [1, 2, 3, 9] {
        let chains = run(SCHEDULE, vec![None; 4], cores, plain_walk, u64::MAX);
        for (chain, (draws, _)) in chains.iter().enumerate() {
            assert_eq!(*draws, expected_positions(chain));
        }
        assert_ne!(chains[0].0, chains[1].0);
    }
}

#[test]
fn a_thread_takes_over_a_chain_only_when_it_has_none_of_its_own() {
    let (runner, mut matrices) = (Runner::new(SCHEDULE, 1, 1), [[0.0; 300]; 3]);
    let entries = matrices.iter_mut().enumerate().map(|(place, draws)| {
        let task = Task {
            chain: place,
            seed: SEED,
            state: None,
            draws,
        };
        let chain = LiveChain::start(&runner, task, &plain_walk).ok().unwrap();
        let thread = place / 2;
        Entry {
            place,
            thread,
            chain,
        }
    });
    let queue = Queue::new();
    assert_eq!(queue.exchange(1, entries).unwrap().place, 2);
    let taken = queue.exchange(1, []).unwrap();
    assert_eq!((taken.place, taken.thread), (0, 1));
    assert_eq!(queue.exchange(0, [taken]).unwrap().place, 1);
}

#[test]
fn chains_that_change_threads_keep_their_draws_and_their_order() {
    let uneven = |chain: usize, _: &mut Generator| {
        Ok(Walk {
            pause: Duration::from_micros([200, 200, 10][chain]),
            ..Walk::default()
        })
    };
    let chains = run(SCHEDULE, vec![None; 3], 2, uneven, u64::MAX);
    for (chain, (draws, outcome)) in chains.iter().enumerate() {
        assert_eq!(*draws, expected_positions(chain));
        let state = outcome.state.as_ref().unwrap();
        assert_eq!(
            state.values.get("position").unwrap(),
            &draws[draws.len() - 1..]
        );
    }
}

#[test]
fn a_run_cut_anywhere_continues_to_the_same_draws_and_moments() {
    let (_, whole) = run(SCHEDULE, vec![None], 1, plain_walk, u64::MAX).remove(0);
    for end in [0, 5, 10, 12, 13, 14, 400, 909, 910] {
        let cut = Schedule { end, ..SCHEDULE };
        let (head, outcome) = run(cut, vec![None], 1, plain_walk, u64::MAX).remove(0);
        let (tail, outcome) = run(SCHEDULE, vec![outcome.state], 1, plain_walk, u64::MAX).remove(0);
        assert_eq!([head, tail].concat(), expected_positions(0));
        assert_eq!(outcome.state, whole.state);
    }
}

#[test]
fn running_moments_are_those_of_the_kept_sweeps() {
    let (_, outcome) = run(SCHEDULE, vec![None], 1, plain_walk, u64::MAX).remove(0);
    let moments = outcome.state.unwrap().moments;
    assert_eq!(moments.count, 300.0);
    assert!((moments.mean[0] - 461.5).abs() < 1e-9);
    // The squares of 1..=n about their mean sum to n (n^2 - 1) / 12, and these are 3 apart.
    assert!((moments.squares[0] - 9.0 * 300.0 * 89_999.0 / 12.0).abs() < 1e-4);
}

#[test]
fn a_failure_or_a_panic_ends_only_its_own_chain() {
    let factory = |chain, _: &mut Generator| {
        Ok(Walk {
            fails_at: (chain == 0).then_some(20),
            panics_at: (chain == 1).then_some(5),
            ..Walk::default()
        })
    };
    for cores in [1, 2] {
        let chains = run(SCHEDULE, vec![None; 3], cores, factory, u64::MAX);
        assert_eq!(chains[0].0, expected_positions(0)[..3]);
        assert_eq!(chains[0].1.sweeps, 19);
        assert_eq!(
            chains[0].1.failure,
            Some(Failure::new(ErrorKind::Numerical, "planted"))
        );
        let panic = chains[1].1.failure.as_ref().unwrap();
        assert!(panic.message.starts_with("Internal error"));
        assert_eq!(chains[2].0, expected_positions(2));
    }
}

#[test]
fn a_chain_that_cannot_start_stops_the_run_at_once() {
    let factory = |chain, _: &mut Generator| match chain {
        1 => Err(Failure::new(ErrorKind::ImpossibleStart, "bad start")),
        _ => Ok(Walk::default()),
    };
    let chains = run(SCHEDULE, vec![None; 3], 1, factory, u64::MAX);
    assert!(chains.iter().all(|(_, outcome)| outcome.sweeps == 0));
    assert!(!chains[1].1.started && chains[1].1.failure.is_some());
}

#[test]
fn a_stopped_run_leaves_every_chain_advanced_and_able_to_continue() {
    let slow_walk = |_, _: &mut Generator| {
        Ok(Walk {
            pause: Duration::from_millis(1),
            ..Walk::default()
        })
    };
    for cores in [1, 2] {
        let stopped = run(SCHEDULE, vec![None; 3], cores, slow_walk, 150);
        let states = stopped.iter().map(|(_, outcome)| outcome.state.clone());
        let rest = run(SCHEDULE, states.collect(), cores, plain_walk, u64::MAX);
        for (chain, (head, outcome)) in stopped.iter().enumerate() {
            assert!((1..SCHEDULE.end).contains(&outcome.sweeps));
            let joined = [&head[..], &rest[chain].0].concat();
            assert_eq!(joined, expected_positions(chain));
        }
    }
}

fn untuned_walk(_: usize, _: &mut Generator) -> Result<Walk, Failure> {
    Ok(Walk {
        untuned: true,
        ..Walk::default()
    })
}

#[test]
fn a_chain_restored_without_its_tuning_repeats_its_warmup_uncounted() {
    for end in [4, 400] {
        let cut = Schedule { end, ..SCHEDULE };
        let (head, before) = run(cut, vec![None], 1, plain_walk, u64::MAX).remove(0);
        let mut state = before.state.clone().unwrap();
        let (tail, after) = run(SCHEDULE, vec![before.state], 1, untuned_walk, u64::MAX).remove(0);
        assert!(after.retuned && !before.retuned);
        assert_eq!((head.len() + tail.len(), after.sweeps), (300, 910));

        let steps = (0..end.min(10)).map(|_| 2.0 * f64::from(state.generator.next_u32()));
        let position = state.values.get("position").unwrap()[0] + steps.sum::<f64>();
        state.values.put("position", [position]);
        let (expected, _) = run(SCHEDULE, vec![Some(state)], 1, plain_walk, u64::MAX).remove(0);
        assert_eq!(tail, expected);
    }
}

#[test]
fn a_state_is_not_stored_as_tuned_before_it_is() {
    let (_, finished) = run(SCHEDULE, vec![None], 1, plain_walk, u64::MAX).remove(0);
    let (_, idle) = run(SCHEDULE, vec![finished.state], 1, untuned_walk, u64::MAX).remove(0);
    assert!(idle.state.is_none() && idle.failure.is_none());
}
