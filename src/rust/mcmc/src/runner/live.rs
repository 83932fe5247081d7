//! One chain while it runs.

use super::recorder::Recorder;
use super::{ChainState, Moments, Outcome, Runner, Task, catch_panic, generator};
use crate::{Chain, Failure, Generator, Snapshot, Sweep};
use std::ops::Range;
use std::time::{Duration, Instant};

/// Long enough that changing chains does not churn the cache, short enough to feel instant.
const TURN: Duration = Duration::from_millis(25);

/// Reading the clock costs as much as the cheapest sweep, so it is read about this often.
const GLANCE: Duration = Duration::from_micros(50);

pub(super) struct LiveChain<'a, C> {
    runner: &'a Runner,
    chain: C,
    generator: Generator,
    sweeps: u64,
    /// The warm-up sweeps that a chain restored without its tuning has yet to repeat.
    repeats: Range<u64>,
    recorder: Recorder<'a>,
    failure: Option<Failure>,
}

impl<'a, C: Chain> LiveChain<'a, C> {
    /// A chain that cannot start stops the run, since no work is lost by saying so at once.
    pub fn start(
        runner: &'a Runner,
        task: Task<'a>,
        factory: &impl Fn(usize, &mut Generator) -> Result<C, Failure>,
    ) -> Result<Self, Box<Outcome>> {
        if runner.is_stopped() {
            return Err(Box::new(Outcome {
                sweeps: task.state.as_ref().map_or(0, |state| state.sweeps),
                state: task.state,
                ..Outcome::default()
            }));
        }
        catch_panic(|| Self::build(runner, task, factory)).map_err(|failure| {
            runner.stop();
            Box::new(Outcome {
                failure: Some(failure),
                ..Outcome::default()
            })
        })
    }

    fn build(
        runner: &'a Runner,
        task: Task<'a>,
        factory: &impl Fn(usize, &mut Generator) -> Result<C, Failure>,
    ) -> Result<Self, Failure> {
        let mut generator = generator(task.seed, task.chain);
        let mut chain = factory(task.chain, &mut generator)?;
        assert_eq!(chain.width(), runner.stored + runner.running, "columns");
        let (mut sweeps, mut moments) = (0, Moments::default());
        if let Some(state) = task.state {
            chain.restore(&state.values)?;
            (sweeps, generator, moments) = (state.sweeps, state.generator, state.moments);
        }
        let untuned = if chain.is_tuned() { 0 } else { sweeps };
        let rows = runner.schedule.rows_after(sweeps);
        let moments = moments.of_width(runner.running)?;
        Ok(Self {
            runner,
            chain,
            generator,
            sweeps,
            repeats: 0..untuned.min(runner.schedule.warmup),
            recorder: Recorder::new(task.draws, rows, runner.stored, moments),
            failure: None,
        })
    }

    pub fn sweeps(&self) -> u64 {
        self.sweeps
    }

    pub fn has_work(&self) -> bool {
        self.failure.is_none() && self.sweeps < self.runner.schedule.end
    }

    /// Sweeps for one turn, and returns how many sweeps that was.
    pub fn take_turn(&mut self) -> u64 {
        let before = self.sweeps;
        self.failure = catch_panic(|| self.sweep_for_a_turn()).err();
        self.sweeps - before
    }

    fn sweep_for_a_turn(&mut self) -> Result<(), Failure> {
        let started = Instant::now();
        while !self.repeats.is_empty() {
            self.sweep(self.repeats.start)?;
            self.repeats.start += 1;
            if started.elapsed() >= TURN || self.runner.is_stopped() {
                return Ok(());
            }
        }
        let (mut stride, mut elapsed) = (1, Duration::ZERO);
        while elapsed < TURN && self.has_work() && !self.runner.is_stopped() {
            self.sweep_until(self.runner.schedule.end.min(self.sweeps + stride))?;
            let previous = std::mem::replace(&mut elapsed, started.elapsed());
            stride = if elapsed - previous < GLANCE {
                stride * 2
            } else {
                stride.div_ceil(2)
            };
        }
        Ok(())
    }

    fn sweep_until(&mut self, end: u64) -> Result<(), Failure> {
        let schedule = self.runner.schedule;
        let mut next_kept = schedule.next_kept(self.sweeps);
        while self.sweeps < end {
            self.sweep(self.sweeps)?;
            if self.sweeps + 1 == next_kept {
                self.recorder.record(&mut self.chain)?;
                next_kept += schedule.thin;
            }
            self.sweeps += 1;
        }
        Ok(())
    }

    #[inline]
    fn sweep(&mut self, index: u64) -> Result<(), Failure> {
        let warmup = self.runner.schedule.warmup;
        let sweep = Sweep { index, warmup };
        self.chain.sweep(&mut self.generator, sweep)
    }

    pub fn finish(self) -> Outcome {
        let (rows, moments) = self.recorder.finish();
        let mut outcome = Outcome {
            rows,
            sweeps: self.sweeps,
            failure: self.failure,
            started: true,
            retuned: self.repeats.start > 0,
            ..Outcome::default()
        };
        if outcome.failure.is_none() && self.repeats.is_empty() {
            let mut values = Snapshot::default();
            self.chain.save(&mut values);
            self.chain.report(&mut outcome.report);
            outcome.state = Some(ChainState {
                sweeps: self.sweeps,
                generator: self.generator,
                values,
                moments,
            });
        }
        outcome
    }
}
