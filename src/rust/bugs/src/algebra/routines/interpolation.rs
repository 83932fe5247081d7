//! `interp.lin`: straight lines between points, and level beyond them.

use crate::algebra::{PullBack, Routine, Scalar, Scratch, Smoothness};

/// `[x, xs..., ys...]`
#[derive(Debug, PartialEq)]
pub struct Interpolate;

/// The points on each side of `x`, which are one point beyond the ends, and its share of the way.
fn locate(x: f64, xs: &[f64]) -> (usize, usize, f64) {
    match xs.partition_point(|&knot| knot <= x) {
        0 => (0, 0, 0.0),
        next if next == xs.len() => (next - 1, next - 1, 0.0),
        next => (
            next - 1,
            next,
            (x - xs[next - 1]) / (xs[next] - xs[next - 1]),
        ),
    }
}

impl Routine for Interpolate {
    fn outputs(&self, _: &[Scalar]) -> usize {
        1
    }

    fn cost(&self, arguments: usize) -> f64 {
        80.0 + 8.0 * arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        let (xs, ys) = x[1..].split_at(x.len() / 2);
        out[0] = match locate(x[0], xs) {
            _ if x[0].is_nan() => x[0],
            (left, right, _) if left == right => ys[left],
            (left, right, share) => ys[left] + share * (ys[right] - ys[left]),
        };
    }

    fn pull_back(&self, call: PullBack) {
        let (count, weight) = (call.x.len() / 2, call.weights[0]);
        let (xs, ys) = call.x[1..].split_at(count);
        let (left, right, share) = locate(call.x[0], xs);
        if left != right {
            call.slopes[0] = weight * (ys[right] - ys[left]) / (xs[right] - xs[left]);
        }
        for (point, share) in [(left, 1.0 - share), (right, share)] {
            call.slopes[1 + point] -= share * call.slopes[0];
            call.slopes[1 + count + point] += share * weight;
        }
    }
}
