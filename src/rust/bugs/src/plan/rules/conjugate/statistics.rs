//! Reads terms as a linear function of given statistics, as Autoconj does (Hoffman and others 2018).
//!
//! This finds a conjugate conditional however the model spells it.

use crate::algebra::{Binary, Graph, Id, Op, Scalar, Sum, Users};
use rustc_hash::FxHashMap;

/// The coefficient of each statistic that appears, by its position. The last position is the rest.
type Parts = Vec<(usize, Scalar)>;

/// Whether a statistic can pass through this node and stay linear.
pub fn may_be_linear(graph: &Graph, id: Id) -> bool {
    matches!(
        graph.op(id),
        Op::Linear | Op::Select | Op::Binary(Binary::Multiply)
    )
}

/// The coefficient of each statistic in `terms`, and then the rest.
///
/// `above` is what the last walk of `users` found: all that depends on the statistics' variables.
pub fn coefficients(
    graph: &mut Graph,
    users: &Users,
    mut above: Vec<Id>,
    statistics: &[Scalar],
    terms: &Sum,
) -> Option<Vec<Scalar>> {
    let rest = statistics.len();
    let mut known: FxHashMap<Id, Parts> = (statistics.iter().enumerate())
        .filter_map(|(position, statistic)| {
            Some((statistic.node()?, vec![(position, Scalar::ONE)]))
        })
        .collect();
    above.sort_unstable();
    for id in above {
        if known.contains_key(&id) {
            continue;
        }
        let parts_of = |scalar: Scalar| match scalar.node() {
            Some(id) if users.was_found(scalar) => known.get(&id).cloned(),
            _ => Some(vec![(rest, scalar)]),
        };
        // A node that is not linear spoils only the terms that use it.
        if let Some(parts) = split(graph, id, rest, parts_of) {
            known.insert(id, parts);
        }
    }
    let mut sums = vec![Sum::default(); rest + 1];
    for (id, by) in &terms.terms {
        for &(position, part) in known.get(id)? {
            sums[position].add(graph, *by, part);
        }
    }
    Some(sums.into_iter().map(|sum| sum.finish(graph)).collect())
}

fn split(
    graph: &mut Graph,
    id: Id,
    rest: usize,
    parts_of: impl Fn(Scalar) -> Option<Parts>,
) -> Option<Parts> {
    let operands = graph.operands(id).to_vec();
    let plain = |parts: &Parts| (parts.len() == 1 && parts[0].0 == rest).then(|| parts[0].1);
    match graph.op(id) {
        Op::Linear => {
            let mut sums = vec![Sum::default(); rest + 1];
            sums[rest].constant = operands[0].number();
            for term in operands[1..].chunks_exact(2) {
                for (position, part) in parts_of(term[0])? {
                    sums[position].add(graph, term[1].number(), part);
                }
            }
            let parts = sums.into_iter().map(|sum| sum.finish(graph)).enumerate();
            Some(parts.filter(|part| part.1 != Scalar::ZERO).collect())
        }
        Op::Binary(Binary::Multiply) => {
            let (a, b) = (parts_of(operands[0])?, parts_of(operands[1])?);
            let (factor, mut parts) = match (plain(&a), plain(&b)) {
                (Some(factor), _) => (factor, b),
                (_, factor) => (factor?, a),
            };
            parts
                .iter_mut()
                .for_each(|part| part.1 = graph.multiply(factor, part.1));
            Some(parts)
        }
        Op::Select => {
            let index = plain(&parts_of(operands[0])?)?;
            let mut columns = vec![Vec::new(); rest + 1];
            for (option, &value) in operands[2..].iter().enumerate() {
                for (position, part) in parts_of(value)? {
                    columns[position].resize(operands.len() - 2, Scalar::ZERO);
                    columns[position][option] = part;
                }
            }
            let used = columns
                .iter()
                .enumerate()
                .filter(|column| !column.1.is_empty());
            Some(
                used.map(|(position, options)| {
                    (position, graph.select(index, operands[1].number(), options))
                })
                .collect(),
            )
        }
        _ => None,
    }
}
