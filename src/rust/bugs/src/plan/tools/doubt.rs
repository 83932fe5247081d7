//! How large the numbers are that cancel in a factorisation, in units of log density.
//!
//! A pivot's rounding error is in proportion to its *mass*: its diagonal entry, and what reaches it of
//! those before it. That is found as a condition number is (Cline and others 1979), by one solution
//! with the roots of the diagonal. Bounds that ignore signs would grow exponentially along a series.

use super::factor::Factors;
use crate::algebra::{Graph, PullBack, Routine, Scalar, Scratch, Smoothness, Sum, Unary};
use distributions::linalg::axpy;

impl Factors {
    /// The doubt that the pivots of `size` variables raise, in themselves and in the corner.
    pub fn doubt(&self, graph: &mut Graph, size: usize) -> Sum {
        let (mut reached, mut behind) = (vec![Sum::default(); size + 1], vec![0.0f64; size + 1]);
        let (mut doubt, mut dense) = (Sum::default(), Vec::new());
        let sparse = self.pivots.len() - (2 * self.dense.len()).isqrt().saturating_sub(1);
        for (turn, pivot) in self.pivots.iter().enumerate() {
            let number = pivot.variable as usize;
            let earlier = behind[number];
            if let Some(&(next, _)) = pivot.multipliers.first() {
                behind[next as usize] += earlier + 1.0;
            }
            // What an untouched pivot passes on is less than the diagonal entries that it goes to.
            if earlier == 0.0 && turn < sparse {
                continue;
            }
            // Many errors add up to between their root sum of squares and their sum.
            let crowd = earlier.max(1.0).sqrt();
            let passed = std::mem::take(&mut reached[number]).finish(graph);
            let square = graph.unary(Unary::Square, passed);
            let mass = graph.combine(0.0, &[(1.0, pivot.diagonal), (crowd.recip(), square)]);
            if turn >= sparse {
                dense.push(mass);
                continue;
            }
            let variance = graph.unary(Unary::Reciprocal, pivot.precision);
            let variance = graph.unary(Unary::Abs, variance);
            doubt.add_product(graph, 1.0, mass, variance);
            for &(later, multiplier) in &pivot.multipliers {
                // Only a last pivot's multiplier is its mean. The others' cancel one another.
                let is_last = later as usize == size && pivot.multipliers.len() == 1;
                if later as usize == size {
                    let square = graph.unary(Unary::Square, multiplier);
                    doubt.add_product(
                        graph,
                        1.0,
                        if is_last { mass } else { pivot.diagonal },
                        square,
                    );
                }
                if !is_last {
                    let root = graph.unary(Unary::Sqrt, pivot.diagonal);
                    let error = graph.plus(root, passed);
                    reached[later as usize].add_product(graph, -1.0, multiplier, error);
                }
            }
        }
        let passed = std::mem::take(&mut reached[size]).finish(graph);
        let square = graph.unary(Unary::Square, passed);
        doubt.add(graph, (size as f64).sqrt().recip(), square);
        if !dense.is_empty() {
            let count = [Scalar::from(dense.len() as f64)];
            let own = graph.call(DenseDoubt, &[&count[..], &dense, &self.dense].concat())[0];
            doubt.add(graph, 1.0, own);
        }
        doubt
    }
}

/// Takes the number of dense pivots, their masses so far, and their packed factors.
#[derive(Debug, PartialEq)]
struct DenseDoubt;

impl Routine for DenseDoubt {
    fn outputs(&self, _: &[Scalar]) -> usize {
        1
    }

    fn cost(&self, arguments: usize) -> f64 {
        arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], scratch: &mut Scratch) {
        let count = x[0] as usize;
        let (reached, mut factors) = (scratch.numbers(count + 1), &x[1 + count..]);
        reached.fill(0.0);
        out[0] = 0.0;
        for j in 0..count {
            let (column, rest) = factors.split_at(count + 1 - j);
            let error = reached[j] + x[1 + j].sqrt().copysign(reached[j]);
            out[0] += error * error * (column[0].recip() + column[count - j].powi(2));
            axpy(-error, &column[1..], &mut reached[j + 1..]);
            factors = rest;
        }
    }

    /// A doubt only picks between two forms of one density, so no slope passes through it.
    fn pull_back(&self, _: PullBack) {}
}
