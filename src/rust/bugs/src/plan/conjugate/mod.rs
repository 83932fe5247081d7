//! Integrates out the nodes whose conditional is gamma, beta, Dirichlet or Wishart.

mod forms;
mod statistics;

use super::Fate;
use super::problem::Problem;
use crate::algebra::Noise;
use crate::algebra::{Id, Scalar, Sum, Users};
use crate::law::Conjugate as Form;

/// Nodes that share a term take turns; this many rounds serve every ordinary model.
const ROUNDS: usize = 4;

struct Candidate {
    form: Form,
    slot: usize,
    /// The node's values, without a Dirichlet's structural zeros.
    values: Vec<Scalar>,
    /// The positions of its terms in the potential.
    positions: Vec<u32>,
    coefficients: Vec<Scalar>,
}

/// With `spare_normals`, a few precisions stay where integrating them would spoil many normal nodes.
pub fn integrate(problem: &mut Problem, spare_normals: bool) {
    for _ in 0..ROUNDS {
        let mut candidates = find(problem);
        if spare_normals && !candidates.is_empty() {
            defer_to_normals(problem, &mut candidates);
        }
        let (mut spent, mut gained) = (vec![false; problem.potential.terms.len()], Sum::default());
        let mut has_clash = false;
        for Candidate {
            form,
            slot,
            values,
            positions,
            coefficients,
        } in &candidates
        {
            if positions.iter().any(|&at| spent[at as usize]) {
                has_clash = true;
                continue;
            }
            positions.iter().for_each(|&at| spent[at as usize] = true);
            let (powers, rest) = coefficients.split_at(coefficients.len() - 1);
            gained.add(problem.graph, 1.0, rest[0]);
            let noise = Noise {
                key: problem.key,
                stream: *slot,
            };
            let truncation = form.truncation(problem.unknowns[*slot]);
            let draws = form.integrate(problem.graph, powers, truncation, &mut gained, noise);
            problem.define_all(values, Fate::Conjugate, &draws);
        }
        if !candidates.is_empty() {
            problem.replace_terms(&spent, &gained);
        }
        if !has_clash {
            return;
        }
    }
}

/// Children come before their parents, since they are usually the more numerous.
fn find(problem: &mut Problem) -> Vec<Candidate> {
    let network = problem.network;
    let mut slots = problem.free_slots(false);
    slots.retain(|&slot| Form::of(problem, slot).is_some());
    if slots.is_empty() {
        return Vec::new();
    }
    let mut users = Users::new(problem.graph, &problem.potential, problem.nodes(&slots));
    slots.dedup_by_key(|slot| network.latents[*slot].factor);
    // Many candidates under one long sum would otherwise take quadratic time.
    let mut budget = 1_000_000 + 8 * problem.graph.size();
    let mut candidate = |slot: usize| {
        let form = Form::of(problem, slot)?;
        let mut values = network.statement_of(slot).values.to_vec();
        values.retain(|value| value.node().is_some());
        let mut sources: Vec<Id> = values.iter().filter_map(|value| value.node()).collect();
        sources.sort_unstable();
        sources.dedup();
        if !values.iter().all(|&value| {
            problem
                .slot(value)
                .is_some_and(|own| problem.unknowns[own].is_free())
        }) {
            return None;
        }
        let graph = &mut *problem.graph;
        let statistics = form.statistics(graph, &values);
        let parts: Vec<Id> = graph.reach(
            statistics.iter().filter_map(|statistic| statistic.node()),
            |_| false,
        );
        let above = users.above(&sources, |id| {
            budget = budget.saturating_sub(graph.operands(id).len());
            budget > 0 && (statistics::may_be_linear(graph, id) || parts.binary_search(&id).is_ok())
        })?;
        let positions = users.terms_among(&above);
        let terms = problem.potential.part(&positions);
        let coefficients = statistics::coefficients(graph, &users, above, &statistics, &terms)?;
        let is_whole = form.truncation(problem.unknowns[slot]).is_none();
        (is_whole || form.is_proper(graph, &coefficients)).then_some(Candidate {
            form,
            slot,
            values,
            positions,
            coefficients,
        })
    };
    slots.into_iter().rev().filter_map(&mut candidate).collect()
}

fn defer_to_normals(problem: &Problem, candidates: &mut Vec<Candidate>) {
    let mut normals = problem.free_slots(false);
    normals.retain(|&slot| problem.has_normal_prior(slot));
    let is_touched = problem.graph.dependents(problem.nodes(&normals));
    let touches = |candidate: &Candidate| {
        let mut terms = candidate
            .positions
            .iter()
            .map(|&at| problem.potential.terms[at as usize].0);
        terms.any(|id| is_touched[id.index()])
    };
    let size = |candidate: &Candidate| candidate.values.len().div_ceil(2);
    let rivals: usize = candidates
        .iter()
        .filter(|candidate| touches(candidate))
        .map(size)
        .sum();
    if rivals <= normals.len() {
        candidates.retain(|candidate| !touches(candidate));
    } else {
        // Weights of single rows go first; a precision that many rows share would block them.
        candidates.sort_by_key(|candidate| candidate.positions.len());
    }
}
