//! Linear combinations of nodes, gathered term by term.

use super::{Binary, Graph, Id, Op, Scalar, Unary};
use rustc_hash::FxHashMap;
use std::collections::BinaryHeap;

/// Longer linear nodes stay whole inside others, or running totals would grow quadratically.
pub const LONGEST_INLINED: usize = 16;
/// A finished sum's memory is kept for the next, up to this many terms.
const LONGEST_SPARE: usize = 256;
const LOG_GAMMA_MARGIN: f64 = 2e-15;

#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub constant: f64,
    pub terms: Vec<(Id, f64)>,
}

impl Sum {
    pub fn of(constant: f64) -> Self {
        Self {
            constant,
            terms: Vec::new(),
        }
    }

    /// Adds a finite `coefficient` times `scalar`.
    pub fn add(&mut self, graph: &Graph, coefficient: f64, scalar: Scalar) {
        match scalar.node() {
            _ if coefficient == 0.0 => {}
            None => self.constant += coefficient * scalar.number(),
            Some(id) => match graph.linear(id) {
                Some((constant, terms)) if terms.len() <= LONGEST_INLINED => {
                    self.constant += coefficient * constant;
                    self.terms
                        .extend(terms.map(|(node, by)| (node, coefficient * by)));
                }
                _ => self.terms.push((id, coefficient)),
            },
        }
    }

    /// Adds `coefficient * a * b`.
    pub fn add_product(&mut self, graph: &mut Graph, coefficient: f64, a: Scalar, b: Scalar) {
        let (by, product) = graph.scaled_product(a, b);
        self.add(graph, coefficient * by, product);
    }

