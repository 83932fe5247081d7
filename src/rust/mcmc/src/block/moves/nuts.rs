//! The no-U-turn sampler, with multinomial selection and the generalised turning criterion.
//!
//! Hoffman and Gelman (2014), "The No-U-Turn sampler"; Betancourt (2017), "A conceptual
//! introduction to Hamiltonian Monte Carlo". Momenta are whitened, so the kinetic energy is plain.

use super::leapfrog::{Integrator, Phase, Stride};
use super::{Descriptor, Outcome, Setup, Turn, Walker, acceptance, fill_normal};
use crate::Failure;
use crate::block::frame::Metric;
use crate::block::settings::SETTINGS;
use distributions::draw::uniform;
use distributions::linalg::{axpy, dot};
use std::mem::swap;

pub(super) const MOVE: Descriptor = Descriptor {
    name: "NUTS",
    turn: Turn::Own,
    applies: |_, tuning| tuning.uses_nuts,
    price: |shape, _| {
        let (all, dense) = (shape.dimension as f64, shape.dense() as f64);
        shape.gradient_cost() + 200.0 + dense * dense + 12.0 * all
    },
    make,
};

fn make(walker: &mut Walker, setup: &Setup) -> Result<Outcome, Failure> {
    let Setup {
        shape,
        tuning,
        stage,
    } = setup;
    let mut step = tuning.step;
    if stage.is_tuned {
        step *= (-tuning.step_spread * uniform(walker.rng)).exp();
    }
    let is_guess = tuning.step_spread != 0.0;
    let limits = Limits {
        depth: if is_guess {
            SETTINGS.untuned.depth
        } else {
            stage.depth
        },
        halvings: if stage.refines && !is_guess {
            SETTINGS.nuts.halvings
        } else {
            0
        },
    };
    let mut tree = walker.scratch.tree.take().unwrap_or_default();
    let mut outcome = travel(walker, &mut tree, &tuning.metric, step, limits)?;
    walker.scratch.tree = Some(tree);
    // A guessed step is often too long by design, which says nothing about the target.
    outcome.diverged &= !(is_guess || outcome.hit_wall && shape.surrogate);
    Ok(outcome)
}

/// How far a trajectory may go, as a power of two, and how often one of its steps may be halved.
struct Limits {
    depth: usize,
    halvings: usize,
}

/// The momenta of a run of consecutive states, in the order that they were made.
#[derive(Clone, Default)]
struct Segment {
    sum: Vec<f64>,
    first: Vec<f64>,
    last: Vec<f64>,
}

impl Segment {
    fn start(&mut self, momentum: &Vec<f64>) {
        for part in [&mut self.sum, &mut self.first, &mut self.last] {
            part.clone_from(momentum);
        }
    }

    /// Appends `next`, which is spent, and tells whether the union has turned.
    ///
    /// Each half is also checked with the nearest state of the other, which catches the turns that
    /// a nearly periodic orbit hides from the check of the whole.
    fn join(&mut self, next: &mut Self, single_states: bool) -> bool {
        let turned = |sum: &[f64], extra: &[f64], end: &[f64]| {
            dot(sum, end) + dot(extra, end) <= 0.0 || dot(sum, extra) + dot(extra, extra) <= 0.0
        };
        let across = !single_states
            && (turned(&self.sum, &next.first, &self.first)
                || turned(&next.sum, &self.last, &next.last));
        axpy(1.0, &next.sum, &mut self.sum);
        swap(&mut self.last, &mut next.last);
        across || dot(&self.sum, &self.first) <= 0.0 || dot(&self.sum, &self.last) <= 0.0
    }
}

/// Buffers, which grow to the deepest tree seen and are then reused.
#[derive(Clone, Default)]
pub struct Tree {
    ends: [Phase; 2],
    spare: Phase,
    whole: Segment,
    /// The finished subtrees of the doubling in progress, largest first.
    pending: Vec<Segment>,
    chosen_position: Vec<f64>,
    chosen_gradient: Vec<f64>,
}

