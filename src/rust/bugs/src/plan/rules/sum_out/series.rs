//! Sums out a count with no upper bound, such as an abundance seen through binomial surveys.

use crate::algebra::Noise;
use crate::algebra::routines::{SeriesDraw, SeriesSum};
use crate::algebra::{Binary, Graph, Id, Op, Scalar, Substitution, Sum, Unary, Users};
use crate::plan::Fate;
use crate::plan::problem::Problem;

/// More factorials than this could overflow the ratio of two terms.
const MOST_FACTORIALS: f64 = 40.0;

pub fn series(problem: &mut Problem) {
    let slots = super::unbounded_counts(problem);
    if slots.is_empty() {
        return;
    }
    let mut users = Users::new(problem.graph, &problem.log_density, problem.nodes(&slots));
    let (mut spent, mut gained) = (vec![false; problem.log_density.terms.len()], Sum::default());
    for &slot in slots.iter().rev() {
        let (unknown, graph) = (problem.unknowns[slot], &mut *problem.graph);
        let may_appear = |id: Id| {
            matches!(
                graph.op(id),
                Op::Linear | Op::Binary(Binary::Multiply) | Op::Unary(Unary::LogGamma)
            )
        };
        let Some(above) = users.above(&[unknown.node], may_appear) else {
            continue;
        };
        let positions = users.terms_among(&above);
        if positions.iter().any(|&at| spent[at as usize]) {
            continue;
        }
        let terms = problem.log_density.part(&positions);
        let Some(series) = as_series(graph, &users, &terms, unknown.node, unknown.lower) else {
            continue;
        };
        positions.iter().for_each(|&at| spent[at as usize] = true);
        let mut least = Substitution::default();
        least.set(unknown.node, unknown.lower.into());
        for (id, by) in terms.terms {
            let first = least.apply_where(graph, id.into(), |_, id| users.was_found(id.into()));
            gained.add(graph, by, first);
        }
        let log_sum = graph.call(SeriesSum, &series)[0];
        gained.add(graph, 1.0, log_sum);
        let uniform = Noise {
            key: problem.key,
            stream: slot,
        }
        .uniform(graph);
        let excess = graph.call(SeriesDraw, &[&[uniform, log_sum], &series[..]].concat())[0];
        let count = graph.shift(unknown.lower, excess);
        problem.define(slot, Fate::SeriesSummed, count);
    }
    problem.replace_terms(&spent, &gained);
}

/// The arguments of the series in `count - least`, if each term is linear in it or a log factorial.
fn as_series(
    graph: &mut Graph,
    users: &Users,
    terms: &Sum,
    count: Id,
    least: f64,
) -> Option<Vec<Scalar>> {
    let line =
        |graph: &Graph, x: Scalar| Some(graph.affine(x)).filter(|line| line.2 == count.into());
    let (mut slope, mut arguments) = (Sum::default(), vec![Scalar::ZERO]);
    let (mut net, mut gross) = (0.0, 0.0);
    for &(id, by) in &terms.terms {
        match (graph.op(id), graph.operands(id)) {
            (Op::Variable, _) => slope.constant += by,
            (Op::Binary(Binary::Multiply), &[a, b]) if users.was_found(a) != users.was_found(b) => {
                let (own, other) = if users.was_found(a) { (a, b) } else { (b, a) };
                slope.add(graph, by * line(graph, own)?.1, other);
            }
            (Op::Unary(Unary::LogGamma), &[x]) if by.fract() == 0.0 => {
                let (constant, ..) = line(graph, x).filter(|line| line.1 == 1.0)?;
                arguments.extend([Scalar::known(constant + least), by.into()]);
                (net, gross) = (net + by, gross + by.abs());
            }
            _ => return None,
        }
    }
    arguments[0] = slope.finish(graph);
    (net < 0.0 && gross <= MOST_FACTORIALS).then_some(arguments)
}
