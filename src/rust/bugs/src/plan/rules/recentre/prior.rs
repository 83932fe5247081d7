//! A normal stand-in for an effect's prior, on the scale on which the effect moves.

use crate::algebra::{Graph, Scalar, Sum, Unary};
use crate::law::NormalForm;
use crate::plan::problem::Problem;
use crate::plan::tools::normal::Normal;
use crate::plan::tools::sharp::sharp_parameters;

/// `None` unless the prior has a spread to learn, and the effect's bounds are fixed. Also tells
/// whether the mean is the law's own location.
pub fn stand_in(problem: &mut Problem, slot: usize) -> Option<(Normal, bool)> {
    let (latent, unknown) = (problem.network.latents[slot], problem.unknowns[slot]);
    let (statement, graph) = (problem.network.statement_of(slot), &mut *problem.graph);
    let (law, p) = (statement.law, statement.parameters);
    let approximation = law.hints.approximation.as_ref()?;
    let spreads = &p[approximation.spreads.clone()];
    let is_fixed = |x: &Scalar| x.node().is_none();
    if spreads.iter().all(is_fixed) || ![latent.lower, latent.upper].iter().all(is_fixed) {
        return None;
    }
    let bounds = (unknown.lower, unknown.upper);
    let p = if problem.sharpened.contains(&slot) {
        sharp_parameters(graph, statement).into()
    } else {
        law.parameters_for(graph, latent.node.into(), p)
    };
    if law.hints.normal == Some(NormalForm::Log) && bounds == (0.0, f64::INFINITY) {
        let (mean, precision) = (p[0], p[1]);
        return Some((Normal { mean, precision }, true));
    }
    let (mean, precision) = (approximation.moments)(graph, &p);
    let normal = unconstrained(graph, Normal { mean, precision }, bounds);
    Some((normal, normal.mean == p[0]))
}

/// The mode and curvature of a bounded normal on the log or logit scale; exact for one bound.
fn unconstrained(graph: &mut Graph, normal: Normal, (lower, upper): (f64, f64)) -> Normal {
    let root = graph.unary(Unary::Sqrt, normal.precision);
    let (mut log_gaps, mut closeness) = (Vec::new(), Sum::default());
    for (sign, edge) in [(0.5, lower), (-0.5, upper)] {
        if edge.is_finite() {
            let half_gap = graph.combine(-sign * edge, &[(sign, normal.mean)]);
            let half_gap = graph.multiply(half_gap, root);
            // The log of the mode's distance from this edge, in standard deviations.
            let log_gap = graph.unary(Unary::ArcSinh, half_gap);
            let negated = graph.scale(-1.0, log_gap);
            let inverse = graph.unary(Unary::Exp, negated);
            closeness.add(graph, 1.0, inverse);
            log_gaps.push(log_gap);
        }
    }
    let mean = match log_gaps[..] {
        [below, above] => graph.minus(below, above),
        [only] => {
            let log_root = graph.log(root);
            graph.minus(only, log_root)
        }
        _ => return normal,
    };
    let closeness = closeness.finish(graph);
    let square = graph.unary(Unary::Square, closeness);
    let curvature = graph.unary(Unary::Reciprocal, square);
    Normal {
        mean,
        precision: graph.shift(1.0, curvature),
    }
}
