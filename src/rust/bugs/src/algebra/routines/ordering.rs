//! `sort`, `rank` and `order`. Ties keep their own order.

use crate::algebra::{Facts, PullBack, Routine, Scalar, Scratch, Smoothness};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ordering {
    Sort,
    Rank,
    Order,
}

/// The positions of the values in increasing order.
fn increasing<'a>(values: &[f64], scratch: &'a mut Scratch) -> &'a [usize] {
    let (positions, key) = (&mut scratch.positions, |at: usize| values[at] + 0.0);
    positions.clear();
    positions.extend(0..values.len());
    positions.sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
    positions
}

impl Routine for Ordering {
    fn outputs(&self, arguments: &[Scalar]) -> usize {
        arguments.len()
    }

    fn cost(&self, arguments: usize) -> f64 {
        80.0 + 8.0 * arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        match self {
            Self::Sort => Smoothness::Smooth,
            Self::Rank | Self::Order => Smoothness::Stepped,
        }
    }

    fn facts(&self, arguments: Facts, count: usize) -> Facts {
        match self {
            Self::Sort => arguments,
            Self::Rank | Self::Order => arguments.whole(true).within(1.0, count as f64),
        }
    }

    fn apply(&self, x: &[f64], out: &mut [f64], scratch: &mut Scratch) {
        for (place, &from) in increasing(x, scratch).iter().enumerate() {
            match self {
                Self::Sort => out[place] = x[from],
                Self::Rank => out[from] = place as f64 + 1.0,
                Self::Order => out[place] = from as f64 + 1.0,
            }
        }
    }

    fn pull_back(&self, call: PullBack) {
        if *self == Self::Sort {
            for (&from, &weight) in increasing(call.x, call.scratch).iter().zip(call.weights) {
                call.slopes[from] = weight;
            }
        }
    }
}
