//! Where the data put each switched coefficient when it is on, by Laplace's approximation.

use super::Switch;
use crate::algebra::{Evaluator, Scalar, stream};
use crate::batch::{Machine, Program};
use crate::plan::guess;
use crate::plan::problem::Problem;
use crate::plan::steps::plain_shape;
use mcmc::temper::{Quest, search};

/// An indicator that chooses among models has one on at a time, so each needs a fit of its own.
const MOST_FITS: usize = 16;
/// Evaluations of the density for one climb, and for its curvature.
const EVALUATIONS: f64 = 2e4;

/// A mean and an sd for each switch.
pub fn when_on(
    problem: &mut Problem,
    switches: &[Switch],
    unconstrain: fn(&mut Problem),
) -> Vec<Option<(f64, f64)>> {
    let mut draft = problem.draft();
    let olds: Vec<Scalar> = switches
        .iter()
        .map(|switch| draft.unknowns[switch.slot].node.into())
        .collect();
    unconstrain(&mut draft);
    let values: Vec<Scalar> = olds
        .into_iter()
        .map(|old| draft.changes.apply(draft.graph, old))
        .collect();
    let (slots, mut state) = (draft.free_slots(false), guess::reference(&draft));
    let nodes = draft.nodes(&slots);
    let program = Program::density(draft.graph, &nodes, draft.log_density.clone());
    let (mut machine, shape) = (Machine::new(&program), plain_shape(slots.len(), &program));
    let (start, reach) = (
        slots.iter().map(|&slot| state[slot]).collect(),
        vec![f64::INFINITY; slots.len()],
    );
    let quest = Quest {
        exchanges: &[],
        starts: &[start],
        candidates: &[],
        reach: &reach,
        patience: 0,
        budget: EVALUATIONS * shape.cost,
    };

    let (mut fits, mut waiting) = (
        vec![None; switches.len()],
        Vec::from_iter(0..switches.len()),
    );
    for _ in 0..MOST_FITS {
        let least = |switch: &Switch| draft.unknowns[switch.indicator].lower;
        for switch in waiting.iter().map(|&at| &switches[at]) {
            state[switch.indicator] =
                least(switch) + switch.is_on.iter().take_while(|&&is_on| !is_on).count() as f64;
        }
        let is_on = |&mut at: &mut usize| {
            switches[at].is_on[(state[switches[at].indicator] - least(&switches[at])) as usize]
        };
        let turn: Vec<usize> = waiting.extract_if(.., is_on).collect();
        if turn.is_empty() {
            break;
        }
        machine.load(&state);
        let found = search(&mut stream(0.0, 0.0), &mut machine, shape, &quest).unwrap_or_default();
        let Some(mode) = found.modes.first() else {
            continue;
        };
        let spreads = mode.spreads();
        for at in turn {
            let (slot, mut moved) = (switches[at].slot, state.clone());
            let place = slots.partition_point(|&other| other < slot);
            let [low, mean, high] = [-1.0, 0.0, 1.0].map(|side| {
                moved[slot] = mode.centre[place] + side * spreads[place];
                Evaluator::default().value(draft.graph, &moved, values[at])
            });
            let sd = 0.5 * (high - low).abs();
            fits[at] = (mean.is_finite() && sd.powi(-2).is_normal()).then_some((mean, sd));
        }
    }
    fits
}
