//! A known total fixes one term of its sum, so that the other terms can move freely.

use crate::algebra::{Id, Scalar, Substitution, Sum, Unary};
use crate::plan::Fate;
use crate::plan::problem::Problem;

use crate::network::Statement;

/// Solves each `dsum`, and each latent multinomial's total, for one variable.
///
/// A solved `dsum` is cleared from `informs`. The result is still to be applied to the log density.
pub fn solve_totals(problem: &mut Problem, informs: &mut [bool]) -> Substitution {
    let (network, mut solved) = (problem.network, Substitution::default());
    for (position, statement) in network.factors.iter() {
        let Statement {
            law,
            values,
            parameters,
            ..
        } = statement;
        let has_latents = values.iter().any(|value| value.node().is_some());
        let (total, target) = match law {
            _ if !informs[position] => continue,
            _ if law.is_total() => (parameters[0], values[0]),
            _ if law.domain.sums_to_size() && has_latents => {
                (problem.graph.total(values), parameters[values.len()])
            }
            _ => continue,
        };
        let gap = problem.graph.minus(total, target);
        let (gap, mut excess) = (solved.apply(problem.graph, gap), Sum::default());
        excess.add(problem.graph, 1.0, gap);
        excess.flatten(problem.graph);
        // The likeliest cell is the one that can best absorb the others' moves.
        let weight = |id: Id| match values.iter().position(|&value| value == id.into()) {
            Some(at) => parameters[at].value().unwrap_or(f64::MIN_POSITIVE),
            None if law.is_total() => 0.0,
            None => -1.0,
        };
        if let Some((id, value)) = solve(problem, excess, weight) {
            solved.set(id, value);
            informs[position] = !law.is_total();
        }
    }
    solved
}

/// Defines one variable so that `excess` is zero.
fn solve(
    problem: &mut Problem,
    mut excess: Sum,
    weight: impl Fn(Id) -> f64,
) -> Option<(Id, Scalar)> {
    let (graph, network) = (&mut *problem.graph, problem.network);
    let entangled = graph.variables_under(excess.nodes().filter(|&id| graph.slot(id).is_none()));
    let facts = |id: Id| graph.facts(id.into());
    let is_whole = excess
        .terms
        .iter()
        .all(|&(id, by)| facts(id).integer && by.fract() == 0.0)
        && excess.constant.fract() == 0.0;
    let suits = |&&(id, by): &&(Id, f64)| {
        graph
            .slot(id)
            .is_some_and(|slot| network.factor_of(slot).law.joint().is_none())
            && entangled.binary_search(&id).is_err()
            && (!facts(id).integer || (is_whole && by.abs() == 1.0))
    };
    let merit = |id: Id| (weight(id), facts(id).upper - facts(id).lower);
    let better = |a: &&(Id, f64), b: &&(Id, f64)| {
        merit(a.0).partial_cmp(&merit(b.0)).unwrap_or(a.0.cmp(&b.0))
    };
    let &(id, by) = excess.terms.iter().filter(suits).max_by(better)?;
    excess.terms.retain(|term| term.0 != id);
    let rest = excess.finish(graph);
    let value = graph.scale(-1.0 / by, rest);
    // The variable's own bounds went without saying; now they must be enforced.
    let own = graph.facts(id.into());
    for (sign, bound) in [(1.0, own.lower), (-1.0, own.upper)]
        .into_iter()
        .filter(|side| side.1.is_finite())
    {
        let gap = graph.combine(-sign * bound, &[(sign, value)]);
        let wall = graph.unary(Unary::Wall, gap);
        problem.log_density.add(graph, 1.0, wall);
    }
    let slot = graph.slot(id)?;
    problem.define(slot, Fate::Determined, value);
    // The Jacobian of the total. A whole number has a coefficient of one.
    problem.normaliser -= by.abs().ln();
    Some((id, value))
}

/// Turns each wall on a single variable into a bound on it.
///
/// Updates and changes of variables respect these bounds, so the walls leave the log density.
pub fn tighten_bounds(problem: &mut Problem) {
    let Problem {
        graph,
        network,
        log_density,
        unknowns,
        ..
    } = problem;
    log_density.terms.retain(|&(id, _)| {
        let inside = |op| graph.inside(op, id.into());
        let Some(gap) = inside(Unary::Wall).or(inside(Unary::Guard)) else {
            return true;
        };
        let (constant, by, variable) = graph.affine(gap);
        let Some(slot) = variable.node().and_then(|id| graph.slot(id)) else {
            return true;
        };
        if network.factor_of(slot).law.joint().is_some() {
            return true;
        }
        let (unknown, edge) = (&mut unknowns[slot], -constant / by);
        let (mut lower, mut upper) = (unknown.lower, unknown.upper);
        match (by > 0.0, unknown.is_discrete) {
            (true, true) => lower = lower.max(edge.ceil()),
            (true, false) => lower = lower.max(edge),
            (false, true) => upper = upper.min(edge.floor()),
            (false, false) => upper = upper.min(edge),
        }
        // A wall that leaves no room stays, for the search for a start to report.
        let has_room = lower < upper || (lower == upper && unknown.is_discrete);
        if has_room {
            (unknown.lower, unknown.upper) = (lower, upper);
        }
        !has_room
    });
}
