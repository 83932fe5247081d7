//! The bounded functions of earlier coordinates that may shift or spread a later one.

use crate::block::stored::{Stored, Tape};

/// Polynomials stop growing this far out, where the fit has seen few points.
const REACH: f64 = 4.5;

#[derive(Clone, Copy)]
pub enum Feature {
    Line(usize),
    Product(usize, usize),
    /// Levels off on both sides, as the effect of a log variance does.
    Sigmoid(usize),
    Bump(usize),
}

fn held(value: f64) -> f64 {
    value.clamp(-REACH, REACH)
}

impl Feature {
    #[inline]
    pub fn value(self, e: impl Fn(usize) -> f64) -> f64 {
        match self {
            Self::Line(i) => held(e(i)),
            Self::Product(i, j) => held(e(i)) * held(e(j)) - f64::from(i == j),
            Self::Sigmoid(i) => e(i) / (1.0 + e(i) * e(i)).sqrt(),
            Self::Bump(i) => 1.0 / (1.0 + e(i) * e(i)) - 0.65,
        }
    }

    #[inline]
    pub fn add_gradient(self, factor: f64, e: &[f64], gradient: &mut [f64]) {
        let free = |i: usize| if e[i].abs() < REACH { factor } else { 0.0 };
        let bump = |i: usize| 1.0 / (1.0 + e[i] * e[i]);
        match self {
            Self::Line(i) => gradient[i] += free(i),
            Self::Product(i, j) => {
                gradient[i] += free(i) * held(e[j]);
                gradient[j] += free(j) * held(e[i]);
            }
            Self::Sigmoid(i) => gradient[i] += factor * bump(i) * bump(i).sqrt(),
            Self::Bump(i) => gradient[i] -= 2.0 * factor * e[i] * bump(i) * bump(i),
        }
    }

    /// The last coordinate that the feature reads.
    pub fn parent(self) -> usize {
        match self {
            Self::Line(i) | Self::Sigmoid(i) | Self::Bump(i) => i,
            Self::Product(i, j) => i.max(j),
        }
    }
}

impl Stored for Feature {
    fn write(&self, tape: &mut Tape) {
        let code: [usize; 3] = match *self {
            Self::Line(i) => [0, i, 0],
            Self::Product(i, j) => [1, i, j],
            Self::Sigmoid(i) => [2, i, 0],
            Self::Bump(i) => [3, i, 0],
        };
        code.iter().for_each(|part| part.write(tape));
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        let (kind, i, j) = (usize::read(tape)?, usize::read(tape)?, usize::read(tape)?);
        [
            Self::Line(i),
            Self::Product(i, j),
            Self::Sigmoid(i),
            Self::Bump(i),
        ]
        .get(kind)
        .copied()
    }
}
