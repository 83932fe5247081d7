//! Finds where the log density jumps, and which unknowns share its terms.

use super::groups::Groups;
use crate::algebra::{Op, Smoothness, Unary};
use crate::plan::problem::Problem;

/// Marks the nodes through which the log density jumps, and groups the variables that share terms.
pub fn survey(problem: &Problem, slots: &[usize]) -> (Vec<bool>, Groups) {
    survey_ignoring(problem, slots, &[Unary::Guard])
}

pub fn survey_ignoring(
    problem: &Problem,
    slots: &[usize],
    harmless: &[Unary],
) -> (Vec<bool>, Groups) {
    let graph = &*problem.graph;
    let depends = graph.dependents(problem.nodes(slots));
    let (mut is_rough, mut groups) = (vec![false; graph.len()], Groups::new(graph.len()));
    for id in graph
        .reach(problem.log_density.nodes(), |id| !depends[id.index()])
        .into_iter()
        .rev()
    {
        let jumps = is_rough[id.index()]
            || match graph.op(id) {
                Op::Unary(op) => op.is_stepped() && !harmless.contains(&op),
                Op::Binary(op) => op.is_comparison(),
                Op::Call(routine) => graph.routine(routine).smoothness() == Smoothness::Stepped,
                _ => false,
            };
        if let (Op::Select, Some(index)) = (graph.op(id), graph.operands(id)[0].node()) {
            is_rough[index.index()] = true;
        }
        for input in graph.inputs(id).filter(|input| depends[input.index()]) {
            is_rough[input.index()] |= jumps;
            groups.join(id.index(), input.index());
        }
    }
    (is_rough, groups)
}
