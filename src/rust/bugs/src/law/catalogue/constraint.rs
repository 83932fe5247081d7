//! `dconstraint(condition)`: 1 if the condition holds, and 0 if it does not.
//!
//! An observed condition is written as walls on the gaps between the things that it compares. Rules
//! turn such walls into bounds, and the search for a start can tell how far a state oversteps them.

use super::prelude::*;
use crate::algebra::Op;
use rustc_hash::FxHashSet;

pub static LAW: Descriptor = Descriptor {
    names: &["dconstraint"],
    parameters: &[Parameter::scalar("condition").named(&[("cond", Scale::Same)])],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::UNIT,
    density,
    is_proper: true,
    numerics: Numerics::Function("dconstraint", Constraint::Condition),
    start: start::near_zero,
    hints: Hints {
        contradiction: "The data alone decide the condition. A condition that must hold is observed as 1.",
        ..Hints::NONE
    },
};

/// Alternatives nested deeper than this are still enforced, but do not show the way to a start.
const DEEPEST_MARGIN: usize = 8;

/// That a value of 0 or 1 is true, or that it is false.
type Claim = (Scalar, bool);

enum Reading {
    Both([Claim; 2]),
    Either([Claim; 2]),
    /// The first is at most the second, or strictly below it.
    Ordered(Scalar, Scalar, bool),
    Equal(Scalar, Scalar),
    Opaque,
}

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let truth = terms.graph.truth(p[0]);
    if x[0] != Scalar::ZERO && x[0] != Scalar::ONE {
        return terms.walls(x[0], truth, x[0]);
    }
    let (mut pending, mut seen) = (vec![(truth, x[0] == Scalar::ONE)], FxHashSet::default());
    while let Some(claim) = pending.pop() {
        if claim.0.node().is_some_and(|id| !seen.insert((id, claim.1))) {
            continue;
        }
        match read(terms.graph, claim) {
            Reading::Both(parts) => pending.extend(parts),
            Reading::Ordered(low, high, is_strict) => {
                terms.walls(low, high, Scalar::INFINITY);
                if is_strict && can_tie(terms.graph, low, high) {
                    require(terms, claim);
                }
            }
            Reading::Equal(a, b) => terms.walls(a, b, a),
            Reading::Either(_) => {
                let margin = margin(terms.graph, claim, DEEPEST_MARGIN);
                terms.unary(1.0, Unary::Wall, margin);
                require(terms, claim);
            }
            Reading::Opaque => require(terms, claim),
        }
    }
}

fn require(terms: &mut Terms, claim: Claim) {
    let margin = margin(terms.graph, claim, 0);
    terms.unary(1.0, Unary::Wall, margin);
}

/// What is not negative wherever the claim is right. At depth zero it is negative everywhere else.
fn margin(graph: &mut Graph, claim: Claim, depth: usize) -> Scalar {
    let join = |graph: &mut Graph, op, parts: [Claim; 2]| {
        let [a, b] = parts.map(|part| margin(graph, part, depth - 1));
        graph.binary(op, a, b)
    };
    match (depth > 0).then(|| read(graph, claim)) {
        Some(Reading::Both(parts)) => join(graph, Binary::Min, parts),
        Some(Reading::Either(parts)) => join(graph, Binary::Max, parts),
        Some(Reading::Ordered(low, high, _)) => graph.minus(high, low),
        _ if claim.1 => graph.shift(-1.0, claim.0),
        _ => graph.scale(-1.0, claim.0),
    }
}

fn read(graph: &mut Graph, (mut truth, mut holds): Claim) -> Reading {
    while let Some(negated) = negation_of(graph, truth) {
        (truth, holds) = (negated, !holds);
    }
    let Some((Op::Binary(op), &[a, b])) = graph.view(truth) else {
        return Reading::Opaque;
    };
    match op {
        Binary::Multiply | Binary::Min | Binary::Max if graph.is_truth(a) && graph.is_truth(b) => {
            let parts = [(a, holds), (b, holds)];
            if (op == Binary::Max) == holds {
                Reading::Either(parts)
            } else {
                Reading::Both(parts)
            }
        }
        // A difference of fractions may round otherwise than their comparison does.
        _ if !graph.may_reorder(a, b) => Reading::Opaque,
        Binary::Less | Binary::LessOrEqual => {
            let (low, high) = if holds { (a, b) } else { (b, a) };
            let is_strict = (op == Binary::Less) == holds;
            if is_strict && graph.facts(low).integer && graph.facts(high).integer {
                Reading::Ordered(graph.shift(1.0, low), high, false)
            } else {
                Reading::Ordered(low, high, is_strict)
            }
        }
        Binary::Equal if holds => Reading::Equal(a, b),
        _ => Reading::Opaque,
    }
}

fn negation_of(graph: &Graph, truth: Scalar) -> Option<Scalar> {
    let negated = match (graph.view(truth)?, graph.affine(truth)) {
        ((Op::Binary(Binary::Equal), &[a, b]), _) if a == Scalar::ZERO => b,
        ((Op::Binary(Binary::Equal), &[a, b]), _) if b == Scalar::ZERO => a,
        (_, (1.0, -1.0, rest)) => rest,
        _ => return None,
    };
    graph.is_truth(negated).then_some(negated)
}

/// Whether the two may be equal with a probability above zero, as `max(w, 0)` and 0 are.
fn can_tie(graph: &mut Graph, low: Scalar, high: Scalar) -> bool {
    let (gap, mut sum) = (graph.minus(high, low), Sum::default());
    sum.add(graph, 1.0, gap);
    sum.flatten(graph);
    !(graph.facts(gap).continuous && sum.nodes().all(|id| graph.slot(id).is_some()))
}
