//! The change of variables that takes a normal law to a standard one.

use crate::algebra::{Facts, Graph, Id, Scalar, Unary};

#[derive(Clone, Copy)]
pub struct Normal {
    pub mean: Scalar,
    pub precision: Scalar,
}

/// A new variable for a slot. The change's log Jacobian is minus half the log precision.
pub struct Standardised {
    pub node: Id,
    /// The old variable in terms of the new, and the new in terms of the old.
    pub value: Scalar,
    pub inverse: Scalar,
}

impl Normal {
    /// The value that has this standard score.
    pub fn at(self, graph: &mut Graph, score: Id) -> Scalar {
        let root = graph.unary(Unary::Sqrt, self.precision);
        let deviation = graph.divide(score.into(), root);
        let value = graph.plus(self.mean, deviation);
        // Without the wrapper, every row would take in the sum's terms.
        graph.unary(Unary::Same, value)
    }

    pub fn standardise(self, graph: &mut Graph, slot: usize, old: Scalar) -> Standardised {
        let node = graph.variable(slot, Facts::REAL);
        let (value, root) = (
            self.at(graph, node),
            graph.unary(Unary::Sqrt, self.precision),
        );
        let gap = graph.minus(old, self.mean);
        Standardised {
            node,
            value,
            inverse: graph.multiply(gap, root),
        }
    }
}

/// An effect as its prior mean plus a gap. However small the gap, its prior then reads it exactly.
#[derive(Clone, Copy)]
pub struct Offset {
    pub mean: Scalar,
    /// The effect less the mean, as the prior wrote it.
    pub gap: Scalar,
}

impl Offset {
    pub fn new(graph: &mut Graph, effect: Id, mean: Scalar) -> Self {
        let gap = graph.minus(effect.into(), mean);
        Self { mean, gap }
    }

    /// The effect that has this gap.
    pub fn effect(self, graph: &mut Graph, gap: Scalar) -> Scalar {
        if self.mean == Scalar::ZERO {
            return gap;
        }
        let effect = graph.plus(self.mean, gap);
        graph.unary(Unary::Same, effect)
    }
}
