//! The probabilities of intervals, as expressions.

use super::Law;
use super::descriptor::Bounds;
use super::routines::OfFamily;
use crate::algebra::{Graph, Scalar, Sum, Unary};

/// Adds `by * log P(lower <= X <= upper)`. Only a univariate law can have bounds.
pub fn add_log_interval(
    graph: &mut Graph,
    sum: &mut Sum,
    by: f64,
    law: Law,
    p: &[Scalar],
    (lower, upper): Bounds,
) {
    let (from, to) = law.support(graph, p);
    let cuts_below = graph.facts(lower).upper > graph.facts(from).lower;
    let cuts_above = graph.facts(upper).lower < graph.facts(to).upper;
    let log = match &law.hints.tail {
        _ if !cuts_below && !cuts_above => return,
        Some(tail) if cuts_below != cuts_above => {
            let log = (tail.log)(graph, if cuts_below { lower } else { upper }, p, cuts_below);
            // The guards ignore `by`, or two of them could cancel.
            for &parameter in &p[tail.positive.clone()] {
                let guard = graph.unary(Unary::Guard, parameter);
                sum.add(graph, 1.0, guard);
            }
            log
        }
        _ => {
            let family = law.family().expect("a bounded law is univariate");
            graph.call(
                OfFamily::LogInterval(family),
                &[&[lower, upper], p].concat(),
            )[0]
        }
    };
    sum.add(graph, by, log);
}

/// The log probability of a tail, from the cumulative hazard at its end.
pub fn tail_by_hazard(graph: &mut Graph, hazard: Scalar, above: bool) -> Scalar {
    let log = graph.scale(-1.0, hazard);
    if above {
        log
    } else {
        graph.unary(Unary::LogOneMinusExp, log)
    }
}
