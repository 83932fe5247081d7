//! Sums out the small values of an unbounded count whose series has no simple recursion.
//!
//! The count's slot then says only how far beyond that window it lies, which is seldom at all.
//! So the tail is still sampled, and nothing is truncated.

use crate::algebra::Noise;
use crate::algebra::{Binary, Facts, Scalar, Substitution, Sum, Users};
use crate::plan::problem::Problem;
use crate::plan::tools::table::{Table, table_budget, table_cost};
use crate::plan::{Fate, Unknown};

/// A window holds this many values, and more for a count that is known to be larger.
const NARROWEST: f64 = 16.0;
const WIDEST: f64 = 100.0;

pub fn windows(problem: &mut Problem) {
    let slots = super::unbounded_counts(problem);
    if slots.is_empty() {
        return;
    }
    let mut users = Users::new(problem.graph, &problem.log_density, problem.nodes(&slots));
    let (mut spent, mut gained) = (vec![false; problem.log_density.terms.len()], Sum::default());
    let mut budget = table_budget(problem.graph);
    for slot in slots {
        let (unknown, graph) = (problem.unknowns[slot], &mut *problem.graph);
        let positions = users.terms_of(unknown.node);
        let terms = problem.log_density.part(&positions);
        let width = NARROWEST + 3.0 * unknown.lower.abs();
        budget -= width.min(WIDEST) * table_cost(graph, &terms);
        if budget < 0.0 {
            break;
        }
        let discrete = |id| graph.facts(Scalar::from(id)).has_discrete;
        let is_another = |id| id != unknown.node && discrete(id) && graph.slot(id).is_some();
        if width > WIDEST
            || graph
                .reach(terms.nodes(), |id| !discrete(id))
                .into_iter()
                .any(is_another)
        {
            continue;
        }
        positions.iter().for_each(|&at| spent[at as usize] = true);
        let window = Unknown {
            upper: unknown.lower + width - 1.0,
            ..unknown
        };
        let (mut table, node) = (
            Table::new(graph, window, &terms),
            graph.variable(slot, Facts::discrete(unknown.lower, f64::INFINITY)),
        );
        let is_beyond = graph.binary(Binary::Less, unknown.lower.into(), node.into());
        let (far, mut moved) = (
            graph.shift(width - 1.0, node.into()),
            Substitution::default(),
        );
        moved.set(unknown.node, far);
        let mut beyond = Sum::default();
        for &(id, by) in &terms.terms {
            let term = moved.apply_where(graph, id.into(), |graph, id| {
                graph.facts(id.into()).has_discrete
            });
            beyond.add(graph, by, term);
        }
        let (total, mut within) = (table.log_total(graph), std::mem::take(&mut table.common));
        within.add(graph, 1.0, total);
        let densities = [within, beyond].map(|sum| sum.erring_low(graph).finish(graph));
        let density = graph.select(is_beyond, 0.0, &densities);
        gained.add(graph, 1.0, density);

        let near = table.draw(
            graph,
            Noise {
                key: problem.key,
                stream: slot,
            },
        );
        let count = graph.select(is_beyond, 0.0, &[near, far]);
        let excess = graph.shift(1.0 - width, unknown.node.into());
        let inverse = graph.binary(Binary::Max, excess, unknown.lower.into());
        problem.unconstraining.push((slot, inverse));
        problem.define(slot, Fate::WindowSummed, count);
        problem.unknowns[slot].node = node;
    }
    problem.replace_terms(&spent, &gained);
}
