//! All that carries one chain between modes: jumps, and a ladder where it is wanted or needed.

use super::pace::Pace;
use super::settings::SETTINGS;
use super::{Jumps, Mode, Reference, Tempering, saved};
use crate::block::Shape;
use crate::{Differentiable, Failure, Generator, Snapshot, Sweep};

/// When to run a ladder. Only a fixed target can have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Temper {
    Never,
    /// If warm-up finds that [`Jumps::are_failing`], or that a small, cheap target mixes slowly.
    IfNeeded,
    Always,
}

#[derive(Clone)]
pub struct Crossing {
    shape: Shape,
    temper: Temper,
    reach: Vec<f64>,
    jumps: Jumps,
    tempering: Option<Tempering>,
    pace: Pace,
}

impl Crossing {
    /// `shape` is the target's own, and `reach` is as in [`Quest`](super::Quest).
    pub fn new(shape: Shape, temper: Temper, reach: Vec<f64>, modes: Vec<Mode>) -> Self {
        assert_eq!(reach.len(), shape.dimension, "a reach for each coordinate");
        let can_temper = shape.fixed && !shape.surrogate && shape.dimension > 0;
        Self {
            shape,
            temper: if can_temper { temper } else { Temper::Never },
            reach,
            jumps: Jumps::new(modes),
            tempering: None,
            pace: Pace::default(),
        }
    }

    /// The shape to give the caller's own kernel, whose target is one mode at a time. The kernel must
    /// forget its position whenever [`Crossing::update`] changes that.
    pub fn local_shape(&self) -> Shape {
        Shape {
            fixed: self.shape.fixed && !self.jumps.has_several_modes(),
            ..self.shape
        }
    }

    /// Whether it would do nothing after warm-up.
    pub fn is_idle(&self) -> bool {
        self.tempering.is_none() && self.temper != Temper::Always && !self.jumps.has_several_modes()
    }

    /// The same modes, with nothing tuned or counted.
    pub fn afresh(&self) -> Self {
        Self::new(
            self.shape,
            self.temper,
            self.reach.clone(),
            self.jumps.modes().to_vec(),
        )
    }

    /// What it was made with.
    pub fn settings(&self) -> (Temper, &[f64]) {
        (self.temper, &self.reach)
    }

    pub fn jumps(&self) -> &Jumps {
        &self.jumps
    }

    pub fn tempering(&self) -> Option<&Tempering> {
        self.tempering.as_ref()
    }

    /// Leaves the target invariant, and tells whether `position` has changed. Call it at every
    /// sweep, after the local kernel has had its turn through [`Jumps::within`].
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Differentiable,
        sweep: Sweep,
    ) -> Result<bool, Failure> {
        if self.tempering.is_none() && self.calls_for_ladder(position, sweep) {
            let reference = Reference::covering(self.jumps.modes(), position, &self.reach);
            self.tempering = Some(Tempering::new(self.shape, reference, sweep.index));
        }
        let has_swapped = match &mut self.tempering {
            Some(tempering) => tempering.update(rng, position, target, sweep)?,
            None => false,
        };
        Ok(self.jumps.update(rng, position, target, sweep)? || has_swapped)
    }

    fn calls_for_ladder(&mut self, position: &[f64], sweep: Sweep) -> bool {
        let settings = &SETTINGS.need;
        if self.temper != Temper::IfNeeded || !sweep.is_warmup() {
            return self.temper == Temper::Always;
        }
        let [first, verdict] = settings
            .trial
            .map(|share| (share * sweep.warmup as f64) as u64);
        if Self::is_cheap(&self.shape) && (first..verdict).contains(&sweep.index) {
            self.pace.observe(position);
        }
        sweep.index == verdict
            && (std::mem::take(&mut self.pace).slowest() > settings.slow
                || self.jumps.are_failing() && self.shape.dimension <= settings.most_coordinates)
    }

    /// Whether a ladder costs so little that it may be run on a mere suspicion.
    pub fn is_cheap(shape: &Shape) -> bool {
        shape.fixed
            && shape.dimension <= SETTINGS.need.few_coordinates
            && shape.cost * shape.dimension as f64 <= SETTINGS.need.low_cost
    }

    /// Whether the draws since warm-up cannot be trusted to weigh the modes. Round trips do not
    /// excuse a known mode that starves, since a ladder may never meet a narrow one.
    pub fn is_stuck(&self) -> bool {
        let trips = self
            .tempering()
            .map(|t| t.ladder().statistics().round_trips);
        let has_jumped = self.jumps.traffic().iter().any(|to| to.accepted > 0.0);
        let must_cross = self.temper == Temper::Always || self.jumps.has_several_modes();
        self.jumps.have_failed() || must_cross && trips == Some(0) && !has_jumped
    }

    /// Adds `stuck`, and what [`Jumps::report`] and any [`Ladder::report`](super::Ladder::report) do.
    pub fn report(&self, prefix: &str, figures: &mut Snapshot) {
        figures.put(format!("{prefix}stuck"), [f64::from(self.is_stuck())]);
        self.jumps.report(prefix, figures);
        if let Some(tempering) = &self.tempering {
            tempering.ladder().report(prefix, figures);
        }
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        self.jumps.save(prefix, snapshot);
        self.pace.save(prefix, snapshot);
        let is_tempered = f64::from(self.tempering.is_some());
        snapshot.put(format!("{prefix}tempered"), [is_tempered]);
        if let Some(tempering) = &self.tempering {
            tempering.save(prefix, snapshot);
        }
    }

    /// Takes up what [`Crossing::save`] stored, modes included. After an error all is as it was.
    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let jumps = Jumps::restored(prefix, snapshot, self.shape.dimension)?;
        let is_sound =
            |flag: &[f64]| flag == [0.0] || flag == [1.0] && self.temper != Temper::Never;
        let is_tempered = saved(snapshot, &format!("{prefix}tempered"), is_sound)? == [1.0];
        let tempering = is_tempered.then(|| Tempering::restored(self.shape, prefix, snapshot));
        let pace = Pace::restored(prefix, snapshot, self.shape.dimension)?;
        (self.tempering, self.jumps, self.pace) = (tempering.transpose()?, jumps, pace);
        Ok(())
    }
}
