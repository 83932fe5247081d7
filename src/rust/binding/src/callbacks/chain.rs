//! A chain whose sweep is a list of steps on the user's R functions.

use super::host::Host;
use super::state::State;
use super::step::{Known, Step};
use crate::values::Fields;
use mcmc::{Chain, Failure, Generator, Snapshot, Sweep};
use rand::RngExt;

pub struct CallbackChain<'a> {
    host: &'a Host<'a>,
    number: usize,
    /// The seed of the chain's own stream of R's generator.
    r_seed: u32,
    state: State,
    known: Known,
    steps: Vec<Step>,
    is_tuned: bool,
    random_scan: bool,
    /// The places in the state of the values that are recorded.
    monitored: Vec<usize>,
}

impl<'a> CallbackChain<'a> {
    pub fn new(
        sampler: &Fields,
        host: &'a Host<'a>,
        number: usize,
        rng: &mut Generator,
    ) -> Result<Self, Failure> {
        let state = State::new(sampler, number)?;
        let inits = sampler.items("inits")?;
        let steps = sampler.items("steps")?.into_iter();
        let steps = steps.map(|step| Step::new(&Fields::new(&step)?, &state, &inits));
        let monitored = sampler.numbers("monitored")?.iter();
        Ok(Self {
            host,
            number,
            r_seed: rng.random(),
            known: None,
            steps: steps.collect::<Result<_, _>>()?,
            is_tuned: true,
            state,
            random_scan: sampler.flag("random_scan")?,
            monitored: monitored.map(|&place| place as usize - 1).collect(),
        })
    }
}

fn step_name(index: usize) -> String {
    format!("step{}", index + 1)
}

impl Chain for CallbackChain<'_> {
    fn width(&self) -> usize {
        self.monitored.len()
    }

    fn sweep(&mut self, rng: &mut Generator, sweep: Sweep) -> Result<(), Failure> {
        self.host.activate(self.number, self.r_seed)?;
        for turn in 0..self.steps.len() {
            let index = match self.random_scan {
                true => rng.random_range(0..self.steps.len()),
                false => turn,
            };
            let step = &mut self.steps[index];
            self.known = step.update(rng, self.host, &mut self.state, self.known, sweep)?;
        }
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        for (cell, &place) in row.iter_mut().zip(&self.monitored) {
            *cell = self.state.values()[place];
        }
        Ok(())
    }

    fn save(&self, snapshot: &mut Snapshot) {
        snapshot.put("values", self.state.values());
        let known = self
            .known
            .map(|(density, value)| vec![density as f64, value]);
        snapshot.put("known", known.unwrap_or_default());
        for (index, step) in self.steps.iter().enumerate() {
            step.save(&step_name(index), snapshot);
        }
    }

    fn restore(&mut self, snapshot: &Snapshot) -> Result<(), Failure> {
        snapshot.read("values", self.state.values_mut())?;
        self.known = match *snapshot.get("known")? {
            [density, value] => Some((density as usize, value)),
            _ => None,
        };
        let mut steps = self.steps.iter_mut().enumerate();
        self.is_tuned =
            steps.all(|(index, step)| step.restore(&step_name(index), snapshot).is_ok());
        Ok(())
    }

    fn is_tuned(&self) -> bool {
        self.is_tuned
    }

    fn report(&self, figures: &mut Snapshot) {
        for (index, step) in self.steps.iter().enumerate() {
            step.report(&step_name(index), figures);
        }
    }
}
