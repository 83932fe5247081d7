//! Factorises one connected part of the normal unknowns.

use super::bounded;
use crate::algebra::{Evaluator, Graph, Id, Scalar, Sum, Unary};
use crate::plan::problem::Problem;
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::factor::{Factors, Purpose, deviations, factorise};
use crate::plan::tools::order::Order;
use crate::plan::tools::quadratic::Collector;
use crate::plan::tools::squares::System;
use crate::plan::{Fate, Rule};

/// Past this loss to cancellation, the block is centred on its mean and built again.
const TOLERATED_LOSS: f64 = 1e3;
/// A pivot this far below its diagonal entry has too few digits left.
const SMALLEST_PIVOT: f64 = 1e-11;
/// A sum of squares that is itself huge may be wrong by this many of its own rounding errors.
const RELATIVE_DOUBT: f64 = 1e4;

/// Variables, and the positions of all the terms that read them.
#[derive(Default)]
pub struct Part {
    pub variables: Vec<Id>,
    pub positions: Vec<u32>,
}

pub struct Block {
    pub part: Part,
    pub slots: Vec<usize>,
    pub centres: Vec<f64>,
    pub deviations: Vec<Scalar>,
    pub factors: Factors,
    /// What the terms hold of degree zero.
    pub rest: Sum,
    pub doubt: Scalar,
    /// Without one, the factors have margins.
    pub system: Option<System>,
}

/// What all the parts share.
pub struct Builder<'a> {
    pub degrees: &'a Degrees,
    pub fate: Fate,
    /// Marks the nodes that a routine must not hide.
    pub stays_open: Vec<bool>,
    /// The operations that each factorisation may take.
    pub budget: f64,
    /// A plausible state, used only to judge and to lessen rounding error.
    pub reference: Vec<f64>,
    pub at_reference: Evaluator,
    pub at_means: Evaluator,
}

impl Builder<'_> {
    pub fn build(&mut self, problem: &mut Problem, part: Part) -> Option<Block> {
        let (variables, size) = (&part.variables, part.variables.len());
        let slots: Vec<usize> =
            (variables.iter().filter_map(|&id| problem.graph.slot(id))).collect();
        let decline = |problem: &mut Problem, reason| {
            problem.decline(Rule::Gaussian, slots.iter().copied(), reason);
            None
        };
        let terms = problem.log_density.part(&part.positions);
        let stays_open = terms.nodes().any(|id| self.stays_open[id.index()]);
        let (mut centres, mut is_centred) = (vec![0.0; size], false);
        loop {
            let mut collector =
                Collector::new(problem.graph, self.degrees, variables, &centres, true);
            if !(terms.terms.iter()).all(|&(id, by)| collector.add_term(by, id).is_some()) {
                return decline(
                    problem,
                    "it runs through a recursion that is too long to write out",
                );
            }
            let mut quadratic = collector.finish();
            let order = Order::new(&quadratic, size, self.budget);
            let is_tied = || {
                order.sparse.len() < size || !bounded::is_separable(problem.graph, &quadratic, size)
            };
            if self.fate == Fate::TruncatedGaussian && is_tied() {
                return decline(problem, "it is truncated, and tied to others of its array");
            }
            let kept = order.kept.iter().map(|&number| slots[number as usize]);
            problem.decline(
                Rule::Gaussian,
                kept,
                "factorising its precision matrix would cost too much",
            );
            if order.kept.len() == size {
                return None;
            }
            let graph = &mut *problem.graph;
            let system = System::new(graph, std::mem::take(&mut quadratic.record), &order, &slots);
            let system = system.filter(|_| !stays_open);
            let purpose = if system.is_some() {
                Purpose::Exact
            } else {
                Purpose::ErringLow
            };
            let factors = factorise(graph, &quadratic, &order, purpose);
            let deviations = deviations(graph, variables, &centres);
            let mut at_reference = |scalar| self.at_reference.value(graph, &self.reference, scalar);
            let corner = |entries: &[(u32, u32, Scalar)]| {
                let last = entries.last().filter(|entry| entry.0 as usize == size);
                last.map_or(Scalar::ZERO, |entry| entry.2)
            };
            let residual = corner(&factors.remainder);
            let loss = at_reference(corner(&quadratic.entries)) / at_reference(residual).abs();
            let is_singular = (factors.pivots.iter())
                .any(|pivot| is_lost(at_reference(pivot.precision), at_reference(pivot.diagonal)));
            let is_proper = |system: &System| {
                let inputs = system.inputs().iter().map(|&input| at_reference(input));
                system.is_proper(&inputs.collect::<Vec<_>>())
            };
            if is_singular && !system.as_ref().is_some_and(is_proper) {
                return decline(problem, "its precision matrix is too near to singular");
            }
            if !is_centred && !is_singular && loss >= TOLERATED_LOSS {
                (centres, is_centred) = (self.means(graph, &factors, &slots, &deviations), true);
                continue;
            }
            let mut doubt = factors.doubt(graph, size);
            doubt.add(graph, 1.0, quadratic.magnitude);
            if system.is_some() {
                let whole = graph.unary(Unary::Abs, residual);
                doubt.add(graph, -RELATIVE_DOUBT, whole);
            }
            return Some(Block {
                doubt: doubt.finish_factored(graph),
                rest: quadratic.rest,
                part,
                slots,
                centres,
                deviations,
                factors,
                system,
            });
        }
    }

    /// The block's mean at the reference, when its centres are zero.
    fn means(
        &mut self,
        graph: &mut Graph,
        factors: &Factors,
        slots: &[usize],
        deviations: &[Scalar],
    ) -> Vec<f64> {
        let mut means = vec![0.0; slots.len()];
        self.at_means.forget();
        for pivot in factors.pivots.iter().rev() {
            let (mean, number) = (pivot.mean(graph, 0.0, deviations), pivot.variable as usize);
            let mean = self.at_means.value(graph, &self.reference, mean);
            if mean.is_finite() {
                (means[number], self.reference[slots[number]]) = (mean, mean);
            }
        }
        means
    }
}

/// A NaN diagonal says only that the reference is a poor one.
fn is_lost(pivot: f64, diagonal: f64) -> bool {
    diagonal.is_finite() && (pivot.is_nan() || pivot <= SMALLEST_PIVOT * diagonal)
}
