//! Runs the job that R's `run_here()` describes, with whatever chains an entry point supplies.

mod interrupts;
mod session;
mod states;

pub use interrupts::{STACK_BYTES, abandonable, unless_interrupted};

use crate::values::Fields;
use extendr_api::{Conversions, Length, List, Robj, Strings, list};
use mcmc::runner::{Outcome, Runner, Schedule, Task};
use mcmc::{Chain, ErrorKind, Failure, Generator};
use std::cell::{Cell, OnceCell};
use std::time::Instant;

/// Why a run stopped.
#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Finished,
    Interrupted,
    /// Ctrl-C landed in a callback, so that one chain failed to finish its sweep.
    InterruptedMidSweep,
    OutOfTime,
}

pub struct Job {
    fields: Fields,
    schedule: Schedule,
    columns: Robj,
    running: usize,
    ending: Cell<Ending>,
    /// Set once the chains run, so that [`Job::interrupt`] can reach them.
    runner: OnceCell<Runner>,
}

impl Job {
    pub fn new(job: &Robj) -> Result<Self, Failure> {
        let fields = Fields::new(job)?;
        Ok(Self {
            schedule: Schedule {
                warmup: fields.count("warmup")? as u64,
                first: fields.count("first")?.max(1) as u64,
                thin: fields.count("thin")?.max(1) as u64,
                end: fields.count("end")? as u64,
            },
            columns: fields.get("columns").unwrap_or_default(),
            running: 0,
            ending: Cell::new(Ending::Finished),
            runner: OnceCell::new(),
            fields,
        })
    }

    /// Names the recorded values, of which the last `running` keep only running moments.
    pub fn with_columns(mut self, names: &[String], running: usize) -> Self {
        self.columns = Strings::from_values(names).into();
        self.running = running;
        self
    }

    /// Ends the run as Ctrl-C does. A chain that fails from now on counts as interrupted.
    pub fn interrupt(&self) {
        self.end_as(Ending::InterruptedMidSweep);
    }

    fn end_as(&self, ending: Ending) {
        self.ending.set(ending);
        if let Some(runner) = self.runner.get() {
            runner.stop();
        }
    }

    /// Runs the chains that `factory` builds from a chain's number (from 0) and its generator.
    pub fn run<C: Chain + Send>(
        &self,
        factory: impl Fn(usize, &mut Generator) -> Result<C, Failure> + Sync,
    ) -> Result<Robj, Failure> {
        let cores = self.fields.count("cores")?;
        self.run_with(|runner, tasks, watch| runner.run(tasks, cores, factory, watch))
    }

    /// As [`Job::run`], for chains that call R.
    pub fn run_on_main_thread<C: Chain>(
        &self,
        factory: impl Fn(usize, &mut Generator) -> Result<C, Failure>,
    ) -> Result<Robj, Failure> {
        self.run_with(|runner, tasks, watch| Ok(runner.run_here(tasks, factory, watch)))
    }

    fn run_with(
        &self,
        run: impl FnOnce(&Runner, Vec<Task>, &mut dyn FnMut(u64)) -> Result<Vec<Outcome>, Failure>,
    ) -> Result<Robj, Failure> {
        let stored = self.columns.len() - self.running;
        let new_runner = || Runner::new(self.schedule, stored, self.running);
        let runner = self.runner.get_or_init(new_runner);
        let mut matrices = self.allocate(stored)?;
        let tasks = self.tasks(&mut matrices)?;

        let (started, seconds) = (Instant::now(), self.fields.number("seconds")?);
        let outcomes = run(runner, tasks, &mut |sweeps| {
            if self.ending.get() != Ending::Finished {
                return;
            }
            if session::interrupt_is_pending() || !self.show_progress(sweeps) {
                self.end_as(Ending::Interrupted);
            } else if started.elapsed().as_secs_f64() >= seconds {
                self.end_as(Ending::OutOfTime);
            }
        })?;

        let interrupted = self.ending.get() == Ending::InterruptedMidSweep;
        let chains = outcomes.into_iter().zip(matrices);
        let chains = chains.map(|(mut outcome, draws)| {
            outcome.failure.take_if(|_| interrupted);
            states::outcome_to_list(outcome, draws)
        });
        let ending = match self.ending.get() {
            Ending::Finished => "finished",
            Ending::Interrupted | Ending::InterruptedMidSweep => "interrupted",
            Ending::OutOfTime => "time",
        };
        Ok(list!(
            chains = List::from_values(chains.collect::<Vec<_>>()),
            ending = ending,
            columns = self.columns.clone()
        )
        .into())
    }

    /// R makes the matrices, attributes and all, so that nothing copies them afterwards.
    fn allocate(&self, stored: usize) -> Result<Vec<Robj>, Failure> {
        let allocate = self.fields.get("allocate").unwrap_or_default();
        let answer = session::call(&allocate, &[self.columns.clone(), (stored as f64).into()]);
        let answer = answer
            .ok_or_else(|| Failure::new(ErrorKind::Limit, "R could not allocate the draws."))?;
        match answer.as_list() {
            Some(matrices) => Ok(matrices.values().collect()),
            None => Err(Failure::new(
                ErrorKind::Limit,
                answer.as_str().unwrap_or_default(),
            )),
        }
    }

    fn tasks<'a>(&self, matrices: &'a mut [Robj]) -> Result<Vec<Task<'a>>, Failure> {
        let chains = self.fields.numbers("chains")?;
        let seeds = self.fields.numbers("seeds")?;
        let states = self.fields.items("states")?;
        let task = |(i, matrix): (usize, &'a mut Robj)| {
            Ok(Task {
                chain: chains[i] as usize - 1,
                seed: seeds[i] as i64 as u64,
                state: states::state_from_list(&states[i])?,
                draws: matrix.as_real_slice_mut().unwrap_or_default(),
            })
        };
        matrices.iter_mut().enumerate().map(task).collect()
    }

    /// False if Ctrl-C landed in R's drawing of the bar.
    fn show_progress(&self, sweeps: u64) -> bool {
        let show = |progress| session::call(&progress, &[(sweeps as f64).into()]).is_some();
        self.fields.get("progress").is_none_or(show)
    }
}
