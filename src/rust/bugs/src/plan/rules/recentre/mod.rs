//! Takes the funnel out of the random effects that no earlier rule could integrate or standardise.
//!
//! Each effect is measured from the mean of its prior times a normal stand-in for its likelihood, in
//! units of their joint spread (Papaspiliopoulos and others 2007). The prior's part follows the other
//! unknowns. The likelihood's part is a pair of numbers in the state, which each chain fits in warm-up,
//! so it suits any likelihood. This is only a change of variables, and starts as none at all.

mod fit;
mod prior;

use crate::algebra::{Facts, Graph, Id, Scalar, Sum};
use crate::batch::Program;
use crate::law::limits::HIGHEST_SHARP_SHAPE;
use crate::network::add_log_density;
use crate::plan::limits::{note_ceiling, watched};
use crate::plan::problem::{Inverses, Problem};
use crate::plan::reparameterisation::{JointUpdate, Pilot, Reparameterisation};
use crate::plan::tools::normal::{Normal, Offset};
use crate::plan::tools::sharp::add_sharp_density;
use crate::plan::tools::survey::survey;
use crate::plan::{Fate, Rule, steps};
use prior::{Reading, stand_in};
use std::collections::BTreeMap;

/// Each level has a program of its own, so the deeper ones of a long hierarchy share the last.
const DEEPEST_LEVEL: u32 = 3;

/// The slots of the state that hold one effect's stand-in, in order, as they are before any fit:
/// the weight of the prior, and the likelihood's precision and its slope at zero.
const UNFITTED: [f64; 3] = [0.0, 1.0, 0.0];

/// Effects whose priors depend on no effect of a later level.
struct Level {
    slots: Vec<usize>,
    /// Where the first effect's stand-in lies in the state. The others follow it.
    first_stand_in: usize,
    /// The log density of the slots, without their own prior.
    likelihood: Program,
    /// Give the effects from the state, and the state from the effects.
    values: Inverses,
    inverses: Inverses,
}

struct Effect {
    slot: usize,
    prior: Normal,
    reading: Reading,
}

/// The levels, parents first.
struct Recentring(Vec<Level>);

impl Reparameterisation for Recentring {
    fn needs_pilot(&self) -> bool {
        true
    }

    fn end_pilot(&self, pilot: &mut Pilot) -> Option<Box<dyn JointUpdate + '_>> {
        fit::fit(pilot.graph, &self.0, pilot.state, pilot.rng);
        None
    }
}

pub fn recentre(problem: &mut Problem) -> Option<Box<dyn Reparameterisation>> {
    let (mut pending, levels) = (Vec::new(), levels(problem));
    // The priors must be in the log density's present variables, to cancel their part of it.
    let priors: Vec<Sum> = (levels.values().map(|effects| log_prior(problem, effects))).collect();
    for (effects, mut prior) in levels.into_values().zip(priors) {
        let first_stand_in = problem.layout.tuned().end;
        let (mut values, mut inverses) = (Vec::new(), Vec::new());
        let watched: Vec<usize> = watched(&effects).map(|effect| effect.slot).collect();
        for effect in effects {
            let (slot, graph) = (effect.slot, &mut *problem.graph);
            let (old, first_slot) = (
                problem.unknowns[slot].node,
                problem.layout.reserve(&UNFITTED).start,
            );
            let offset = Offset::new(graph, old, effect.prior.mean);
            let (normal, information) = conditional(graph, effect.prior, first_slot);
            let new = normal.standardise(graph, slot, offset.gap);
            let value = offset.effect(graph, new.value);
            inverses.push((slot, new.inverse));
            values.push((slot, value));
            for sum in [&mut prior, &mut problem.log_density] {
                sum.add_log(graph, -0.5, normal.precision);
            }
            problem.change(offset.gap, new.value);
            problem.change(old.into(), value);
            if let Reading::Residual(residual) = &effect.reading {
                let exact = residual.exact(problem.graph, effect.prior.mean, new.value, value);
                problem.change(residual.written, exact);
            }
            if !matches!(effect.reading, Reading::Otherwise) {
                problem.uncentred.insert(slot);
            }
            if problem.sharpened.contains(&slot) && watched.contains(&slot) {
                note_ceiling(problem, slot, information, HIGHEST_SHARP_SHAPE);
            }
            (problem.unknowns[slot].node, problem.unknowns[slot].fate) =
                (new.node, Fate::Recentred);
        }
        pending.push((first_stand_in, prior, values, inverses));
    }
    if pending.is_empty() {
        return None;
    }
    (problem.changes).apply_to_sum(problem.graph, &mut problem.log_density);
    let level = |(first_stand_in, mut prior, mut values, inverses): (usize, Sum, Inverses, _)| {
        problem.changes.apply_to_sum(problem.graph, &mut prior);
        for (_, value) in &mut values {
            *value = problem.changes.apply(problem.graph, *value);
        }
        let slots: Vec<usize> = values.iter().map(|value| value.0).collect();
        Level {
            likelihood: likelihood(problem, &slots, &prior),
            slots,
            first_stand_in,
            values,
            inverses,
        }
    };
    Some(Box::new(Recentring(
        pending.into_iter().map(level).collect(),
    )))
}

