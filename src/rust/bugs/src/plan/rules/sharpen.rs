//! Rewrites latent gammas and betas in a form that stays accurate as their shapes grow.
//!
//! The usual form, which conjugacy needs, cancels to noise and so has a low ceiling on its shapes.

use crate::algebra::{Id, Scalar, Sum};
use crate::law::limits;
use crate::network::{Statement, add_log_density};
use crate::plan::Standing;
use crate::plan::limits::{AT_CEILING, watched};
use crate::plan::problem::Problem;
use crate::plan::tools::sharp::add_sharp_density;

/// What is left of a term's coefficient, below this, is the rounding of its removal.
const REMOVED: f64 = 1e-10;

pub fn sharpen(problem: &mut Problem) {
    let network = problem.network;
    let has_ceiling = |&slot: &usize| {
        let statement = network.statement_of(slot);
        problem.unknowns[slot].is_free()
            && statement.law.hints.concentration.is_some()
            && Scalar::values(statement.parameters).is_none()
    };
    let slots: Vec<usize> = (0..problem.unknowns.len()).filter(has_ceiling).collect();
    let (mut change, mut blunt) = (Sum::default(), Vec::new());
    for slot in slots {
        let statement = network.statement_of(slot);
        let Some(concentration) = statement.law.hints.concentration else {
            continue;
        };
        let shape = concentration(problem.graph, statement.parameters);
        if !limits::may_reach_ceiling(problem.graph, shape) {
            continue;
        }
        match usual_terms(problem, statement) {
            Some(usual) => {
                change.constant -= usual.constant;
                (change.terms).extend(usual.terms.iter().map(|&(id, by)| (id, -by)));
                add_sharp_density(problem.graph, &mut change, statement);
                problem.sharpened.insert(slot);
            }
            None => blunt.push((slot, shape)),
        }
    }
    let array = |own: &(usize, Scalar)| network.factor_of(own.0).variable;
    blunt.sort_by_key(array);
    for &(slot, shape) in blunt
        .chunk_by(|a, b| array(a) == array(b))
        .flat_map(watched)
    {
        let nearness = problem.graph.scale(limits::HIGHEST_SHAPE.recip(), shape);
        problem.note_limit(nearness, slot, AT_CEILING);
    }
    if change.terms.is_empty() {
        return;
    }
    change.flatten(problem.graph);
    problem.log_density.append(&change);
    problem.log_density.flatten(problem.graph);
    let removed = |id: Id| change.terms.binary_search_by_key(&id, |term| term.0);
    let is_residue = |&(id, by): &(Id, f64)| {
        removed(id).is_ok_and(|at| by.abs() < REMOVED * change.terms[at].1.abs())
    };
    problem.log_density.terms.retain(|term| !is_residue(term));
}

/// The terms of a whole scalar law, if no rule has changed them.
fn usual_terms(problem: &mut Problem, statement: Statement) -> Option<Sum> {
    let has_discrete = |&parameter: &Scalar| problem.graph.facts(parameter).has_discrete;
    if statement.law.hints.sharp_density.is_none()
        || statement.bounds.is_some()
        || statement.parameters.iter().any(has_discrete)
    {
        return None;
    }
    let mut usual = Sum::default();
    add_log_density(problem.graph, &mut usual, statement);
    usual.flatten(problem.graph);
    let terms = &problem.log_density.terms;
    let is_there = |id: Id| terms.binary_search_by_key(&id, |term| term.0).is_ok();
    // A term of one variable may have cancelled against another law's.
    let is_live = |id: Id| {
        let slot = problem.graph.slot(id).map(|slot| problem.unknowns[slot]);
        slot.is_some_and(|own| own.fate.standing() == Standing::Free)
    };
    let missing = usual.nodes().filter(|&id| !is_there(id));
    let variables = problem.graph.variables_under(missing);
    variables.into_iter().all(is_live).then_some(usual)
}
