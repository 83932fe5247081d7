//! One step of the plan, with one chain's memory and tuning for it.

use super::block::Block;
use super::slice::Lockstep;
use crate::batch::Machine;
use crate::plan::steps::{Kind, Step, Work};
use crate::start::modes::Landscape;
use mcmc::block::{Activity, Section};
use mcmc::temper::{Crossing, Temper};
use mcmc::{Failure, Generator, Snapshot, Sweep, Target};
use rand::RngExt;

enum Kernel<'a> {
    Block(Box<Block>),
    Slice(Lockstep<'a>),
    Draw,
}

pub struct Update<'a> {
    step: &'a Step,
    machine: Machine<'a>,
    kernel: Kernel<'a>,
    position: Vec<f64>,
    /// Sweeps since warm-up, and runs of the program in them. A block kernel keeps its own count.
    counts: [f64; 2],
}

/// A key for the draws in a program: a whole number that a double holds exactly.
pub fn draw_key(rng: &mut Generator) -> f64 {
    (rng.random::<u64>() >> 11) as f64
}

impl<'a> Update<'a> {
    pub fn new(step: &'a Step) -> Self {
        let kernel = match &step.kind {
            Kind::Block { shape, .. } => Kernel::Block(Box::new(Block::new(*shape))),
            Kind::Slice(supports) => Kernel::Slice(Lockstep::new(supports)),
            Kind::Draw => Kernel::Draw,
        };
        Self {
            step,
            counts: [0.0; 2],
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
            step,
            machine,
            kernel,
            position,
            counts,
        } = self;
        let slots = &step.slots;
        machine.load(state);
        position
            .iter_mut()
            .zip(slots)
            .for_each(|(x, &slot)| *x = state[slot]);
        let runs = match kernel {
            Kernel::Block(block) => block.update(rng, position, machine, sweep).map(|()| 0)?,
            Kernel::Slice(lockstep) => lockstep.update(rng, position, machine, sweep),
            Kernel::Draw => {
                machine.moving()[0] = draw_key(rng);
                machine.run();
                position
                    .iter_mut()
                    .zip(machine.outputs())
                    .for_each(|(x, draw)| *x = draw);
                1
            }
        };
        if !sweep.is_warmup() {
            *counts = [counts[0] + 1.0, counts[1] + f64::from(runs)];
        }
        position
            .iter()
            .zip(slots)
            .for_each(|(&x, &slot)| state[slot] = x);
        Ok(())
    }

    /// Writes [`Lockstep::room`] into the slots that this step slices.
    pub fn measure_room(&mut self, state: &[f64], scales: &mut [f64]) {
        if let Kernel::Slice(lockstep) = &self.kernel {
            let position: Vec<f64> = self.step.slots.iter().map(|&slot| state[slot]).collect();
            self.machine.load(state);
            let room = lockstep.room(&position, &mut self.machine);
            (self.step.slots.iter().zip(room)).for_each(|(&slot, scale)| scales[slot] = scale);
        }
    }

    /// Takes over the modes that the same step had, with new tuning.
    pub fn take_modes_of(&mut self, old: &Update) {
        if let (Kernel::Block(block), Some(crossing)) = (&mut self.kernel, old.crossing()) {
            block.cross_with(crossing.afresh());
        }
    }

    /// Puts a block in one of a landscape's modes, if it has any, ready to cross to the others.
    pub fn enter(
        &mut self,
        landscape: &Landscape,
        temper: Temper,
        state: &mut [f64],
        rng: &mut Generator,
    ) -> Result<(), Failure> {
        let Kernel::Block(block) = &mut self.kernel else {
            return Ok(());
        };
        block.prepare(landscape, temper);
        self.machine.load(state);
        let section = &mut Section::new(
            &mut self.machine,
            landscape.places.clone(),
            landscape.base.clone(),
        );
        if let Some(start) = landscape.found.start(rng, section)? {
            for (&slot, x) in self.step.slots.iter().zip(landscape.position(&start)) {
                state[slot] = x;
            }
        }
        Ok(())
    }

    pub fn crossing(&self) -> Option<&Crossing> {
        match &self.kernel {
            Kernel::Block(block) => block.crossing.as_ref(),
            Kernel::Slice(_) | Kernel::Draw => None,
        }
    }

    /// The log density of a block, and zero for any other step.
    pub fn height(&mut self, state: &[f64]) -> f64 {
        if !matches!(self.kernel, Kernel::Block(_)) {
            return 0.0;
        }
        self.machine.load(state);
        for (x, &slot) in self.position.iter_mut().zip(&self.step.slots) {
            *x = state[slot];
        }
        self.machine.log_density(&self.position).unwrap_or(f64::NAN)
    }

    /// The slots of the counts that this step slices, and that have no possible neighbour.
    pub fn hemmed_in(&self, state: &[f64]) -> Vec<usize> {
        let Kernel::Slice(lockstep) = &self.kernel else {
            return Vec::new();
        };
        let (mut machine, slots) = (Machine::new(&self.step.program), &self.step.slots);
        machine.load(state);
        let position: Vec<f64> = slots.iter().map(|&slot| state[slot]).collect();
        lockstep
            .hemmed_in(&position, &mut machine)
            .map(|at| slots[at])
            .collect()
    }

    pub fn work(&self) -> Work {
        let counted = Activity {
            sweeps: self.counts[0] as u64,
            acceptance: 1.0,
            gradients: 0,
            operations: self.counts[1] * self.step.program.cost(),
            divergences: 0,
        };
        let (method, activity) = match &self.kernel {
            Kernel::Block(block) => (block.kernel.main_move().name(), block.kernel.activity()),
            Kernel::Slice(_) => ("slice sampling, one value at a time", counted),
            Kernel::Draw => ("exact draws", counted),
        };
        Work {
            modes: self
                .crossing()
                .map_or(1, |crossing| crossing.jumps().modes().len().max(1)),
            rungs: self
                .crossing()
                .and_then(Crossing::tempering)
                .map_or(0, |own| own.ladder().rungs()),
            slots: self.step.slots.clone(),
            method,
            activity,
            is_differenced: activity.gradients > 0 && self.step.program.is_differenced(),
        }
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        match &self.kernel {
            Kernel::Block(block) => return block.save(prefix, snapshot),
            Kernel::Slice(lockstep) => lockstep.save(prefix, snapshot),
            Kernel::Draw => {}
        }
        snapshot.put(format!("{prefix}counts"), self.counts);
    }

    pub fn restore(
        &mut self,
        prefix: &str,
        snapshot: &Snapshot,
        temper: Temper,
    ) -> Result<(), Failure> {
        // Format 1 has no counts.
        if let Ok(&[sweeps, runs]) = snapshot.get(&format!("{prefix}counts")) {
            self.counts = [sweeps, runs];
        }
        match &mut self.kernel {
            Kernel::Block(block) => block.restore(prefix, snapshot, temper),
            Kernel::Slice(lockstep) => lockstep.restore(prefix, snapshot),
            Kernel::Draw => Ok(()),
        }
    }
}
