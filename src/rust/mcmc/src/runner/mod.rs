//! Runs chains: threads, seeding, warm-up, thinning, progress, interrupts and resuming.
//!
//! The clock decides only when a chain has its turn, never what it draws.

pub mod journal;
mod live;
mod moments;
mod panics;
mod queue;
mod recorder;
mod schedule;
mod streams;
#[cfg(test)]
mod tests;

pub use moments::Moments;
pub use panics::catch_panic;
pub use schedule::Schedule;
pub use streams::generator;

use crate::{Chain, ErrorKind, Failure, Generator, Snapshot};
use live::LiveChain;
use queue::{Entry, Queue};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// How often the caller's `watch` function hears of the run.
const WATCH_INTERVAL: Duration = Duration::from_millis(50);

/// As much as a main thread has, so that a chain runs wherever it is put.
const STACK_BYTES: usize = 8 << 20;

/// Everything needed to continue a chain.
#[derive(Clone, Debug, PartialEq)]
pub struct ChainState {
    pub sweeps: u64,
    pub generator: Generator,
    pub values: Snapshot,
    pub moments: Moments,
}

/// One chain's share of a run.
pub struct Task<'a> {
    /// The chain's number, from 0.
    pub chain: usize,
    pub seed: u64,
    /// `None` starts the chain afresh.
    pub state: Option<ChainState>,
    /// A column-major matrix, with a row for each draw that the schedule has left to keep.
    pub draws: &'a mut [f64],
}

/// How a chain ended.
#[derive(Debug, Default)]
pub struct Outcome {
    /// How many rows of the task's matrix were filled.
    pub rows: usize,
    /// How many sweeps the chain has completed in its life.
    pub sweeps: u64,
    /// `None` if the chain never started, or stopped within a sweep or a repeated warm-up.
    pub state: Option<ChainState>,
    pub report: Snapshot,
    pub failure: Option<Failure>,
    pub started: bool,
    /// Whether it repeated warm-up sweeps, because its stored tuning was of no use.
    pub retuned: bool,
}

/// What the chains of one run share.
pub struct Runner {
    schedule: Schedule,
    /// How many leading values of a draw are stored. The rest keep running moments only.
    stored: usize,
    running: usize,
    stopped: AtomicBool,
    sweeps_done: AtomicU64,
}

impl Runner {
    pub fn new(schedule: Schedule, stored: usize, running: usize) -> Self {
        Self {
            schedule,
            stored,
            running,
            stopped: AtomicBool::new(false),
            sweeps_done: AtomicU64::new(0),
        }
    }

    /// Asks every chain to stop after its current sweep.
    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    fn is_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// Runs the tasks on up to `cores` threads, and returns their outcomes in order.
    ///
    /// `watch` is called now and then on the calling thread, with the number of sweeps done.
    pub fn run<C: Chain + Send>(
        &self,
        tasks: Vec<Task>,
        cores: usize,
        factory: impl Fn(usize, &mut Generator) -> Result<C, Failure> + Sync,
        mut watch: impl FnMut(u64),
    ) -> Result<Vec<Outcome>, Failure> {
        let threads = cores.min(tasks.len());
        if threads <= 1 {
            return Ok(self.run_here(tasks, factory, watch));
        }
        let queue = &Queue::new();
        thread::scope(|scope| {
            // Nothing is sent. The channel closes, and wakes this thread, as the last worker ends.
            let (alive, all_ended) = mpsc::channel::<()>();
            let mut tasks = tasks.into_iter().enumerate();
            let mut workers = Vec::new();
            for threads_left in (1..=threads).rev() {
                let count = tasks.len().div_ceil(threads_left);
                let share: Vec<_> = tasks.by_ref().take(count).collect();
                let (alive, factory) = (alive.clone(), &factory);
                let worker = thread::Builder::new().stack_size(STACK_BYTES);
                let worker = worker.spawn_scoped(scope, move || {
                    let _alive = alive;
                    self.take_turns((queue, threads_left), share, factory, &mut || ())
                });
                workers.push(worker.map_err(|error| {
                    self.stop();
                    Failure::new(
                        ErrorKind::Limit,
                        format!("No thread could start ({error}). Lower `cores`."),
                    )
                })?);
            }
            drop(alive);
            while all_ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                watch(self.sweeps_done.load(Relaxed));
            }
            let mut outcomes = Vec::new();
            for worker in workers {
                outcomes.extend(worker.join().map_err(panics::to_failure)?);
            }
            Ok(in_order(outcomes))
        })
    }

    /// As [`Runner::run`], on the calling thread alone.
    pub fn run_here<C: Chain>(
        &self,
        tasks: Vec<Task>,
        factory: impl Fn(usize, &mut Generator) -> Result<C, Failure>,
        mut watch: impl FnMut(u64),
    ) -> Vec<Outcome> {
        let mut watched = Instant::now();
        let tasks = tasks.into_iter().enumerate().collect();
        in_order(
            self.take_turns((&Queue::new(), 0), tasks, &factory, &mut || {
                if watched.elapsed() >= WATCH_INTERVAL {
                    watch(self.sweeps_done.load(Relaxed));
                    watched = Instant::now();
                }
            }),
        )
    }

    /// One thread's work. Tasks and outcomes come with their places in the run.
    fn take_turns<'a, C: Chain>(
        &'a self,
        (queue, thread): (&Queue<'a, C>, usize),
        tasks: Vec<(usize, Task<'a>)>,
        factory: &impl Fn(usize, &mut Generator) -> Result<C, Failure>,
        between_turns: &mut dyn FnMut(),
    ) -> Vec<(usize, Outcome)> {
        let (mut held, mut outcomes) = (Vec::new(), Vec::new());
        for (place, task) in tasks {
            match LiveChain::start(self, task, factory) {
                Ok(chain) => held.push(Entry {
                    place,
                    thread,
                    chain,
                }),
                Err(outcome) => outcomes.push((place, *outcome)),
            }
            between_turns();
        }
        while let Some(mut next) = queue.exchange(thread, held.drain(..)) {
            let goes_on = |chain: &LiveChain<C>| chain.has_work() && !self.is_stopped();
            if goes_on(&next.chain) {
                self.sweeps_done.fetch_add(next.chain.take_turn(), Relaxed);
                between_turns();
            }
            if goes_on(&next.chain) {
                held.push(next);
            } else {
                outcomes.push((next.place, next.chain.finish()));
            }
        }
        outcomes
    }
}

fn in_order(mut outcomes: Vec<(usize, Outcome)>) -> Vec<Outcome> {
    outcomes.sort_by_key(|outcome| outcome.0);
    outcomes.into_iter().map(|outcome| outcome.1).collect()
}
