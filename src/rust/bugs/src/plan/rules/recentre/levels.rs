//! Chooses the effects to recentre, and puts parents before their children.

use super::datum::{Datum, lone_data};
use super::prior::{Reading, stand_in};
use crate::algebra::{Id, Scalar};
use crate::plan::problem::Problem;
use crate::plan::tools::normal::Normal;
use crate::plan::tools::survey::survey;
use crate::plan::{Fate, Rule};
use std::collections::BTreeMap;

/// Each level has a program of its own, so the deeper ones of a long hierarchy share the last.
const DEEPEST_LEVEL: u32 = 3;

pub struct Effect<'a> {
    pub slot: usize,
    /// Of zero precision, if the prior is left to the stand-in for the likelihood.
    pub prior: Normal,
    pub reading: Reading,
    pub datum: Option<Datum<'a>>,
}

impl Effect<'_> {
    pub fn follows_prior(&self) -> bool {
        self.prior.precision != Scalar::ZERO
    }
}

/// The effects that can be recentred, by their depth in the hierarchy of the model's arrays.
pub fn levels<'a>(problem: &mut Problem<'a>) -> BTreeMap<u32, Vec<Effect<'a>>> {
    let (mut effects, mut slots) = (Vec::new(), problem.free_slots(false));
    slots.retain(|&slot| problem.unknowns[slot].fate == Fate::Undecided);
    let mut data = lone_data(problem);
    for slot in slots {
        let datum = data.remove(&slot);
        let (mean, precision) = (Scalar::ZERO, Scalar::ZERO);
        let flat = datum.map(|_| (Normal { mean, precision }, Reading::Otherwise));
        if let Some((prior, reading)) = stand_in(problem, slot).or(flat) {
            effects.push(Effect {
                slot,
                prior,
                reading,
                datum,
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
    for mut effect in effects {
        let is_tied = |noise: Scalar| noise.node().is_some_and(|id| latest[id.index()].is_some());
        effect.datum.take_if(|datum| is_tied(datum.law.precision));
        if effect.datum.is_none() && !effect.follows_prior() {
            continue;
        }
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
    let noises = effects
        .iter()
        .filter_map(|effect| Some(effect.datum?.law.precision));
    for id in graph.under(parts.chain(noises).filter_map(Scalar::node)) {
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
