//! What warm-up learns from the outcome of each move, and from the state that a sweep ends in.

use super::Warmup;
use crate::Failure;
use crate::block::moves::{Move, Outcome, Setup, Stage, Walker};
use crate::block::settings::SETTINGS;
use crate::block::{Shape, Tuning};
use distributions::linalg::{axpy, dot};

/// The position and gradient from which a move set out.
#[derive(Clone, Default)]
pub struct Origin {
    position: Vec<f64>,
    gradient: Vec<f64>,
    reference: Vec<f64>,
}

impl Origin {
    /// Notes what [`Warmup::learn`] will compare with the end of this move.
    pub(super) fn mark(
        &mut self,
        kind: Move,
        tuning: &Tuning,
        walker: &mut Walker,
    ) -> Result<(), Failure> {
        match kind {
            Move::Independence | Move::Rescue => return Ok(()),
            Move::Slice => {}
            Move::SplitHmc => {
                walker.density_and_gradient()?;
            }
            Move::Nuts => {
                walker.density_and_gradient()?;
                if let Some(transport) = &tuning.transport {
                    walker.locate(transport);
                    self.reference.clone_from(&walker.known.reference);
                }
            }
        }
        walker.position[..].clone_into(&mut self.position);
        self.gradient.clone_from(&walker.known.gradient);
        Ok(())
    }
}

/// The two ends of a move that has just been made, and the tuning to be learned from it.
pub struct Lesson<'a, 'walk> {
    pub shape: &'a Shape,
    pub tuning: &'a mut Tuning,
    pub walker: &'a mut Walker<'walk>,
    pub origin: &'a mut Origin,
    pub stage: Stage,
}

/// The log density that the transport gives the standardised coordinates, given the leading ones.
fn followers_density(tuning: &Tuning, walker: &mut Walker, leading: usize) -> f64 {
    let (values, log_jacobian) = match &tuning.transport {
        Some(transport) if leading < walker.position.len() => {
            walker.locate(transport);
            let log_jacobian = walker.scratch.trace.trail.log_jacobian;
            (&walker.known.reference[leading..], log_jacobian)
        }
        _ => (&walker.position[leading..], 0.0),
    };
    -0.5 * dot(values, values) - log_jacobian
}

impl Warmup {
    /// Records a move and tunes it. Tells whether it left a state that the pool has yet to see.
    pub(super) fn learn(
        &mut self,
        kind: Move,
        outcome: Outcome,
        lesson: Lesson,
    ) -> Result<bool, Failure> {
        let price = kind.price(lesson.shape, lesson.tuning);
        let is_moving = !lesson.shape.fixed;
        // A target that moves is evaluated afresh at the start, and NUTS is charged for that always.
        let (operations, accepted, is_fresh) = match kind {
            Move::Rescue => return Ok(false),
            Move::Independence => {
                let start = if is_moving { lesson.shape.cost } else { 0.0 };
                self.learn_from_proposal(outcome, lesson);
                (price + start, outcome.accepted, false)
            }
            Move::SplitHmc => {
                self.learn_from_turn(outcome, lesson);
                let steps = outcome.steps + usize::from(is_moving);
                (steps as f64 * price, outcome.accepted, outcome.accepted)
            }
            Move::Nuts => {
                let outcome = self.learn_from_trajectory(outcome, lesson)?;
                ((outcome.steps + 1) as f64 * price, true, true)
            }
            Move::Slice => {
                self.learn_from_slices(lesson);
                (outcome.steps as f64 * price, true, true)
            }
        };
        self.records.moves[kind].add(operations, accepted);
        Ok(is_fresh)
    }

    fn learn_from_proposal(&mut self, outcome: Outcome, lesson: Lesson) {
        // A conditional that moves has a new normalising constant each sweep, so its weights do not compare.
        if !lesson.shape.fixed {
            return;
        }
        let scratch = &lesson.walker.scratch;
        let (point, proposal) = (&scratch.point[..lesson.shape.leading()], &scratch.proposal);
        if outcome.accepted {
            lesson.tuning.usual_weights.add(proposal.log_weight);
        }
        (self.pool).add_proposal(point, proposal.density, proposal.log_weight);
    }

