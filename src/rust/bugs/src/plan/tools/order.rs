//! Orders a sparse elimination in rounds of unconnected variables (Liu 1985).
//!
//! Minimum degree keeps the factors sparse, and each round runs as a few batches: a time series
//! is reduced odd and even, in as many rounds as its length has binary digits.

use super::quadratic::Quadratic;
use rustc_hash::FxHashSet;

/// A smaller dense remainder is quicker spelled out than passed to a routine.
const SMALLEST_DENSE: usize = 5;
/// Eliminating a variable with no more neighbours than this always pays.
const ALWAYS_WORTHWHILE: usize = 3;

#[derive(Default)]
pub struct Order {
    /// Eliminated one at a time.
    pub sparse: Vec<u32>,
    /// Then eliminated as one matrix.
    pub dense: Vec<u32>,
    /// Not eliminated, because that would cost too much.
    pub kept: Vec<u32>,
    /// The most variables that meet in one step.
    pub widest: usize,
}

impl Order {
    /// `budget` limits the arithmetic operations of one factorisation.
    pub fn new(quadratic: &Quadratic, size: usize, mut budget: f64) -> Self {
        let mut neighbours: Vec<FxHashSet<u32>> = vec![FxHashSet::default(); size];
        for &(row, column, _) in quadratic
            .entries
            .iter()
            .filter(|entry| entry.0 != entry.1 && (entry.1 as usize) < size)
        {
            neighbours[row as usize].insert(column);
            neighbours[column as usize].insert(row);
        }
        let (mut order, mut left): (Self, Vec<u32>) = (Self::default(), (0..size as u32).collect());
        let (mut touched, mut cheap) = (vec![0; size], None);
        for round in 1.. {
            left.sort_by_key(|&variable| neighbours[variable as usize].len());
            let Some(least) = left
                .first()
                .map(|&variable| neighbours[variable as usize].len())
            else {
                break;
            };
            if least > ALWAYS_WORTHWHILE {
                cheap.get_or_insert(order.sparse.len());
            }
            if left.len() >= SMALLEST_DENSE && 2 * least >= left.len() {
                let count = left.len() as f64;
                budget -= count * count * (2.0 + count / 40.0);
                order.widest = order.widest.max(left.len());
                order.dense = std::mem::take(&mut left);
                break;
            }
            left.retain(|&variable| {
                let degree = neighbours[variable as usize].len();
                if touched[variable as usize] == round
                    || degree > least + 1 + least / 4
                    || budget < 0.0
                {
                    return true;
                }
                let own = std::mem::take(&mut neighbours[variable as usize]);
                for &other in &own {
                    touched[other as usize] = round;
                    neighbours[other as usize].remove(&variable);
                    neighbours[other as usize].extend(own.iter().filter(|&&third| third != other));
                }
                budget -= ((degree + 2) * (degree + 2)) as f64;
                order.widest = order.widest.max(degree + 1);
                order.sparse.push(variable);
                false
            });
            if budget < 0.0 {
                break;
            }
        }
        if budget < 0.0 {
            let dear = order.sparse.split_off(cheap.unwrap_or(order.sparse.len()));
            order.kept = [dear, std::mem::take(&mut order.dense), left].concat();
        }
        order
    }
}
