//! Integrates out the nodes whose conditional is gamma, beta, Dirichlet or Wishart.

mod forms;
mod statistics;

use crate::plan::limits::{note_ceiling, watched};
use crate::plan::problem::Problem;
use crate::plan::{Fate, Rule};

use crate::algebra::{Id, Scalar, Sum, Users};
use crate::law::{Conjugate as Form, limits::HIGHEST_SHAPE};

/// Nodes that share a term take turns; this many rounds serve every ordinary model.
const ROUNDS: usize = 4;

pub struct Candidate {
    form: Form,
    pub slot: usize,
    /// The node's values, without a Dirichlet's structural zeros.
    pub values: Vec<Scalar>,
    /// The positions of its terms in the log density.
    pub positions: Vec<u32>,
    coefficients: Vec<Scalar>,
}

/// `choose` may drop candidates, or put them in another order.
pub fn integrate(problem: &mut Problem, choose: fn(&mut Problem, &mut Vec<Candidate>)) {
    for _ in 0..ROUNDS {
        let mut candidates = find(problem);
        if !candidates.is_empty() {
            choose(problem, &mut candidates);
        }
        let (mut spent, mut gained) =
            (vec![false; problem.log_density.terms.len()], Sum::default());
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
                problem.decline(
                    Rule::Conjugate,
                    [*slot],
                    "it shares a term with a node that went first",
                );
                continue;
            }
            positions.iter().for_each(|&at| spent[at as usize] = true);
            let (powers, rest) = coefficients.split_at(coefficients.len() - 1);
            gained.add(problem.graph, 1.0, rest[0]);
            let noise = problem.noise(*slot);
            let truncation = form.truncation(problem.unknowns[*slot]);
            let draws = form.integrate(problem.graph, powers, truncation, &mut gained, noise);
            problem.normaliser += form.log_constant(values.len());
            problem.define_all(values, Fate::Conjugate, &draws);
        }
        note_ceilings(problem, &candidates);
        if !candidates.is_empty() {
            problem.replace_terms(&spent, &gained);
        }
        if !has_clash {
            return;
        }
    }
}

/// Data are worth what they add to a prior's shape, which is its ceiling when that matters.
fn note_ceilings(problem: &mut Problem, candidates: &[Candidate]) {
    let network = problem.network;
    let array = |candidate: &Candidate| network.factor_of(candidate.slot).variable;
    for candidate in candidates
        .chunk_by(|a, b| array(a) == array(b))
        .flat_map(watched)
    {
        let powers = match candidate.form {
            _ if problem.unknowns[candidate.slot].is_free() => continue,
            Form::Wishart => continue,
            Form::Gamma => 1,
            Form::Beta | Form::Dirichlet => candidate.coefficients.len() - 1,
        };
        let shape = problem.graph.total(&candidate.coefficients[..powers]);
        let gain = problem.graph.shift(-HIGHEST_SHAPE, shape);
        note_ceiling(problem, candidate.slot, gain, HIGHEST_SHAPE);
    }
}

/// Children come before their parents, since they are usually the more numerous.
fn find(problem: &mut Problem) -> Vec<Candidate> {
    let network = problem.network;
    let mut slots = problem.free_slots(false);
    slots.retain(|&slot| {
        problem.unknowns[slot].fate == Fate::Undecided && Form::of(problem, slot).is_some()
    });
    if slots.is_empty() {
        return Vec::new();
    }
    let mut users = Users::new(problem.graph, &problem.log_density, problem.nodes(&slots));
    slots.dedup_by_key(|slot| network.latents[*slot].factor);
    problem.decline(
        Rule::Conjugate,
        slots.iter().copied(),
        "its conditional is not of its prior's family",
    );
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
        let terms = problem.log_density.part(&positions);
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
