//! One step of the plan, with one chain's memory and tuning for it.

use super::slice::Lockstep;
use crate::batch::Machine;
use crate::plan::steps::{Kind, Step};
use mcmc::block::BlockKernel;
use mcmc::{Failure, Generator, Snapshot, Sweep};
use rand::RngExt;

enum Kernel<'a> {
    Block(Box<BlockKernel>),
    Slice(Lockstep<'a>),
    Draw,
}

pub struct Update<'a> {
    slots: &'a [usize],
    machine: Machine<'a>,
    kernel: Kernel<'a>,
    position: Vec<f64>,
}

/// A key for the draws in a program: a whole number that a double holds exactly.
pub fn draw_key(rng: &mut Generator) -> f64 {
    (rng.random::<u64>() >> 11) as f64
}

impl<'a> Update<'a> {
    pub fn new(step: &'a Step) -> Self {
        let kernel = match &step.kind {
            Kind::Block(shape) => Kernel::Block(Box::new(BlockKernel::new(*shape))),
            Kind::Slice(supports) => Kernel::Slice(Lockstep::new(supports)),
            Kind::Draw => Kernel::Draw,
        };
        Self {
            slots: &step.slots,
            machine: Machine::new(&step.program),
            kernel,
            position: vec![0.0; step.slots.len()],
        }
    }

    pub fn run(
        &mut self,
        rng: &mut Generator,
        state: &mut [f64],
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let Self {
            slots,
            machine,
            kernel,
            position,
        } = self;
        machine.load(state);
        position
            .iter_mut()
            .zip(*slots)
            .for_each(|(x, &slot)| *x = state[slot]);
        match kernel {
            Kernel::Block(block) => block.update(rng, position, machine, sweep)?,
            Kernel::Slice(lockstep) => lockstep.update(rng, position, machine, sweep),
            Kernel::Draw => {
                machine.moving()[0] = draw_key(rng);
                machine.run();
                position
                    .iter_mut()
                    .zip(machine.outputs())
                    .for_each(|(x, draw)| *x = draw);
            }
        }
        position
            .iter()
            .zip(*slots)
            .for_each(|(&x, &slot)| state[slot] = x);
        Ok(())
    }

    /// Writes [`Lockstep::room`] into the slots that this step slices.
    pub fn measure_room(&mut self, state: &[f64], scales: &mut [f64]) {
        if let Kernel::Slice(lockstep) = &self.kernel {
            let position: Vec<f64> = self.slots.iter().map(|&slot| state[slot]).collect();
            self.machine.load(state);
            let room = lockstep.room(&position, &mut self.machine);
            (self.slots.iter().zip(room)).for_each(|(&slot, scale)| scales[slot] = scale);
        }
    }

    pub fn divergences(&self) -> u64 {
        if let Kernel::Block(block) = &self.kernel {
            block.divergences()
        } else {
            0
        }
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        match &self.kernel {
            Kernel::Block(block) => block.save(prefix, snapshot),
            Kernel::Slice(lockstep) => lockstep.save(prefix, snapshot),
            Kernel::Draw => {}
        }
    }

    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        match &mut self.kernel {
            Kernel::Block(block) => block.restore(prefix, snapshot),
            Kernel::Slice(lockstep) => lockstep.restore(prefix, snapshot),
            Kernel::Draw => Ok(()),
        }
    }
}
