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
    pub fn standardise(self, graph: &mut Graph, slot: usize, old: Id) -> Standardised {
        let node = graph.variable(slot, Facts::REAL);
        let root = graph.unary(Unary::Sqrt, self.precision);
        let deviation = graph.divide(node.into(), root);
        let value = graph.plus(self.mean, deviation);
        // Without the wrapper, every row would take in the sum's terms.
        let value = graph.unary(Unary::Same, value);
        let gap = graph.minus(old.into(), self.mean);
        Standardised {
            node,
            value,
            inverse: graph.multiply(gap, root),
        }
    }
}
