//! The normal law of each effect, given those eliminated after it, under its prior and a stand-in.

use super::expansion::Expander;
use super::offsets::Offsets;
use crate::algebra::{Evaluator, Graph, Id, Scalar, Substitution, Sum, Unary};
use crate::plan::problem::Problem;
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::factor::{Factors, Pivot, Purpose, factorise};
use crate::plan::tools::normal::{Normal, Offset};
use crate::plan::tools::order::Order;
use crate::plan::tools::quadratic::Collector;
use crate::plan::tools::squares::{Record, System};

/// The operations for each effect that a rough factorisation may take, where the priors are
/// independent. Nested effects come within it, and crossed ones are fitted each alone.
const ROUGH_BUDGET: f64 = 64.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Rough,
    Full,
}

/// What stays the same from one fit to the next.
pub struct Fitter {
    pub expander: Expander,
    pub degrees: Degrees,
    pub slots: Vec<usize>,
    pub offsets: Offsets,
    pub may_use_discrete: bool,
}

pub struct Conditionals {
    pub slots: Vec<usize>,
    pub variables: Vec<Id>,
    /// The laws are those of the gaps.
    pub offsets: Vec<Offset>,
    pub factors: Factors,
    pub accurate: Option<Accurate>,
}

/// The square-root form, for effects that stay centred.
pub struct Accurate {
    pub system: System,
    /// Marks the terms that it covers, and has their part of degree zero.
    pub spent: Vec<bool>,
    pub rest: Sum,
}

impl Fitter {
    /// Expands the likelihood about `state`.
    pub fn fit(
        &self,
        problem: &mut Problem,
        state: &[f64],
        effort: Effort,
    ) -> Option<Conditionals> {
        let (degrees, count, variables) =
            (&self.degrees, self.slots.len(), problem.nodes(&self.slots));
        // With no corner wanted nothing large cancels, and centring would only add terms to every row.
        let origin = vec![0.0; count];
        let graph = &mut *problem.graph;
        let expansion = self.expander.expand(graph, state)?;
        let mut collector = Collector::new(graph, degrees, &variables, &origin, false);
        for (offset, number) in self.offsets.each.iter().zip(0..) {
            if let Some(gap) = offset.gap.node().filter(|_| offset.mean != Scalar::ZERO) {
                collector.measure_from(number, offset.mean, gap);
            }
        }
        collector.record =
            (self.offsets.has_centred && effort == Effort::Full).then(Record::default);
        let is_quadratic = |id: Id| matches!(degrees.of(id.into()), 1 | 2);
        for &(id, by) in &problem.log_density.terms {
            if is_quadratic(id) {
                collector.add_term(by, id)?;
            }
        }
        let mut budget = 3e4 + 6.0 * degrees.nodes.len() as f64;
        if effort == Effort::Rough && collector.is_diagonal() {
            budget = budget.min(ROUGH_BUDGET * count as f64);
        }
        let mut first_stand_in = collector.record.as_ref().map(|own| own.products.len());
        expansion.add_to(&mut collector)?;
        let mut quadratic = collector.finish();
        let uses_discrete = |entry: &(u32, u32, Scalar)| graph.facts(entry.2).has_discrete;
        if !self.may_use_discrete && quadratic.entries.iter().any(uses_discrete) {
            return None;
        }
        let mut order = Order::new(&quadratic, count, budget);
        if !order.kept.is_empty() {
            // Scaling each effect alone still removes the funnel.
            let gaps: Vec<Scalar> = self.offsets.each.iter().map(|own| own.gap).collect();
            let values = Evaluator::default().values(graph, state, &gaps);
            quadratic.untie(graph, &values);
            first_stand_in = None;
            order = Order::new(&quadratic, count, f64::INFINITY);
        }
        let factors = factorise(graph, &quadratic, &order, Purpose::Map);
        let accurate = first_stand_in.and_then(|first| {
            let system = System::new(graph, quadratic.record, &order, &self.slots)?;
            Some(Accurate {
                system: system.with_stand_ins_from(first),
                spent: problem.log_density.nodes().map(is_quadratic).collect(),
                rest: quadratic.rest,
            })
        });
        let is_usable = |pivot: &Pivot| pivot.precision.value().is_none_or(f64::is_normal);
        factors.pivots.iter().all(is_usable).then(|| Conditionals {
            slots: self.slots.clone(),
            variables,
            offsets: self.offsets.each.clone(),
            factors,
            accurate,
        })
    }
}

impl Conditionals {
    /// Each gap's number and law, in the order of elimination.
    pub fn laws(&self, graph: &mut Graph) -> Vec<(usize, Normal)> {
        let gaps = self.offsets.iter().map(|offset| offset.gap);
        let values: Vec<Scalar> = gaps.chain([Scalar::ONE]).collect();
        let law = |pivot: &Pivot| {
            let (number, precision) = (pivot.variable as usize, pivot.precision);
            let mean = pivot.mean(graph, 0.0, &values);
            (number, Normal { mean, precision })
        };
        self.factors.pivots.iter().map(law).collect()
    }

    /// What replaces each gap and each effect, when the gaps are these.
    pub fn changes(&self, graph: &mut Graph, gaps: &[Scalar]) -> Vec<(Id, Scalar)> {
        let mut changes = Vec::new();
        for ((offset, &effect), &gap) in self.offsets.iter().zip(&self.variables).zip(gaps) {
            changes.extend(offset.gap.node().map(|id| (id, gap)));
            changes.push((effect, offset.effect(graph, gap)));
        }
        changes
    }

    pub fn substitution(&self, graph: &mut Graph, gaps: &[Scalar]) -> Substitution {
        let mut substitution = Substitution::default();
        for (old, new) in self.changes(graph, gaps) {
            substitution.set(old, new);
        }
        substitution
    }

    /// The log volume of the effects' joint law, and then its mode, in the order of the slots.
    pub fn volume_and_mode(&self, graph: &mut Graph) -> Vec<Scalar> {
        let (mut volume, mut mode) = (Sum::default(), vec![Scalar::ONE; self.slots.len() + 1]);
        for pivot in self.factors.pivots.iter().rev() {
            volume.add_log(graph, -0.5, pivot.precision);
            let mean = pivot.mean(graph, 0.0, &mode);
            mode[pivot.variable as usize] = graph.unary(Unary::Same, mean);
        }
        let (volume, mut at_mode) = (volume.finish(graph), self.substitution(graph, &mode));
        let effects = self
            .variables
            .iter()
            .map(|&id| at_mode.apply(graph, id.into()));
        [volume].into_iter().chain(effects).collect()
    }
}
