//! Sums over slices, in an order that vectorises and is the same on every instruction set.

use super::instruction::Weights;
use distributions::vector::dispatch;

/// A shorter sum does not repay a call.
const LONG_SUM: usize = 64;

#[inline(always)]
pub(super) fn sum_of_pairs(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64 + Copy) -> f64 {
    if a.len() < LONG_SUM {
        return short_sum(a, b, term);
    }
    let (a_chunks, a_rest) = a.as_chunks::<32>();
    let (b_chunks, b_rest) = b[..a.len()].as_chunks::<32>();
    long_sum(a_chunks, b_chunks, term) + short_sum(a_rest, b_rest, term)
}

/// Inlined into the interpreter's loop, this would lose its vector registers.
#[inline(never)]
fn long_sum(a: &[[f64; 32]], b: &[[f64; 32]], term: impl Fn(f64, f64) -> f64) -> f64 {
    let parts = dispatch(
        #[inline(always)]
        || sum_by_lane(a, b, term),
    );
    let quarters: [f64; 8] =
        std::array::from_fn(|at| (parts[at] + parts[at + 16]) + (parts[at + 8] + parts[at + 24]));
    sum_of_eight(quarters)
}

#[inline(always)]
fn short_sum(a: &[f64], b: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) =
        (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>());
    let rest = a_rest.iter().zip(b_rest);
    rest.fold(0.0, |sum, (&a, &b)| sum + term(a, b))
        + sum_of_eight(sum_by_lane(a_chunks, b_chunks, term))
}

#[inline(always)]
fn sum_by_lane<const N: usize>(
    a: &[[f64; N]],
    b: &[[f64; N]],
    term: impl Fn(f64, f64) -> f64,
) -> [f64; N] {
    let mut parts = [0.0; N];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..N {
            parts[lane] += term(a[lane], b[lane]);
        }
    }
    parts
}

#[inline(always)]
fn sum_of_eight(parts: [f64; 8]) -> f64 {
    let halves = [0, 1, 2, 3].map(|lane| parts[lane] + parts[lane + 4]);
    (halves[0] + halves[2]) + (halves[1] + halves[3])
}

#[inline(always)]
pub(super) fn weighted_sum(weights: &Weights, values: &[f64]) -> f64 {
    match weights {
        Weights::Same(weight) => weight * sum_of_pairs(values, values, |value, _| value),
        Weights::Each(weights) => sum_of_pairs(weights, values, |weight, value| weight * value),
    }
}
