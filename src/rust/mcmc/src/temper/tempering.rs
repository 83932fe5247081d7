//! Parallel tempering as one more exact move on a continuous position.

use super::rungs::Rungs;
use super::settings::SETTINGS;
use super::{Ladder, Point, Reference, saved};
use crate::block::{BlockKernel, Shape};
use crate::{Differentiable, Failure, Generator, Snapshot, Sweep};

/// The hotter rungs of a position that the caller's own kernel moves at beta = 1.
#[derive(Clone)]
pub struct Tempering {
    reference: Reference,
    /// The index of its first sweep. What is left of warm-up then is its own warm-up.
    first_sweep: u64,
    ladder: Ladder,
    /// Empty until the first update. The last is the caller's position.
    replicas: Vec<Point>,
    kernels: Vec<BlockKernel>,
}

/// Swaps change a rung's position between updates, and warm-up changes its density.
fn rung_kernel(shape: Shape) -> BlockKernel {
    BlockKernel::new(Shape {
        fixed: false,
        standardised: 0,
        ..shape
    })
}

impl Tempering {
    /// The target must be fixed: replicas of a full conditional would not follow its changes, and
    /// swaps with them would not be exact.
    pub fn new(shape: Shape, reference: Reference, first_sweep: u64) -> Self {
        assert!(shape.fixed && !shape.surrogate, "a fixed target");
        assert_eq!(shape.dimension, reference.dimension(), "the reference");
        let ladder = Ladder::new(SETTINGS.ladder.most_rungs);
        Self {
            kernels: vec![rung_kernel(shape); ladder.rungs() - 2],
            replicas: Vec::new(),
            reference,
            first_sweep,
            ladder,
        }
    }

    /// Moves the hot rungs and offers swaps, leaving the target invariant. Call it at every sweep.
    /// Tells whether `position` has changed.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Differentiable,
        sweep: Sweep,
    ) -> Result<bool, Failure> {
        let log_target = target.log_density(position)?;
        if position.is_empty() || !log_target.is_finite() {
            return Ok(false);
        }
        let x = position.to_vec();
        self.replicas.pop();
        (self.replicas).resize(self.ladder.rungs(), Point { x, log_target });
        let mut rungs = Rungs {
            target,
            reference: &self.reference,
            replicas: &mut self.replicas,
            kernels: &mut self.kernels,
        };
        let sweep = Sweep {
            index: sweep.index.saturating_sub(self.first_sweep),
            warmup: sweep.warmup.saturating_sub(self.first_sweep),
        };
        self.ladder.sweep(rng, &mut rungs, sweep)?;
        Ok(self.replicas[self.ladder.rungs() - 1].replace(position))
    }

    pub fn ladder(&self) -> &Ladder {
        &self.ladder
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        self.ladder.save(prefix, snapshot);
        self.reference.save(prefix, snapshot);
        snapshot.put(format!("{prefix}first_sweep"), [self.first_sweep as f64]);
        let numbers = |replica: &Point| [&[replica.log_target][..], &replica.x].concat();
        let replicas: Vec<f64> = self.replicas.iter().flat_map(numbers).collect();
        snapshot.put(format!("{prefix}replicas"), replicas);
        for (k, kernel) in self.kernels.iter().enumerate() {
            kernel.save(&format!("{prefix}rung{}.", k + 1), snapshot);
        }
    }

    /// What [`Tempering::save`] stored.
    pub fn restored(shape: Shape, prefix: &str, snapshot: &Snapshot) -> Result<Self, Failure> {
        let size = shape.dimension;
        let reference = Reference::restored(prefix, snapshot, size)?;
        let first = saved(snapshot, &format!("{prefix}first_sweep"), |all| {
            all.len() == 1
        })?;
        let mut this = Self::new(shape, reference, first[0] as u64);
        this.ladder.restore(prefix, snapshot)?;
        let rungs = this.ladder.rungs();
        let fits = |all: &[f64]| all.is_empty() || all.len() == rungs * (size + 1);
        let replica = |numbers: &[f64]| Point {
            log_target: numbers[0],
            x: numbers[1..].to_vec(),
        };
        let replicas = saved(snapshot, &format!("{prefix}replicas"), fits)?;
        this.replicas = replicas.chunks(size + 1).map(replica).collect();
        this.kernels = vec![rung_kernel(shape); rungs - 2];
        for (k, kernel) in this.kernels.iter_mut().enumerate() {
            kernel.restore(&format!("{prefix}rung{}.", k + 1), snapshot)?;
        }
        Ok(this)
    }
}
