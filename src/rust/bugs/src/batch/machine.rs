//! One chain's memory for a shared [`Program`].

use super::instruction::{Instruction, Program};
use super::{forward, reverse};
use crate::algebra::Scratch;
use distributions::vector::dispatch;
use mcmc::{Differentiable, Failure, Target};

/// Room for the widest instruction's intermediate values.
pub(super) struct Workspace {
    pub first: Vec<f64>,
    pub second: Vec<f64>,
    pub scratch: Scratch,
}

pub struct Machine<'a> {
    program: &'a Program,
    memory: Vec<f64>,
    adjoints: Vec<f64>,
    work: Workspace,
    is_loaded: bool,
}

#[inline(never)]
fn run(instructions: &[Instruction], memory: &mut [f64], work: &mut Workspace) {
    dispatch(
        #[inline(always)]
        || forward::run(instructions, memory, work),
    );
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut memory = vec![0.0; program.memory];
        program
            .constants
            .iter()
            .for_each(|&(address, value)| memory[address as usize] = value);
        let spare = || vec![0.0; program.widest];
        let work = Workspace {
            first: spare(),
            second: spare(),
            scratch: Scratch::default(),
        };
        Self {
            program,
            memory,
            adjoints: Vec::new(),
            work,
            is_loaded: false,
        }
    }

    /// Reads the state, and redoes the prologue if anything that it uses has changed.
    pub fn load(&mut self, state: &[f64]) {
        let mut unchanged = self.is_loaded;
        for (held, &slot) in self.memory[self.program.moving..]
            .iter_mut()
            .zip(&self.program.held)
        {
            unchanged &= held.to_bits() == state[slot as usize].to_bits();
            *held = state[slot as usize];
        }
        if !unchanged {
            run(&self.program.prologue, &mut self.memory, &mut self.work);
            self.is_loaded = true;
        }
    }

    pub fn moving(&mut self) -> &mut [f64] {
        &mut self.memory[..self.program.moving]
    }

    pub fn run(&mut self) {
        run(&self.program.body, &mut self.memory, &mut self.work);
    }

    pub fn outputs(&self) -> impl Iterator<Item = f64> + '_ {
        self.program
            .outputs
            .iter()
            .map(|&address| self.memory[address as usize])
    }
}

/// The first output as a log density of the moving inputs. Whatever is not finite is a rejection.
impl Target for Machine<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.moving().copy_from_slice(x);
        self.run();
        Ok(self
            .outputs()
            .next()
            .filter(|value| value.is_finite())
            .unwrap_or(f64::NEG_INFINITY))
    }
}

impl Differentiable for Machine<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let value = self.log_density(x)?;
        if value == f64::NEG_INFINITY {
            return Ok(value);
        }
        let Self {
            program,
            memory,
            adjoints,
            work,
            ..
        } = self;
        adjoints.resize(program.memory, 0.0);
        adjoints[..program.moving].fill(0.0);
        adjoints[program.body_start..].fill(0.0);
        adjoints[program.outputs[0] as usize] = 1.0;
        dispatch(
            #[inline(always)]
            || reverse::run(&program.body, memory, adjoints, work),
        );
        // Any finite field keeps Hamiltonian moves exact, so an overflowed slope need not reject.
        for (slope, &adjoint) in gradient.iter_mut().zip(adjoints.iter()) {
            *slope = if adjoint.is_finite() { adjoint } else { 0.0 };
        }
        Ok(value)
    }
}
