//! Some terms of the log density, at each value of one discrete variable.

use crate::algebra::Noise;
use crate::algebra::{Binary, Graph, Id, Op, Scalar, Substitution, Sum, Unary};
use crate::law::catalogue;
use crate::plan::problem::Unknown;

/// Up to this many values are compared one by one, which runs in batches.
const LONGEST_COMPARED: usize = 12;

pub struct Table {
    /// What is the same at every possible value.
    pub common: Sum,
    /// The possible values, each with the rest of its log weight.
    rows: Vec<(f64, Scalar)>,
}

/// The total cost of the tables that one rule may write.
pub fn table_budget(graph: &Graph) -> f64 {
    2e7 + 200.0 * graph.size() as f64
}

/// How many operands must be visited to write the terms out at one value.
pub fn table_cost(graph: &Graph, terms: &Sum) -> f64 {
    let is_settled = |id: Id| !graph.facts(id.into()).has_discrete;
    let size = |id: Id| {
        if is_settled(id) || graph.op(id) == Op::Select {
            1
        } else {
            graph.operands(id).len()
        }
    };
    graph
        .reach(terms.nodes(), is_settled)
        .into_iter()
        .map(size)
        .sum::<usize>() as f64
}

impl Table {
    pub fn new(graph: &mut Graph, unknown: Unknown, terms: &Sum) -> Self {
        let (mut fixed, mut sums) = (Substitution::default(), Vec::new());
        for value in (0..unknown.range() as usize).map(|at| unknown.lower + at as f64) {
            fixed.set(unknown.node, value.into());
            let mut sum = Sum::default();
            for &(id, by) in &terms.terms {
                let term = fixed.apply_where(graph, id.into(), |graph, id| {
                    graph.facts(id.into()).has_discrete
                });
                sum.add(graph, by, term);
                if !sum.constant.is_finite() {
                    break;
                }
            }
            sum.flatten(graph);
            if sum.constant.is_finite() {
                sums.push((value, sum));
            }
        }
        let has = |sum: &Sum, term: &(Id, f64)| {
            let place = sum.terms.binary_search_by_key(&term.0, |own| own.0);
            place.is_ok_and(|at| sum.terms[at].1 == term.1)
        };
        let mut common = sums
            .first()
            .map_or(Sum::of(f64::NEG_INFINITY), |first| first.1.clone());
        common
            .terms
            .retain(|term| sums.iter().all(|row| has(&row.1, term)));
        let own_part = |(value, mut sum): (f64, Sum)| {
            sum.terms.retain(|term| !has(&common, term));
            sum.constant -= common.constant;
            (value, sum.erring_low(graph).finish(graph))
        };
        let rows = sums.into_iter().map(own_part).collect();
        Self { common, rows }
    }

    /// The log of the total weight, without the common part.
    pub fn log_total(&self, graph: &mut Graph) -> Scalar {
        let logs: Vec<Scalar> = self.rows.iter().map(|row| row.1).collect();
        graph.log_sum_exp(&logs)
    }

    /// A value drawn in proportion to its weight.
    pub fn draw(&self, graph: &mut Graph, noise: Noise) -> Scalar {
        let Some((&(first, _), later)) = self.rows.split_first() else {
            return Scalar::NAN;
        };
        let total = self.log_total(graph);
        let chance = |graph: &mut Graph, log: Scalar| {
            let relative = graph.minus(log, total);
            // An invalid row is NaN, which `Max` passes over.
            let relative = graph.binary(Binary::Max, relative, f64::MIN.into());
            graph.unary(Unary::Exp, relative)
        };
        if self.rows.len() > LONGEST_COMPARED {
            let chances: Vec<Scalar> = self.rows.iter().map(|row| chance(graph, row.1)).collect();
            let values: Vec<Scalar> = self.rows.iter().map(|row| row.0.into()).collect();
            let picked = noise.draw(graph, &catalogue::categorical::LAW, &chances, 1)[0];
            return graph.select(picked, 1.0, &values);
        }
        let (mut value, mut below) = (Sum::of(first), Scalar::ZERO);
        for (&(from, log), &(to, _)) in self.rows.iter().zip(later) {
            let (own, uniform) = (chance(graph, log), noise.uniform(graph));
            below = graph.plus(below, own);
            let is_beyond = graph.binary(Binary::Less, below, uniform);
            value.add(graph, to - from, is_beyond);
        }
        value.finish(graph)
    }
}
