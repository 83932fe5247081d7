//! The normal law of each effect, given those eliminated after it, under its prior and a stand-in.

use super::expansion::Expansion;
use crate::algebra::{Graph, Id, Scalar, Sum, Unary};
use crate::plan::gaussian::degree::Degrees;
use crate::plan::gaussian::factor::{Pivot, deviations, factorise};
use crate::plan::gaussian::order::Order;
use crate::plan::gaussian::quadratic::{Collector, Quadratic};
use crate::plan::normal::Normal;
use crate::plan::problem::Problem;

pub struct Conditionals {
    pub slots: Vec<usize>,
    variables: Vec<Id>,
    centres: Vec<f64>,
    pivots: Vec<Pivot>,
}

fn centres(slots: &[usize], state: &[f64]) -> Vec<f64> {
    slots.iter().map(|&slot| state[slot]).collect()
}

impl Conditionals {
    /// The effects' priors and the stand-in, as one quadratic about `state`.
    pub fn collect(
        problem: &mut Problem,
        degrees: &Degrees,
        expansion: &Expansion,
        slots: &[usize],
        state: &[f64],
    ) -> Option<Quadratic> {
        let (variables, centres) = (problem.nodes(slots), centres(slots, state));
        let mut collector = Collector::new(problem.graph, degrees, &variables, &centres, false);
        for &(id, by) in &problem.potential.terms {
            if matches!(degrees.of(id.into()), 1 | 2) {
                collector.add_term(by, id)?;
            }
        }
        expansion.add_to(&mut collector)?;
        Some(collector.finish())
    }

    /// `budget` limits the operations of the factorisation.
    pub fn new(
        problem: &mut Problem,
        mut quadratic: Quadratic,
        slots: &[usize],
        state: &[f64],
        budget: f64,
    ) -> Option<Self> {
        let mut order = Order::new(&quadratic, slots.len(), budget);
        if !order.kept.is_empty() {
            // Scaling each effect alone still removes the funnel.
            quadratic
                .entries
                .retain(|entry| entry.0 == entry.1 || entry.1 as usize == slots.len());
            order = Order::new(&quadratic, slots.len(), f64::INFINITY);
        }
        let pivots = factorise(problem.graph, &quadratic, &order, false).pivots;
        let is_usable = |pivot: &Pivot| pivot.precision.value().is_none_or(f64::is_normal);
        pivots.iter().all(is_usable).then(|| Self {
            slots: slots.to_vec(),
            variables: problem.nodes(slots),
            centres: centres(slots, state),
            pivots,
        })
    }

    /// Each effect's slot and law, in the order of elimination.
    pub fn laws(&self, graph: &mut Graph) -> Vec<(usize, Normal)> {
        let deviations = deviations(graph, &self.variables, &self.centres);
        let law = |pivot: &Pivot| {
            let (number, precision) = (pivot.variable as usize, pivot.precision);
            let mean = pivot.mean(graph, self.centres[number], &deviations);
            (self.slots[number], Normal { mean, precision })
        };
        self.pivots.iter().map(law).collect()
    }

    /// The log volume of the effects' joint law, and then its mode, in the order of the slots.
    pub fn volume_and_mode(&self, graph: &mut Graph) -> Vec<Scalar> {
        let (mut volume, mut deviations) =
            (Sum::default(), vec![Scalar::ONE; self.slots.len() + 1]);
        for pivot in self.pivots.iter().rev() {
            volume.add_log(graph, -0.5, pivot.precision);
            let deviation = pivot.mean(graph, 0.0, &deviations);
            deviations[pivot.variable as usize] = graph.unary(Unary::Same, deviation);
        }
        let mut all = vec![volume.finish(graph)];
        let pairs = self.centres.iter().zip(deviations);
        all.extend(pairs.map(|(&centre, deviation)| graph.shift(centre, deviation)));
        all
    }
}
