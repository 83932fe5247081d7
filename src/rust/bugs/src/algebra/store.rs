//! The expression graph: equal expressions are one node, and operands precede their users.

use super::{Binary, Facts, Routine, RoutineId, Unary};
use crate::index::Index;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A node's position in its [`Graph`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub u32);

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A known number or a node, in eight bytes: a node hides in a NaN that no number uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar(u64);

const NODE_TAG: u64 = 0xFFF9_0000_0000_0000;

impl Scalar {
    pub const ZERO: Self = Self::known(0.0);
    pub const ONE: Self = Self::known(1.0);
    pub const INFINITY: Self = Self::known(f64::INFINITY);
    pub const NEG_INFINITY: Self = Self::known(f64::NEG_INFINITY);
    pub const NAN: Self = Self::known(f64::NAN);

    pub const fn known(value: f64) -> Self {
        // Adding zero turns -0 into 0, so that equal numbers have equal bits.
        Self(
            if value.is_nan() {
                f64::NAN
            } else {
                value + 0.0
            }
            .to_bits(),
        )
    }

    pub fn node(self) -> Option<Id> {
        (self.0 >> 32 == NODE_TAG >> 32).then_some(Id(self.0 as u32))
    }

    pub fn value(self) -> Option<f64> {
        self.node().is_none().then_some(self.number())
    }

    /// The value of a scalar that is known by construction, such as a coefficient; NaN for a node.
    pub fn number(self) -> f64 {
        f64::from_bits(self.0)
    }

    pub fn values(scalars: &[Self]) -> Option<Vec<f64>> {
        scalars.iter().map(|scalar| scalar.value()).collect()
    }

    /// An arbitrary total order, for the operands of commutative operations.
    pub(super) fn rank(self) -> u64 {
        self.0
    }
}

impl From<Id> for Scalar {
    fn from(id: Id) -> Self {
        Self(NODE_TAG | u64::from(id.0))
    }
}

impl From<f64> for Scalar {
    fn from(value: f64) -> Self {
        Self::known(value)
    }
}

/// What a node computes. Each variant's comment gives its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `[slot]`: a value of the chain's state.
    Variable,
    Unary(Unary),
    Binary(Binary),
    /// `[constant, node, coefficient, node, coefficient, ...]`
    Linear,
    /// `[index, first, options...]`: the option numbered `index`, counting from `first`.
    Select,
    /// The routine's arguments. Its results are read through [`Op::Output`].
    Call(RoutineId),
    /// `[call, position]`
    Output,
}

/// The facts lie field by field, which packs a node into 32 bytes.
struct Node {
    range: [f64; 2],
    /// A bit each for `integer`, `continuous` and `has_discrete`.
    kinds: u8,
    op: Op,
    start: u32,
    /// The first nodes that have this one as their latest operand, or zeros. Most nodes are found
    /// through these, in memory that was just used, and never reach the index.
    users: [u32; 2],
}

#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    operands: Vec<Scalar>,
    index: Index,
    pub(super) routines: Vec<Arc<dyn Routine>>,
    pub(super) spare_terms: Vec<(Id, f64)>,
    /// The results of calls whose arguments are all known.
    pub(super) folded: FxHashMap<Id, Vec<f64>>,
    /// The members of each simplex, by its first member.
    pub(super) simplexes: FxHashMap<Id, Vec<Scalar>>,
}

impl Graph {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Nodes and operands together: the measure that size limits use.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.operands.len() / 2
    }

    pub fn op(&self, id: Id) -> Op {
        self.nodes[id.index()].op
    }

    pub fn operands(&self, id: Id) -> &[Scalar] {
        let next = self.nodes.get(id.index() + 1);
        let end = next.map_or(self.operands.len(), |node| node.start as usize);
        &self.operands[self.nodes[id.index()].start as usize..end]
    }

    /// The operands that are nodes.
    pub fn inputs(&self, id: Id) -> impl Iterator<Item = Id> + '_ {
        self.operands(id)
            .iter()
            .filter_map(|operand| operand.node())
    }

    /// The operation and operands of a scalar that is a node.
    pub fn view(&self, scalar: Scalar) -> Option<(Op, &[Scalar])> {
        scalar.node().map(|id| (self.op(id), self.operands(id)))
    }

    pub fn facts(&self, scalar: Scalar) -> Facts {
        match scalar.node() {
            Some(id) => {
                let Node { range, kinds, .. } = self.nodes[id.index()];
                Facts {
                    lower: range[0],
                    upper: range[1],
                    integer: kinds & 1 != 0,
                    continuous: kinds & 2 != 0,
                    has_discrete: kinds & 4 != 0,
                }
            }
            None => Facts::of_number(scalar.number()),
        }
    }

    /// The state slot that a variable reads.
    pub fn slot(&self, id: Id) -> Option<usize> {
        (self.op(id) == Op::Variable).then(|| self.operands(id)[0].number() as usize)
    }

    /// A new variable. A reparameterised value keeps its slot, so several variables may share one.
    pub fn variable(&mut self, slot: usize, facts: Facts) -> Id {
        self.push(Op::Variable, &[Scalar::known(slot as f64)], facts)
    }

    /// Finds or adds a node exactly as given, with no simplification.
    pub(super) fn intern(&mut self, op: Op, operands: &[Scalar]) -> Scalar {
        let is_equal = |graph: &Self, id: Id| graph.op(id) == op && graph.operands(id) == operands;
        let add = |graph: &mut Self| graph.push(op, operands, graph.infer_facts(op, operands));
        if let Some(latest) = operands.iter().filter_map(|operand| operand.node()).max() {
            for (place, user) in self.nodes[latest.index()].users.into_iter().enumerate() {
                if user == 0 {
                    let id = add(self);
                    self.nodes[latest.index()].users[place] = id.0;
                    return id.into();
                }
                if is_equal(self, Id(user)) {
                    return Id(user).into();
                }
            }
        }
        let hash = Index::hash((op, operands));
        let found = self.index.find(hash, |at| is_equal(self, Id(at))).map(Id);
        let id = found.unwrap_or_else(|| {
            let id = add(self);
            self.index.insert(hash, id.0);
            id
        });
        id.into()
    }

    fn push(&mut self, op: Op, operands: &[Scalar], facts: Facts) -> Id {
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(operands);
        self.nodes.push(Node {
            range: [facts.lower, facts.upper],
            kinds: u8::from(facts.integer)
                | u8::from(facts.continuous) << 1
                | u8::from(facts.has_discrete) << 2,
            op,
            start,
            users: [0; 2],
        });
        Id(self.nodes.len() as u32 - 1)
    }

    /// Frees the index of nodes. Any node added afterwards may repeat an earlier one.
    pub fn drop_index(&mut self) {
        self.index = Index::default();
    }
}

const _: () = assert!(size_of::<Node>() == 32);