fn log_prior(problem: &mut Problem, effects: &[Effect]) -> Sum {
    let mut prior = Sum::default();
    for &Effect { slot, .. } in effects {
        let statement = problem.network.statement_of(slot);
        if problem.sharpened.contains(&slot) {
            add_sharp_density(problem.graph, &mut prior, statement);
        } else {
            add_log_density(problem.graph, &mut prior, statement);
        }
        prior.append(&problem.jacobians.remove(&slot).unwrap_or_default());
    }
    problem.changes.apply_to_sum(problem.graph, &mut prior);
    prior
}

/// The law of an effect's gap from its prior mean, under the stand-in for the likelihood that starts
/// at this slot, and that stand-in's precision.
fn conditional(graph: &mut Graph, prior: Normal, first_slot: usize) -> (Normal, Scalar) {
    let positive = Facts::real(0.0, f64::INFINITY);
    let [weight, own_precision, slope]: [Scalar; 3] =
        [(0, positive), (1, positive), (2, Facts::REAL)]
            .map(|(offset, facts)| graph.variable(first_slot + offset, facts).into());
    let weighted = graph.multiply(weight, prior.precision);
    let precision = graph.plus(weighted, own_precision);
    let fall = graph.multiply(own_precision, prior.mean);
    let pull = graph.minus(slope, fall);
    let mean = graph.divide(pull, precision);
    (Normal { mean, precision }, own_precision)
}

fn likelihood(problem: &mut Problem, slots: &[usize], prior: &Sum) -> Program {
    let mut terms = problem.log_density.clone();
    terms
        .terms
        .extend(prior.terms.iter().map(|&(id, by)| (id, -by)));
    terms.merge();
    steps::density_of(problem, slots, terms)
}

/// The effects that can be recentred, by their depth in the hierarchy of the model's arrays.
fn levels(problem: &mut Problem) -> BTreeMap<u32, Vec<Effect>> {
    let mut effects = Vec::new();
    for slot in problem.free_slots(false) {
        if problem.unknowns[slot].fate == Fate::Undecided
            && let Some((prior, reading)) = stand_in(problem, slot)
        {
            effects.push(Effect {
                slot,
                prior,
                reading,
            });
        }
    }
    if effects.is_empty() {
        return BTreeMap::new();
    }
    for Effect { prior, .. } in &mut effects {
        for part in [&mut prior.mean, &mut prior.precision] {
            *part = problem.changes.apply(problem.graph, *part);
        }
    }
    let (is_rough, _) = survey(problem, &problem.free_slots(false));
    let rough = effects.extract_if(.., |effect| {
        is_rough[problem.unknowns[effect.slot].node.index()]
    });
    let rough: Vec<usize> = rough.map(|effect| effect.slot).collect();
    problem.decline(Rule::Recentre, rough, "the log density jumps as it moves");
    let latest = latest_parents(problem, &effects);
    let network = problem.network;
    let array = |slot: usize| network.factor_of(slot).variable;
    let (mut depths, mut levels) = (BTreeMap::new(), BTreeMap::<u32, Vec<Effect>>::new());
    for effect in effects {
        let parts = [effect.prior.mean, effect.prior.precision];
        let parent = parts
            .iter()
            .filter_map(|part| latest[part.node()?.index()])
            .max();
        // The change must be triangular, for its Jacobian to be the product of the scales.
        let depth = match parent {
            Some(parent) if parent >= effect.slot => {
                problem.decline(
                    Rule::Recentre,
                    [effect.slot],
                    "its prior depends on a node that is discrete, integrated out or later",
                );
                continue;
            }
            Some(parent) => depths.get(&parent).map_or(0, |&depth: &u32| {
                depth + u32::from(array(parent) != array(effect.slot))
            }),
            None => 0,
        };
        depths.insert(effect.slot, depth);
        levels
            .entry(depth.min(DEEPEST_LEVEL))
            .or_default()
            .push(effect);
    }
    levels
}

/// For each node, the last slot of the effects under it. Whatever is not free and continuous counts
/// as later than all of them.
fn latest_parents(problem: &Problem, effects: &[Effect]) -> Vec<Option<usize>> {
    let (graph, mut latest) = (&*problem.graph, vec![None; problem.graph.len()]);
    for effect in effects {
        latest[problem.unknowns[effect.slot].node.index()] = Some(effect.slot);
    }
    let is_live = |id: Id, slot: usize| {
        let own = problem.unknowns.get(slot);
        own.is_some_and(|own| own.node == id && own.is_free() && !own.is_discrete)
    };
    let parts = effects
        .iter()
        .flat_map(|effect| [effect.prior.mean, effect.prior.precision]);
    for id in graph.under(parts.filter_map(Scalar::node)) {
        latest[id.index()] = match graph.slot(id) {
            Some(slot) if is_live(id, slot) => continue,
            Some(_) => Some(usize::MAX),
            None => graph
                .inputs(id)
                .filter_map(|input| latest[input.index()])
                .max(),
        };
    }
    latest
}