impl Tree {
    fn plant(&mut self, walker: &mut Walker, metric: &Metric, density: f64) {
        let dimension = walker.position.len();
        let [forward, backward] = &mut self.ends;
        for buffer in [
            &mut forward.momentum,
            &mut forward.force,
            &mut self.chosen_gradient,
        ] {
            buffer.resize(dimension, 0.0);
        }
        walker.position[..].clone_into(&mut forward.position);
        fill_normal(walker.rng, &mut forward.momentum);
        metric.pull_back(&walker.known.gradient, &mut forward.force);
        forward.density = density;
        forward.set_level();
        backward.start_from(forward);
        self.whole.start(&forward.momentum);
    }

    /// Adds the `count`th state of a doubling, and tells whether a subtree that it completes has turned.
    fn add_leaf(&mut self, side: usize, count: usize) -> bool {
        let top = (count - 1).count_ones() as usize;
        if self.pending.len() <= top {
            self.pending.push(Segment::default());
        }
        self.pending[top].start(&self.ends[side].momentum);
        (0..count.trailing_zeros() as usize).any(|level| {
            let (earlier, later) = self.pending.split_at_mut(top - level);
            earlier[top - level - 1].join(&mut later[0], level == 0)
        })
    }
}

/// The acceptance is the mean chance over the states visited, with none for a step that was halved.
fn travel(
    walker: &mut Walker,
    tree: &mut Tree,
    metric: &Metric,
    step: f64,
    limits: Limits,
) -> Result<Outcome, Failure> {
    let density = walker.density_and_gradient()?;
    tree.plant(walker, metric, density);
    let start = tree.ends[0].level;
    let (mut outcome, mut strides) = (Outcome::NONE, 0);
    // Weights are relative to the highest joint density so far, so that they cannot overflow.
    let (mut peak, mut old_weight, mut last_side) = (start, 1.0, 0);

    'doubling: for depth in 0..limits.depth {
        let side = usize::from(uniform(walker.rng) < 0.5);
        let (mut new_weight, mut chosen_density) = (0.0, density);
        for count in 1..=1 << depth {
            let end = &mut tree.ends[side];
            let mut integrator = Integrator {
                target: &mut walker.target,
                metric,
                most_halvings: limits.halvings,
                gradients: 0,
            };
            let stride = integrator.advance(end, &mut tree.spare, [step, -step][side])?;
            let (density, level) = (end.density, end.level);
            outcome.steps += integrator.gradients;
            strides += 1;
            match stride {
                Stride::Whole => outcome.acceptance += acceptance(level - start),
                Stride::Subdivided => {}
                Stride::Irreversible => break 'doubling,
            }
            if !level.is_finite() || level < start - SETTINGS.nuts.divergence {
                outcome.diverged = true;
                outcome.hit_wall = density == f64::NEG_INFINITY;
                break 'doubling;
            }
            if level > peak {
                let rescale = (peak - level).exp();
                (peak, old_weight, new_weight) =
                    (level, old_weight * rescale, new_weight * rescale);
            }
            let weight = (level - peak).exp();
            new_weight += weight;
            if uniform(walker.rng) * new_weight < weight {
                tree.chosen_position.clone_from(&end.position);
                swap(&mut tree.chosen_gradient, &mut end.gradient);
                chosen_density = density;
            }
            if tree.add_leaf(side, count) {
                break 'doubling;
            }
        }
        if uniform(walker.rng) * old_weight < new_weight {
            walker.position.copy_from_slice(&tree.chosen_position);
            walker.arrive(chosen_density);
            swap(&mut walker.known.gradient, &mut tree.chosen_gradient);
            walker.known.has_gradient = true;
            outcome.accepted = true;
        }
        old_weight += new_weight;
        if side != last_side {
            swap(&mut tree.whole.first, &mut tree.whole.last);
            last_side = side;
        }
        if tree.whole.join(&mut tree.pending[0], depth == 0) {
            break;
        }
    }
    // No step is short enough to miss a wall, so one counts only if it stopped the first step.
    outcome.acceptance /= (strides - usize::from(outcome.hit_wall)).max(1) as f64;
    Ok(outcome)
}