    /// The nodes of the terms.
    pub fn nodes(&self) -> impl Iterator<Item = Id> + '_ {
        self.terms.iter().map(|term| term.0)
    }

    pub fn append(&mut self, other: &Self) {
        self.constant += other.constant;
        self.terms.extend_from_slice(&other.terms);
    }

    /// The terms at these positions.
    pub fn part(&self, positions: &[u32]) -> Self {
        let terms = positions
            .iter()
            .map(|&at| self.terms[at as usize])
            .collect();
        Self {
            constant: 0.0,
            terms,
        }
    }

    /// Lowers each log gamma term by a little more than its rounding error.
    ///
    /// At shapes near 1e15 such terms cancel to noise, whose peaks would trap a chain. With this
    /// margin a log density falls away there instead, and elsewhere changes in its last digits only.
    pub fn erring_low(mut self, graph: &Graph) -> Self {
        for (id, by) in &mut self.terms {
            if graph.op(*id) == Op::Unary(Unary::LogGamma) {
                *by -= LOG_GAMMA_MARGIN * by.abs();
            }
        }
        self
    }

    /// Sorts the terms by node and merges those that repeat.
    pub fn merge(&mut self) {
        self.terms.sort_by_key(|term| term.0);
        self.terms.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += later.1;
            }
            same
        });
        self.terms.retain(|term| term.1 != 0.0);
    }

    /// Merges the terms and opens every linear node among them, however long.
    pub fn flatten(&mut self, graph: &Graph) {
        let is_linear = |id: Id| graph.op(id) == Op::Linear;
        let mut weights: FxHashMap<Id, f64> = FxHashMap::default();
        for (id, coefficient) in self.terms.extract_if(.., |term| is_linear(term.0)) {
            *weights.entry(id).or_default() += coefficient;
        }
        // Latest first, so that a node's weight is complete before it is opened.
        let mut pending: BinaryHeap<Id> = weights.keys().copied().collect();
        while let Some(id) = pending.pop() {
            let (weight, Some((constant, terms))) = (weights[&id], graph.linear(id)) else {
                continue;
            };
            self.constant += weight * constant;
            for (node, by) in terms {
                if !is_linear(node) {
                    self.terms.push((node, weight * by));
                    continue;
                }
                *weights.entry(node).or_insert_with(|| {
                    pending.push(node);
                    0.0
                }) += weight * by;
            }
        }
        self.merge();
    }

    /// Merges the terms, and reduces them to sufficient statistics where it can.
    pub fn condense(&mut self, graph: &mut Graph) {
        self.merge();
        if self.terms.len() >= super::pooling::FEWEST_POOLED {
            self.pool_products(graph);
        }
    }

    pub fn finish(mut self, graph: &mut Graph) -> Scalar {
        self.condense(graph);
        self.finish_condensed(graph)
    }

    /// As [`Sum::finish`], straight after [`Sum::condense`].
    pub fn finish_condensed(mut self, graph: &mut Graph) -> Scalar {
        let total = match self.terms[..] {
            _ if self.terms.is_empty() || !self.constant.is_finite() => self.constant.into(),
            [(node, 1.0)] if self.constant == 0.0 => node.into(),
            _ => graph.intern_linear(self.constant, &self.terms),
        };
        if self.terms.capacity() <= LONGEST_SPARE {
            self.terms.clear();
            graph.spare_terms = self.terms;
        }
        total
    }

    /// As [`Sum::finish`], with a factor that many products share taken out of them.
    pub fn finish_factored(mut self, graph: &mut Graph) -> Scalar {
        self.factor(graph);
        self.finish(graph)
    }

    /// Takes a factor that many products share out of them.
    pub fn factor(&mut self, graph: &mut Graph) {
        self.merge();
        let factors = |graph: &Graph, id: Id| match *graph.operands(id) {
            [a, b] if graph.op(id) == Op::Binary(Binary::Multiply) => a.node().zip(b.node()),
            _ => None,
        };
        let mut uses: FxHashMap<Id, u32> = FxHashMap::default();
        for (a, b) in self.terms.iter().filter_map(|term| factors(graph, term.0)) {
            *uses.entry(a).or_default() += 1;
            *uses.entry(b).or_default() += 1;
        }
        let mut products = Vec::new();
        self.terms.retain(|&(id, coefficient)| {
            let Some((a, b)) = factors(graph, id) else {
                return true;
            };
            let (shared, other) = if uses[&a] >= uses[&b] { (a, b) } else { (b, a) };
            let is_shared = uses[&shared] >= 8;
            if is_shared {
                products.push((shared, other, coefficient));
            }
            !is_shared
        });
        products.sort_by_key(|product| product.0);
        for group in products.chunk_by(|a, b| a.0 == b.0) {
            let mut inner = Self::default();
            for &(_, other, coefficient) in group {
                inner.add(graph, coefficient, other.into());
            }
            let inner = inner.finish(graph);
            self.add_product(graph, 1.0, group[0].0.into(), inner);
        }
    }
}

impl Graph {
    /// The constant and the terms of a linear node.
    pub fn linear(&self, id: Id) -> Option<(f64, impl ExactSizeIterator<Item = (Id, f64)> + '_)> {
        let operands = (self.op(id) == Op::Linear).then(|| self.operands(id))?;
        let term = move |pair: &[Scalar]| (pair[0].node().unwrap_or(id), pair[1].number());
        Some((
            operands[0].number(),
            operands[1..].chunks_exact(2).map(term),
        ))
    }

    /// Reads `scalar` as `constant + coefficient * node`, in that order.
    pub fn affine(&self, scalar: Scalar) -> (f64, f64, Scalar) {
        match self.view(scalar) {
            Some((Op::Linear, &[constant, node, by])) => (constant.number(), by.number(), node),
            _ => (0.0, 1.0, scalar),
        }
    }

    /// Reads `scalar` as `coefficient * rest`, where `rest` is one for a finite number.
    pub fn scaled(&self, scalar: Scalar) -> (f64, Scalar) {
        match (scalar.value(), self.affine(scalar)) {
            (Some(value), _) if value.is_finite() => (value, Scalar::ONE),
            (_, (0.0, by, node)) => (by, node),
            _ => (1.0, scalar),
        }
    }