    fn learn_from_turn(&mut self, outcome: Outcome, lesson: Lesson) {
        let Lesson { tuning, walker, .. } = lesson;
        let (shortest, longest) = SETTINGS.split_hmc.step_range;
        let step = tuning.split_step * self.split_step.observe(outcome.acceptance);
        tuning.split_step = step.clamp(shortest, longest);
        if outcome.accepted {
            (self.split_persistence).add(&walker.scratch.reference, &walker.known.reference);
            self.add_secant(tuning, walker, lesson.origin);
        }
    }

    /// A first step that is far too long is cut, and the move made again. Returns the last outcome.
    fn learn_from_trajectory(
        &mut self,
        mut outcome: Outcome,
        lesson: Lesson,
    ) -> Result<Outcome, Failure> {
        let Lesson {
            shape,
            tuning,
            walker,
            origin,
            stage,
        } = lesson;
        let nuts = &SETTINGS.nuts;
        for _ in 0..nuts.most_cuts {
            if outcome.acceptance > nuts.hopeless_acceptance || !self.nuts_step.is_searching() {
                break;
            }
            tuning.step *= nuts.cut;
            outcome = Move::Nuts.make(
                walker,
                &Setup {
                    shape,
                    tuning,
                    stage,
                },
            )?;
        }
        if let Some(transport) = &tuning.transport {
            walker.locate(transport);
            (self.nuts_persistence).add(&origin.reference, &walker.known.reference);
        }
        self.walled += SETTINGS.local.walled_gain * (f64::from(outcome.hit_wall) - self.walled);
        let step = tuning.step * self.nuts_step.observe(outcome.acceptance);
        tuning.step = step.clamp(nuts.step_range.0, nuts.step_range.1);
        if origin.position != walker.position {
            self.add_secant(tuning, walker, origin);
        }
        Ok(outcome)
    }

    fn learn_from_slices(&mut self, lesson: Lesson) {
        let Lesson { tuning, walker, .. } = lesson;
        let tuners = self.widths.iter_mut().zip(&walker.scratch.jumps);
        for (width, (tuner, &jump)) in tuning.widths.iter_mut().zip(tuners) {
            tuner.observe(jump);
            *width = tuner.width.min(SETTINGS.slice.widest);
        }
        if !lesson.shape.fixed {
            let jump = &mut lesson.origin.position;
            axpy(-1.0, walker.position, jump);
            self.secants.add(&tuning.metric, jump, None);
        }
    }

    pub(super) fn learn_from_state(
        &mut self,
        shape: &Shape,
        tuning: &Tuning,
        walker: &mut Walker,
        origin: &mut Origin,
        is_fresh: bool,
    ) -> Result<(), Failure> {
        let leading = shape.leading();
        if shape.fixed && !tuning.uses_nuts {
            self.add_deviation(tuning, walker, origin);
        }
        if is_fresh && shape.is_transported() {
            let density = walker.density()? - followers_density(tuning, walker, leading);
            self.pool.add_state(&walker.position[..leading], density);
            if shape.standardised > 0 && walker.known.has_gradient {
                (self.visits).add(walker.position, &walker.known.gradient[leading..]);
            }
        }
        Ok(())
    }

    fn add_secant(&mut self, tuning: &Tuning, walker: &Walker, origin: &mut Origin) {
        if self.from_mean && self.drift.count >= SETTINGS.metric.fewest_for_mean {
            origin.position.copy_from_slice(&self.drift.position);
            origin.gradient.copy_from_slice(&self.drift.gradient);
        }
        axpy(-1.0, walker.position, &mut origin.position);
        axpy(-1.0, &walker.known.gradient, &mut origin.gradient);
        self.secants
            .add(&tuning.metric, &mut origin.position, Some(&origin.gradient));
        self.drift.add(walker.position, &walker.known.gradient);
    }

    /// Without gradients, deviations from the running mean reveal a ridge sooner than single jumps do.
    fn add_deviation(&mut self, tuning: &Tuning, walker: &Walker, origin: &mut Origin) {
        if self.drift.count > 0.0 {
            let deviations = walker.position.iter().zip(&self.drift.position);
            origin.position.clear();
            origin
                .position
                .extend(deviations.map(|(x, mean)| std::f64::consts::SQRT_2 * (x - mean)));
            self.secants.add(&tuning.metric, &mut origin.position, None);
        }
        self.drift.add(walker.position, &[]);
    }
}
