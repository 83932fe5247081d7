//! Finds bounded values that are truncated normals given the rest, and independent of each other.
//!
//! They are the inefficiencies of a stochastic frontier, or positive true values measured with error.
//! Their mass piles up at a bound, which the log scale turns into a long tail beside a cliff.

use crate::algebra::{Binary, Graph, Id, Op, Unary};
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::quadratic::Quadratic;

use crate::plan::problem::Problem;

/// A block's own tuning copes with fewer.
const FEWEST: usize = 8;

/// The largest array that might qualify, unless integrating it out would spoil more normal nodes.
pub fn candidates(problem: &Problem) -> Option<(Degrees, Vec<Id>)> {
    let (network, mut slots) = (problem.network, problem.free_slots(false));
    let normals = slots
        .iter()
        .filter(|&&slot| problem.has_normal_prior(slot))
        .count();
    slots.retain(|&slot| {
        let latent = network.latents[slot];
        problem.law(slot).hints.is_log_quadratic
            && !problem.has_normal_prior(slot)
            && latent.lower.node().or(latent.upper.node()).is_none()
    });
    let array = |slot: &usize| network.factor_of(*slot).variable;
    slots.sort_by_key(array);
    let largest = slots
        .chunk_by(|a, b| array(a) == array(b))
        .max_by_key(|array| array.len())?;
    if largest.len() < FEWEST.max(normals) {
        return None;
    }
    let mut degrees = Degrees::new(problem.graph, &problem.log_density);
    let nodes =
        degrees.choose_quadratic(problem.graph, &problem.log_density, problem.nodes(largest));
    (nodes.len() >= FEWEST.max(normals)).then_some((degrees, nodes))
}

/// Whether no two of `count` variables share an entry, and none can lose its curvature.
pub fn is_separable(graph: &Graph, quadratic: &Quadratic, count: usize) -> bool {
    let inner = || {
        quadratic
            .entries
            .iter()
            .filter(|entry| (entry.1 as usize) < count)
    };
    let never_vanishes = |id: Id| match graph.op(id) {
        Op::Variable => !graph.facts(id.into()).has_discrete,
        Op::Linear | Op::Binary(Binary::Multiply) => true,
        Op::Unary(op) => matches!(
            op,
            Unary::Exp | Unary::Reciprocal | Unary::Sqrt | Unary::Square
        ),
        _ => false,
    };
    let curvatures = inner().filter_map(|entry| entry.2.node());
    inner().count() == count
        && inner().all(|entry| entry.0 == entry.1)
        && graph.under(curvatures).into_iter().all(never_vanishes)
}