    /// As [`Sum::of`], in the memory of the last sum that was finished.
    pub fn start_sum(&mut self, constant: f64) -> Sum {
        let terms = std::mem::take(&mut self.spare_terms);
        Sum { constant, terms }
    }

    fn intern_linear(&mut self, constant: f64, terms: &[(Id, f64)]) -> Scalar {
        let (mut short, mut long) = ([Scalar::ZERO; 1 + 2 * LONGEST_INLINED], Vec::new());
        let operands = short.get_mut(..1 + 2 * terms.len()).unwrap_or_else(|| {
            long.resize(1 + 2 * terms.len(), Scalar::ZERO);
            &mut long
        });
        operands[0] = constant.into();
        for (pair, &(node, by)) in operands[1..].as_chunks_mut().0.iter_mut().zip(terms) {
            *pair = [node.into(), by.into()];
        }
        self.intern(Op::Linear, operands)
    }

    pub fn combine(&mut self, constant: f64, terms: &[(f64, Scalar)]) -> Scalar {
        let mut sum = self.start_sum(constant);
        for &(coefficient, scalar) in terms {
            sum.add(self, coefficient, scalar);
        }
        sum.finish(self)
    }

    pub fn scale(&mut self, by: f64, x: Scalar) -> Scalar {
        if by == 1.0 {
            x
        } else {
            self.combine(0.0, &[(by, x)])
        }
    }

    pub fn shift(&mut self, by: f64, x: Scalar) -> Scalar {
        self.combine(by, &[(1.0, x)])
    }

    pub fn plus(&mut self, a: Scalar, b: Scalar) -> Scalar {
        self.combine(0.0, &[(1.0, a), (1.0, b)])
    }

    pub fn minus(&mut self, a: Scalar, b: Scalar) -> Scalar {
        self.combine(0.0, &[(1.0, a), (-1.0, b)])
    }

    pub fn one_minus(&mut self, x: Scalar) -> Scalar {
        self.combine(1.0, &[(-1.0, x)])
    }

    /// Notes that these variables sum to one.
    pub fn declare_simplex(&mut self, members: &[Scalar]) {
        let members: Vec<Scalar> = members
            .iter()
            .copied()
            .filter(|m| m.node().is_some())
            .collect();
        if let Some(first) = members.first().and_then(|member| member.node()) {
            self.simplexes.insert(first, members);
        }
    }

    /// The sum of the values, which is one for a simplex, even one chosen by an index.
    pub fn total(&mut self, values: &[Scalar]) -> Scalar {
        let nonzero = || values.iter().filter(|&&value| value != Scalar::ZERO);
        let first = nonzero().next().and_then(|value| value.node());
        let simplex = first.and_then(|first| self.simplexes.get(&first));
        if simplex.is_some_and(|members| members.iter().eq(nonzero())) {
            return Scalar::ONE;
        }
        if let Some((Op::Select, model)) = first.and_then(|first| self.view(first.into())) {
            let (index, from, length) = (model[0], model[1], model.len());
            let is_alike = |value: &Scalar| match self.view(*value) {
                Some((Op::Select, own)) => own.len() == length && own[..2] == [index, from],
                _ => false,
            };
            if values.iter().all(is_alike) {
                let totals: Vec<Scalar> = (2..length)
                    .map(|option| {
                        let nodes = values.iter().filter_map(|value| value.node());
                        let row: Vec<Scalar> = nodes.map(|id| self.operands(id)[option]).collect();
                        self.total(&row)
                    })
                    .collect();
                return self.select(index, from.number(), &totals);
            }
        }
        let mut sum = Sum::default();
        values.iter().for_each(|&value| sum.add(self, 1.0, value));
        sum.finish(self)
    }
}
