//! The `L D L'` factors of a sparse matrix of expressions, as expressions.

use super::order::Order;
use super::quadratic::Quadratic;
use crate::algebra::routines::Eliminate;
use crate::algebra::{Graph, Scalar, Sum, Unary, packed_index};
use std::collections::BTreeMap;

/// The diagonal grows by these shares, which exceed the rounding error of the factorisation. Where
/// precisions differ by more than doubles can hold, the density then errs low, never in a spike.
pub const CORNER_MARGIN: f64 = 1e-13;
const PIVOT_MARGIN: f64 = 1e-14;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A density that gives way to a more accurate form when in doubt.
    Exact,
    /// A density that has none, and so gets margins.
    ErringLow,
    /// A change of variables: the corner is skipped, and pivots are kept positive.
    Map,
}

/// One variable given those eliminated after it: normal, with this precision.
pub struct Pivot {
    pub variable: u32,
    pub precision: Scalar,
    /// The diagonal entry before any elimination.
    pub diagonal: Scalar,
    /// The mean is minus the sum of these times their variables, the offset among them.
    pub multipliers: Vec<(u32, Scalar)>,
}

pub struct Factors {
    pub pivots: Vec<Pivot>,
    /// The entries among the kept variables and the offset, after the elimination.
    pub remainder: Vec<(u32, u32, Scalar)>,
    /// The packed factors of the pivots that were eliminated as one matrix, and of the offset.
    pub dense: Vec<Scalar>,
}

impl Pivot {
    /// `deviations` has each variable less its centre, and then a one.
    pub fn mean(&self, graph: &mut Graph, centre: f64, deviations: &[Scalar]) -> Scalar {
        let mut mean = graph.start_sum(centre);
        for &(other, multiplier) in &self.multipliers {
            mean.add_product(graph, -1.0, multiplier, deviations[other as usize]);
        }
        mean.finish(graph)
    }
}

pub fn factorise(
    graph: &mut Graph,
    quadratic: &Quadratic,
    order: &Order,
    purpose: Purpose,
) -> Factors {
    let is_exact = purpose != Purpose::Map;
    let mut sequence = [&order.sparse[..], &order.dense, &order.kept].concat();
    let size = sequence.len();
    sequence.push(size as u32);
    let mut places = vec![0; size + 1];
    sequence
        .iter()
        .enumerate()
        .for_each(|(place, &variable)| places[variable as usize] = place);
    // Rows and columns go by place in the order, so each entry lies in the row eliminated first.
    let mut rows: Vec<BTreeMap<usize, Sum>> = vec![BTreeMap::new(); size + 1];
    let mut diagonals = vec![Scalar::ZERO; size + 1];
    for &(row, column, entry) in &quadratic.entries {
        let (i, j) = (places[row as usize], places[column as usize]);
        if i == j {
            diagonals[i] = entry;
        }
        let by = match purpose {
            _ if i != j => 1.0,
            Purpose::Exact => 1.0,
            _ if i == size => 1.0 + CORNER_MARGIN,
            // A lone diagonal entry meets no cancellation.
            _ if size == 1 => 1.0,
            _ => 1.0 + PIVOT_MARGIN,
        };
        rows[i.min(j)]
            .entry(i.max(j))
            .or_default()
            .add(graph, by, entry);
    }
    let mut pivots = Vec::with_capacity(size);
    for place in 0..order.sparse.len() {
        let mut row = std::mem::take(&mut rows[place]);
        let mut precision = row.remove(&place).unwrap_or_default().finish(graph);
        if !is_exact {
            precision = graph.unary(Unary::Abs, precision);
        }
        let variance = graph.unary(Unary::Reciprocal, precision);
        let row: Vec<(usize, Scalar)> = row
            .into_iter()
            .map(|(column, sum)| (column, sum.finish(graph)))
            .collect();
        let mut multipliers = Vec::with_capacity(row.len());
        for (at, &(i, entry)) in row.iter().enumerate() {
            let multiplier = graph.multiply(entry, variance);
            multipliers.push((sequence[i], multiplier));
            for &(j, other) in row[at..].iter().filter(|_| is_exact || i < size) {
                rows[i]
                    .entry(j)
                    .or_default()
                    .add_product(graph, -1.0, multiplier, other);
            }
        }
        pivots.push(Pivot {
            variable: sequence[place],
            precision,
            diagonal: diagonals[place],
            multipliers,
        });
    }
    let (first, width) = (order.sparse.len(), order.dense.len() + 1);
    if width > 1 {
        let mut packed = vec![Scalar::ZERO; width * (width + 1) / 2];
        for (j, row) in rows.drain(first..).enumerate() {
            for (i, sum) in row {
                packed[packed_index(width, i - first, j)] = sum.finish(graph);
            }
        }
        let factors = graph.call(Eliminate, &packed);
        for j in 0..width - 1 {
            let column = &factors[packed_index(width, j, j)..][..width - j];
            let multipliers = sequence[first + j + 1..]
                .iter()
                .copied()
                .zip(column[1..].iter().copied())
                .collect();
            pivots.push(Pivot {
                variable: sequence[first + j],
                precision: column[0],
                diagonal: diagonals[first + j],
                multipliers,
            });
        }
        return Factors {
            pivots,
            remainder: vec![(size as u32, size as u32, factors[packed.len() - 1])],
            dense: factors,
        };
    }
    let mut remainder = Vec::new();
    for (i, row) in rows.into_iter().enumerate().skip(first) {
        remainder.extend(
            row.into_iter()
                .map(|(j, sum)| (sequence[i], sequence[j], sum.finish(graph))),
        );
    }
    Factors {
        pivots,
        remainder,
        dense: Vec::new(),
    }
}

/// Each variable less its centre, and then a one.
pub fn deviations(
    graph: &mut Graph,
    variables: &[crate::algebra::Id],
    centres: &[f64],
) -> Vec<Scalar> {
    let shifted = variables
        .iter()
        .zip(centres)
        .map(|(&id, centre)| graph.shift(-centre, id.into()));
    shifted.chain([Scalar::ONE]).collect()
}
