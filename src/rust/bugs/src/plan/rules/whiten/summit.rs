//! Climbs the log density, to find where its stand-in should be expanded. It is compiled once.

use super::conditionals::Conditionals;
use crate::batch::{Machine, Program};
use crate::plan::problem::Problem;
use mcmc::block::{Section, maximise};
use mcmc::{Differentiable, Failure, Target};

/// A climb ends once its steps gain less than this in log density.
const LEAST_GAIN: f64 = 1e-5;

/// The log density, in all the free continuous slots.
pub struct Terrain {
    slots: Vec<usize>,
    program: Program,
}

impl Terrain {
    pub fn new(problem: &mut Problem) -> Self {
        let slots = problem.free_slots(false);
        let nodes = problem.nodes(&slots);
        let program = Program::density(problem.graph, &nodes, problem.log_density.clone());
        Self { slots, program }
    }

    /// Moves some slots of the state uphill. `None` if the density there is zero.
    pub fn climb(&self, slots: &[usize], state: &mut [f64]) -> Option<()> {
        let machine = &mut self.machine(state);
        self.ascend(&mut self.section(machine, slots, state), slots, state)
    }

    /// Moves the leading slots up the Laplace approximation to their marginal density, and the
    /// effects to their mode under it.
    pub fn climb_marginal(
        &self,
        problem: &mut Problem,
        effects: &Conditionals,
        leading: &[usize],
        state: &mut [f64],
    ) -> Option<()> {
        let outputs = effects.volume_and_mode(problem.graph);
        let program = Program::new(problem.graph, &problem.nodes(leading), &outputs);
        let (mut mode, all) = (Machine::new(&program), [leading, &effects.slots].concat());
        mode.load(state);
        let machine = &mut self.machine(state);
        let mut marginal = Marginal {
            mode,
            joint: self.section(machine, &all, state),
            slopes: vec![0.0; all.len()],
        };
        self.ascend(&mut marginal, leading, state)?;
        let top: Vec<f64> = leading.iter().map(|&slot| state[slot]).collect();
        marginal.mode.log_density(&top).ok()?;
        for (&slot, value) in effects.slots.iter().zip(marginal.mode.outputs().skip(1)) {
            state[slot] = value;
        }
        Some(())
    }

    fn machine(&self, state: &[f64]) -> Machine<'_> {
        let mut machine = Machine::new(&self.program);
        machine.load(state);
        machine
    }

    fn section<'a>(&self, machine: &'a mut Machine, slots: &[usize], state: &[f64]) -> Section<'a> {
        let place = |slot: &usize| self.slots.partition_point(|other| other < slot);
        let point = self.slots.iter().map(|&slot| state[slot]).collect();
        Section::new(machine, slots.iter().map(place).collect(), point)
    }

    fn ascend(
        &self,
        target: &mut impl Differentiable,
        slots: &[usize],
        state: &mut [f64],
    ) -> Option<()> {
        let mut position: Vec<f64> = slots.iter().map(|&slot| state[slot]).collect();
        let iterations = (3e7 / self.program.cost()).clamp(40.0, 300.0) as usize;
        maximise(&mut position, target, iterations, LEAST_GAIN)
            .ok()
            .filter(|top| top.is_finite())?;
        for (&slot, value) in slots.iter().zip(position) {
            state[slot] = value;
        }
        Some(())
    }
}

/// The log density with the effects at their mode, plus their log volume.
struct Marginal<'a> {
    mode: Machine<'a>,
    /// In the leading coordinates, and then the effects.
    joint: Section<'a>,
    slopes: Vec<f64>,
}

impl Target for Marginal<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.log_density_and_gradient(x, &mut [])
    }
}

impl Differentiable for Marginal<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let volume = self.mode.log_density(x)?;
        let point: Vec<f64> = (x.iter().copied().chain(self.mode.outputs().skip(1))).collect();
        let height = (self.joint).log_density_and_gradient(&point, &mut self.slopes)?;
        let (direct, through_effects) = self.slopes.split_at(x.len());
        let weights = std::iter::once(1.0).chain(through_effects.iter().copied());
        self.mode.pull_back(weights, gradient);
        for (slope, direct) in gradient.iter_mut().zip(direct) {
            *slope += direct;
        }
        Ok(volume + height)
    }
}
