//! Finds the unknowns that nothing but their prior depends on, at some values of one indicator.

use crate::algebra::{Binary, Graph, Id, Op, Scalar, Substitution, Users, option_number};
use crate::plan::problem::Problem;
use crate::syntax::tree::BoundsKind;
use rustc_hash::FxHashSet;

/// An indicator chooses among at most this many models.
const MOST_VALUES: f64 = 16.0;

pub struct Switch {
    pub slot: usize,
    pub indicator: usize,
    /// For each of the indicator's values.
    pub is_on: Vec<bool>,
}

pub fn find(problem: &mut Problem) -> Vec<Switch> {
    let mut slots = problem.free_slots(false);
    slots.retain(|&slot| has_fixed_prior(problem, slot));
    let is_short = |&slot: &usize| problem.unknowns[slot].range() <= MOST_VALUES;
    if slots.is_empty() || !problem.free_slots(true).iter().any(is_short) {
        return Vec::new();
    }
    let mut users = Users::new(problem.graph, &problem.log_density, problem.nodes(&slots));
    // Many coefficients under one long sum would otherwise take quadratic time.
    let mut budget = 1_000_000 + 200 * problem.graph.size();
    let mut switch = |slot: usize| {
        let above = users.above(&[problem.unknowns[slot].node], |_| {
            budget = budget.saturating_sub(1);
            budget > 0
        })?;
        read(problem, &users, slot, above)
    };
    slots.into_iter().filter_map(&mut switch).collect()
}

/// Whether a slot's prior is known and proper, and is all that bounds it.
fn has_fixed_prior(problem: &Problem, slot: usize) -> bool {
    let (prior, unknown) = (problem.network.statement_of(slot), problem.unknowns[slot]);
    let facts = problem.graph.facts(unknown.node.into());
    prior.law.is_proper
        && prior.law.family().is_some()
        && prior.bounds != Some(BoundsKind::Censored)
        && prior.parents().all(|parent| parent.node().is_none())
        && (facts.lower, facts.upper) == (unknown.lower, unknown.upper)
}

/// `above` is what the last walk of `users` found: all that depends on the slot.
fn read(problem: &mut Problem, users: &Users, slot: usize, mut above: Vec<Id>) -> Option<Switch> {
    above.sort_unstable();
    // What depends on it at every value of the indicator.
    let mut exposed = FxHashSet::from_iter([above[0]]);
    let mut found: Option<Switch> = None;
    for &id in &above[1..] {
        if !problem
            .graph
            .inputs(id)
            .any(|input| exposed.contains(&input))
        {
            continue;
        }
        let Some((indicator, is_on)) = gate(problem, users, id) else {
            exposed.insert(id);
            continue;
        };
        let switch = found.get_or_insert_with(|| Switch {
            slot,
            indicator,
            is_on: is_on.clone(),
        });
        if switch.indicator != indicator {
            return None;
        }
        switch
            .is_on
            .iter_mut()
            .zip(is_on)
            .for_each(|(any, own)| *any |= own);
    }
    let switch =
        found.filter(|switch| switch.is_on.contains(&false) && switch.is_on.contains(&true))?;
    let prior = super::log_density(
        problem.graph,
        problem.network.statement_of(slot),
        above[0].into(),
    );
    above.retain(|id| exposed.contains(id));
    let mut terms = problem.log_density.part(&users.terms_among(&above));
    terms.merge();
    (terms.terms == prior.terms).then_some(switch)
}

/// If a node passes on what `users` found only at some values of an indicator: its slot, and which.
fn gate(problem: &mut Problem, users: &Users, id: Id) -> Option<(usize, Vec<bool>)> {
    let graph = &mut *problem.graph;
    let (control, options) = match (graph.op(id), graph.operands(id)) {
        (Op::Binary(Binary::Multiply), &[a, b]) => (if users.was_found(a) { b } else { a }, None),
        (Op::Select, [index, first, options @ ..]) => {
            (*index, Some((first.number(), options.to_vec())))
        }
        _ => return None,
    };
    if users.was_found(control) || !graph.facts(control).has_discrete {
        return None;
    }
    let is_discrete = |graph: &Graph, id: Id| graph.facts(id.into()).has_discrete;
    let mut under = graph.reach(control.node(), |id| !is_discrete(graph, id));
    under.retain(|&id| is_discrete(graph, id) && graph.slot(id).is_some());
    let &[node] = &under[..] else { return None };
    let indicator = graph.slot(node)?;
    let unknown = Some(problem.unknowns[indicator])
        .filter(|own| own.is_free() && own.node == node && own.range() <= MOST_VALUES)?;
    let passes = |at: usize| {
        let mut fixed = Substitution::default();
        fixed.set(node, (unknown.lower + at as f64).into());
        let value = fixed.apply_where(graph, control, is_discrete);
        match (&options, value.value()) {
            (Some((first, options)), Some(index)) => option_number(index, *first, options.len())
                .is_some_and(|at| users.was_found(options[at])),
            (Some(_), None) => true,
            (None, _) => value != Scalar::ZERO,
        }
    };
    let is_on: Vec<bool> = (0..unknown.range() as usize).map(passes).collect();
    is_on.contains(&false).then_some((indicator, is_on))
}
