//! A block's kernel, with what carries it between modes where it has several.

use crate::batch::Machine;
use crate::start::modes::Landscape;
use mcmc::block::{BlockKernel, Shape};
use mcmc::temper::{Crossing, Temper};
use mcmc::{Failure, Generator, Snapshot, Sweep};

pub struct Block {
    pub kernel: BlockKernel,
    pub crossing: Option<Crossing>,
    shape: Shape,
}

impl Block {
    pub fn new(shape: Shape) -> Self {
        Self {
            kernel: BlockKernel::new(shape),
            crossing: None,
            shape,
        }
    }

    /// Starts afresh, with the means to cross this landscape if it calls for any.
    pub fn prepare(&mut self, landscape: &Landscape, temper: Temper) {
        let (modes, is_cheap) = (landscape.modes(), Crossing::is_cheap(&self.shape));
        let temper = match temper {
            // A ladder would cross between the images too.
            Temper::IfNeeded if !landscape.mirrored.is_empty() => Temper::Never,

            Temper::IfNeeded if landscape.is_rugged && is_cheap => Temper::Always,
            _ => temper,
        };
        let may_temper = match temper {
            Temper::Never => false,
            Temper::IfNeeded => is_cheap && !modes.is_empty(),
            Temper::Always => self.shape.fixed,
        };
        if modes.len() > 1 || may_temper {
            self.cross_with(Crossing::new(
                self.shape,
                temper,
                landscape.reach.clone(),
                modes.to_vec(),
            ));
        }
    }

    pub fn cross_with(&mut self, crossing: Crossing) {
        self.kernel = BlockKernel::new(crossing.local_shape());
        self.crossing = Some(crossing);
    }

    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        machine: &mut Machine,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let is_needed = |crossing: &&mut Crossing| sweep.is_warmup() || !crossing.is_idle();
        let Some(crossing) = self.crossing.as_mut().filter(is_needed) else {
            return self.kernel.update(rng, position, machine, sweep);
        };
        (crossing.jumps()).within(rng, position, machine, |rng, x, mode| {
            self.kernel.update(rng, x, mode, sweep)
        })?;
        if crossing.update(rng, position, machine, sweep)? {
            self.kernel.forget_position();
        }
        Ok(())
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        self.kernel.save(prefix, snapshot);
        if let Some(crossing) = &self.crossing {
            let (temper, reach) = crossing.settings();
            let is_forced = f64::from(temper == Temper::Always);
            snapshot.put(format!("{prefix}crossing"), [&[is_forced], reach].concat());
            crossing.save(&format!("{prefix}crossing."), snapshot);
        }
    }

    pub fn restore(
        &mut self,
        prefix: &str,
        snapshot: &Snapshot,
        temper: Temper,
    ) -> Result<(), Failure> {
        let name = format!("{prefix}crossing");
        if snapshot.get(&name).is_ok() {
            let mut numbers = vec![0.0; 1 + self.shape.dimension];
            snapshot.read(&name, &mut numbers)?;
            let temper = if numbers.remove(0) == 1.0 {
                Temper::Always
            } else {
                temper
            };
            let mut crossing = Crossing::new(self.shape, temper, numbers, Vec::new());
            crossing.restore(&format!("{name}."), snapshot)?;
            self.cross_with(crossing);
        }
        self.kernel.restore(prefix, snapshot)
    }
}
