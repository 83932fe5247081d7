//! One chain's memory for a shared [`Program`].

use super::instruction::{Address, Instruction, Program, Reduction, Tile};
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
        store(&program.constants, &mut memory);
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

    /// The gradient of the outputs' sum with these weights, where the program last ran.
    pub fn pull_back(&mut self, weights: impl IntoIterator<Item = f64>, gradient: &mut [f64]) {
        self.seed(weights);
        self.reverse_body(gradient);
    }

    fn seed(&mut self, weights: impl IntoIterator<Item = f64>) {
        let (program, adjoints) = (self.program, &mut self.adjoints);
        adjoints.resize(program.memory, 0.0);
        adjoints[..program.moving].fill(0.0);
        adjoints[program.body_start..program.tile_start].fill(0.0);
        for (&output, weight) in program.outputs.iter().zip(weights) {
            adjoints[output as usize] += weight;
        }
    }

    fn reverse_body(&mut self, gradient: &mut [f64]) {
        self.reverse(None, &self.program.body);
        // Any finite field keeps Hamiltonian moves exact, so an overflowed slope need not reject.
        for (slope, &adjoint) in gradient.iter_mut().zip(&self.adjoints) {
            *slope = if adjoint.is_finite() { adjoint } else { 0.0 };
        }
    }

    #[inline(never)]
    fn reverse(&mut self, total: Option<&Reduction>, instructions: &[Instruction]) {
        dispatch(
            #[inline(always)]
            || {
                if let Some(total) = total {
                    reverse::reduce(total, 1.0, &mut self.adjoints);
                }
                reverse::run(
                    instructions,
                    &self.memory,
                    &mut self.adjoints,
                    &mut self.work,
                )
            },
        );
    }

    fn run_tile(&mut self, tile: &Tile) -> f64 {
        store(&tile.constants, &mut self.memory);
        run(&tile.instructions, &mut self.memory, &mut self.work);
        dispatch(
            #[inline(always)]
            || forward::reduce(&tile.total, &self.memory),
        )
    }

    /// The first output at `x`, before any tiles.
    fn run_at(&mut self, x: &[f64]) -> f64 {
        self.moving().copy_from_slice(x);
        self.run();
        self.memory[self.program.outputs[0] as usize]
    }
}

fn store(constants: &[(Address, f64)], memory: &mut [f64]) {
    for &(address, value) in constants {
        memory[address as usize] = value;
    }
}

fn finite_or_rejected(value: f64) -> f64 {
    if value.is_finite() {
        value
    } else {
        f64::NEG_INFINITY
    }
}

/// The first output as a log density of the moving inputs. Whatever is not finite is a rejection.
impl Target for Machine<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        let mut value = self.run_at(x);
        for tile in &self.program.tiles {
            value += self.run_tile(tile);
        }
        Ok(finite_or_rejected(value))
    }
}

impl Differentiable for Machine<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let (program, mut value) = (self.program, self.run_at(x));
        self.seed([1.0]);
        for tile in &program.tiles {
            value += self.run_tile(tile);
            self.adjoints[program.tile_start..tile.end].fill(0.0);
            self.reverse(Some(&tile.total), &tile.instructions);
        }
        if value.is_finite() {
            self.reverse_body(gradient);
        }
        Ok(finite_or_rejected(value))
    }
}
