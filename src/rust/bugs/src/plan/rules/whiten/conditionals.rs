//! The normal law of each effect, given those eliminated after it, under its prior and a stand-in.

use super::expansion::Expander;
use crate::algebra::{Graph, Id, Scalar, Sum, Unary};
use crate::plan::problem::Problem;
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::factor::{Pivot, factorise};
use crate::plan::tools::normal::Normal;
use crate::plan::tools::order::Order;
use crate::plan::tools::quadratic::Collector;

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
    pub may_use_discrete: bool,
}

pub struct Conditionals {
    pub slots: Vec<usize>,
    variables: Vec<Id>,
    pivots: Vec<Pivot>,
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
        for &(id, by) in &problem.log_density.terms {
            if matches!(degrees.of(id.into()), 1 | 2) {
                collector.add_term(by, id)?;
            }
        }
        let mut budget = 3e4 + 6.0 * degrees.nodes.len() as f64;
        if effort == Effort::Rough && collector.is_diagonal() {
            budget = budget.min(ROUGH_BUDGET * count as f64);
        }
        expansion.add_to(&mut collector)?;
        let mut quadratic = collector.finish();
        let uses_discrete = |entry: &(u32, u32, Scalar)| graph.facts(entry.2).has_discrete;
        if !self.may_use_discrete && quadratic.entries.iter().any(uses_discrete) {
            return None;
        }
        let mut order = Order::new(&quadratic, count, budget);
        if !order.kept.is_empty() {
            // Scaling each effect alone still removes the funnel.
            let values: Vec<f64> = self.slots.iter().map(|&slot| state[slot]).collect();
            quadratic.untie(graph, &values);
            order = Order::new(&quadratic, count, f64::INFINITY);
        }
        let pivots = factorise(graph, &quadratic, &order, false).pivots;
        let is_usable = |pivot: &Pivot| pivot.precision.value().is_none_or(f64::is_normal);
        pivots.iter().all(is_usable).then(|| Conditionals {
            slots: self.slots.clone(),
            variables,
            pivots,
        })
    }
}

impl Conditionals {
    /// Each effect's slot and law, in the order of elimination.
    pub fn laws(&self, graph: &mut Graph) -> Vec<(usize, Normal)> {
        let variables = self.variables.iter().map(|&id| id.into());
        let values: Vec<Scalar> = variables.chain([Scalar::ONE]).collect();
        let law = |pivot: &Pivot| {
            let (number, precision) = (pivot.variable as usize, pivot.precision);
            let mean = pivot.mean(graph, 0.0, &values);
            (self.slots[number], Normal { mean, precision })
        };
        self.pivots.iter().map(law).collect()
    }

    /// The log volume of the effects' joint law, and then its mode, in the order of the slots.
    pub fn volume_and_mode(&self, graph: &mut Graph) -> Vec<Scalar> {
        let (mut volume, mut mode) = (Sum::default(), vec![Scalar::ONE; self.slots.len() + 1]);
        for pivot in self.pivots.iter().rev() {
            volume.add_log(graph, -0.5, pivot.precision);
            let mean = pivot.mean(graph, 0.0, &mode);
            mode[pivot.variable as usize] = graph.unary(Unary::Same, mean);
        }
        [&[volume.finish(graph)], &mode[..self.slots.len()]].concat()
    }
}
