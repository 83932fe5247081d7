//! Which rule yields to which, where two could take the same nodes. No rule knows another.

use super::problem::Problem;
use super::rules::conjugate::Candidate;
use super::rules::inclusion::Switch;
use super::rules::{gaussian, whiten};
use super::tools::degree::Degrees;
use super::{Rule, guess};
use crate::algebra::Id;

/// This few discrete unknowns wait until the continuous ones have been integrated out around them.
pub const FEW_DISCRETE: usize = 4;
/// More discrete unknowns than this are too many to update on a collapsed log density.
pub const MANY_DISCRETE: usize = 32;

/// Whether so many discrete unknowns are summed out before anything is integrated.
pub fn labels_go_first(problem: &Problem, count: usize) -> bool {
    count > MANY_DISCRETE || (count > FEW_DISCRETE && !selects_normal_spreads(problem))
}

/// Whether discrete unknowns choose the prior spread of nodes that can be integrated out, as a spike and
/// a slab do. Summing them out first would leave those nodes a density with a peak for each choice.
fn selects_normal_spreads(problem: &Problem) -> bool {
    let mut degrees = Degrees::new(problem.graph, &problem.log_density);
    let exact = gaussian::eligible(problem, &mut degrees);
    let slots = exact.into_iter().filter_map(|id| problem.graph.slot(id));
    let mut spreads = slots
        .filter(|&slot| problem.has_normal_prior(slot))
        .flat_map(|slot| problem.spread(slot));
    spreads.any(|&spread| problem.graph.facts(spread).has_discrete)
}

/// A coefficient that is integrated out around its indicator needs no stand-in.
pub fn switches_yield_to_normals(problem: &Problem, switches: &mut Vec<Switch>, discrete: usize) {
    if switches.is_empty() || !problem.is_on(Rule::Gaussian) || labels_go_first(problem, discrete) {
        return;
    }
    let exact = gaussian::eligible(
        problem,
        &mut Degrees::new(problem.graph, &problem.log_density),
    );
    switches.retain(|switch| !exact.contains(&problem.unknowns[switch.slot].node));
}

/// A few conjugate nodes stay, where integrating them out would spoil many normal ones.
pub fn precisions_yield_to_normals(problem: &mut Problem, candidates: &mut Vec<Candidate>) {
    if !problem.is_on(Rule::Gaussian) {
        return;
    }
    let mut normals = problem.free_slots(false);
    normals.retain(|&slot| problem.has_normal_prior(slot));
    let is_touched = problem.graph.dependents(problem.nodes(&normals));
    let touches = |candidate: &Candidate| {
        let mut terms = candidate
            .positions
            .iter()
            .map(|&at| problem.log_density.terms[at as usize].0);
        terms.any(|id| is_touched[id.index()])
    };
    let size = |candidate: &Candidate| candidate.values.len().div_ceil(2);
    let rivals: usize = candidates
        .iter()
        .filter(|candidate| touches(candidate))
        .map(size)
        .sum();
    if rivals <= normals.len() {
        let yielding = candidates.extract_if(.., |candidate| touches(candidate));
        let slots: Vec<usize> = yielding.map(|candidate| candidate.slot).collect();
        problem.decline(
            Rule::Conjugate,
            slots,
            "integrating it out would spoil more normal nodes",
        );
    } else {
        // Weights of single rows go first; a precision that many rows share would block them.
        candidates.sort_by_key(|candidate| candidate.positions.len());
    }
}

/// The nodes with normal priors, shared between two rules.
pub struct Normals {
    /// The variables to integrate out, in order, and their degrees until that is done.
    pub exact: Vec<Id>,
    pub degrees: Option<Degrees>,
    /// The random effects to standardise.
    pub effects: Vec<whiten::Array>,
    /// A plausible state, from before either rule.
    pub reference: Vec<f64>,
}

pub fn share_normals(problem: &mut Problem) -> Option<Normals> {
    let mut degrees = Degrees::new(problem.graph, &problem.log_density);
    let (mut exact, mut effects) = (Vec::new(), Vec::new());
    if problem.is_on(Rule::Gaussian) {
        exact = gaussian::eligible(problem, &mut degrees);
        exact.sort_unstable();
    }
    let mut inexact = problem.free_slots(false);
    inexact.retain(|&slot| {
        problem.has_normal_prior(slot) && exact.binary_search(&problem.unknowns[slot].node).is_err()
    });
    let reason = "the log density is not quadratic in it together with the other normal nodes";
    problem.decline(Rule::Gaussian, inexact.iter().copied(), reason);
    if problem.is_on(Rule::Whiten) {
        effects = whiten::random_effects(problem, &degrees, &exact);
    }
    if exact.is_empty() && effects.is_empty() {
        return None;
    }
    let hierarchical = inexact
        .iter()
        .filter(|&&slot| problem.has_spread_to_learn(slot));
    let children = hierarchical.chain(effects.iter().flatten());
    let priors = children.flat_map(|&slot| problem.network.statement_of(slot).parameters);
    let parents = (problem.graph).variables_under(priors.filter_map(|parameter| parameter.node()));
    let kept = exact.extract_if(.., |id| parents.binary_search(id).is_ok());
    let kept: Vec<usize> = kept.filter_map(|id| problem.graph.slot(id)).collect();
    problem.decline(
        Rule::Gaussian,
        kept,
        "integrating it out would tie together the effects whose mean it is",
    );
    Some(Normals {
        exact,
        degrees: Some(degrees),
        effects,
        reference: guess::reference(problem),
    })
}
