//! Parallel tempering as one more exact move on a continuous position.

use super::peak::jump;
use super::rungs::{Replica, Rungs};
use super::schedule::ends_round;
use super::search::{Ground, Search};
use super::{Ladder, Reference, saved};
use crate::block::{BlockKernel, Shape};
use crate::{Differentiable, Failure, Generator, Snapshot, Sweep};

const MOST_RUNGS: usize = 64;
const JUMPS_PER_SWEEP: usize = 4;

/// The hotter rungs of a position that the caller's own kernel moves at beta = 1.
#[derive(Clone)]
pub struct Tempering {
    /// Of a rung.
    shape: Shape,
    reference: Reference,
    ladder: Ladder,
    /// Empty until the first update. The last is the caller's position.
    replicas: Vec<Replica>,
    kernels: Vec<BlockKernel>,
    search: Search,
}

impl Tempering {
    /// The target must be fixed: replicas of a full conditional would not follow its changes, and
    /// swaps with them would not be exact.
    pub fn new(shape: Shape, reference: Reference) -> Self {
        assert!(shape.fixed && !shape.surrogate, "a fixed target");
        assert_eq!(shape.dimension, reference.dimension(), "the reference");
        // Swaps change a rung's position between updates, and warm-up changes its density.
        let shape = Shape {
            fixed: false,
            standardised: 0,
            ..shape
        };
        let ladder = Ladder::new(MOST_RUNGS);
        Self {
            kernels: vec![BlockKernel::new(shape); ladder.rungs() - 2],
            replicas: Vec::new(),
            search: Search::default(),
            shape,
            reference,
            ladder,
        }
    }

    /// Moves the hot rungs and offers swaps, leaving the target invariant. Call it at every sweep.
    /// Tells whether `position` has changed.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut impl Differentiable,
        sweep: Sweep,
    ) -> Result<bool, Failure> {
        self.update_any(rng, position, target, sweep)
    }

    fn update_any(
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
        (self.replicas).resize(self.ladder.rungs(), Replica { x, log_target });
        self.look_further(rng, target, sweep)?;
        let mut rungs = Rungs {
            target,
            reference: &self.reference,
            replicas: &mut self.replicas,
            kernels: &mut self.kernels,
        };
        self.ladder.sweep(rng, &mut rungs, sweep)?;
        let cold = &mut self.replicas[self.ladder.rungs() - 1];
        if self.search.peaks.len() > 1 {
            for _ in 0..JUMPS_PER_SWEEP {
                jump(rng, &self.search.peaks, cold, target)?;
            }
        }
        let changed = cold.x != position;
        position.copy_from_slice(&cold.x);
        Ok(changed)
    }

    /// The search takes the first quarter of warm-up, which leaves the ladder three more rounds.
    fn look_further(
        &mut self,
        rng: &mut Generator,
        target: &mut dyn Differentiable,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let Self { search, .. } = self;
        if self.reference.starts.is_empty() || !sweep.is_warmup() || sweep.index > sweep.warmup / 4
        {
            return Ok(());
        }
        let smooth = self.shape.smooth;
        let ground = &mut Ground { target, smooth };
        search.advance(rng, &self.reference, &self.replicas, ground)?;
        let before = sweep.index.checked_sub(1);
        if before.is_none_or(|index| ends_round(Sweep { index, ..sweep })) {
            let cold = &self.replicas[self.replicas.len() - 1];
            search.cover(&mut self.reference, &cold.x);
        }
        Ok(())
    }

    pub fn ladder(&self) -> &Ladder {
        &self.ladder
    }

    pub fn reference(&self) -> &Reference {
        &self.reference
    }

    /// Adds what [`Ladder::report`] does, and the number of `modes` that the search has kept.
    pub fn report(&self, prefix: &str, figures: &mut Snapshot) {
        self.ladder.report(prefix, figures);
        figures.put(format!("{prefix}modes"), [self.search.peaks.len() as f64]);
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        self.ladder.save(prefix, snapshot);
        self.reference.save(prefix, snapshot);
        self.search.save(prefix, snapshot);
        let numbers = |replica: &Replica| [&[replica.log_target][..], &replica.x].concat();
        let replicas: Vec<f64> = self.replicas.iter().flat_map(numbers).collect();
        snapshot.put(format!("{prefix}replicas"), replicas);
        for (k, kernel) in self.kernels.iter().enumerate() {
            kernel.save(&format!("{prefix}rung{}.", k + 1), snapshot);
        }
    }

    /// Takes up what [`Tempering::save`] stored. After an error all is as it was.
    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let (mut next, size) = (self.clone(), self.shape.dimension);
        next.ladder.restore(prefix, snapshot)?;
        next.reference.restore(prefix, snapshot)?;
        next.search = Search::restored(prefix, snapshot, size)?;
        let rungs = next.ladder.rungs();
        let fits = |all: &[f64]| all.is_empty() || all.len() == rungs * (size + 1);
        let replica = |numbers: &[f64]| Replica {
            log_target: numbers[0],
            x: numbers[1..].to_vec(),
        };
        let replicas = saved(snapshot, &format!("{prefix}replicas"), fits)?;
        next.replicas = replicas.chunks(size + 1).map(replica).collect();
        next.kernels = vec![BlockKernel::new(self.shape); rungs - 2];
        for (k, kernel) in next.kernels.iter_mut().enumerate() {
            kernel.restore(&format!("{prefix}rung{}.", k + 1), snapshot)?;
        }
        *self = next;
        Ok(())
    }
}
