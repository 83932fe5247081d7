//! The contract of an operation on many numbers at once, which algebra treats as a closed box.
//!
//! The table is open: [`Graph::call`] takes any value that implements [`Routine`], from any stage,
//! with whatever data it carries.

use super::{Facts, Graph, Id, Op, Scalar};
use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

/// What a sampler may assume of a routine's outputs as its arguments move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Smoothness {
    /// Continuous, with an exact pull-back.
    Smooth,
    /// Continuous, with a pull-back by [`PullBack::by_differences`]. `explain()` says so.
    Differenced,
    /// They change only in jumps, so what lies under the call gets no gradients.
    Stepped,
}

/// A pure function from numbers to numbers. Failure gives NaN, which rejects the state.
pub trait Routine: Any + Debug + Send + Sync {
    /// How many results a call with these arguments has.
    fn outputs(&self, arguments: &[Scalar]) -> usize;

    /// Roughly how many arithmetic operations a call with so many arguments takes.
    fn cost(&self, arguments: usize) -> f64;

    fn smoothness(&self) -> Smoothness;

    /// What holds of every output, given what holds of all of `count` arguments.
    fn facts(&self, arguments: Facts, _count: usize) -> Facts {
        arguments.unbounded()
    }

    fn apply(&self, x: &[f64], out: &mut [f64], scratch: &mut Scratch);

    /// Fills in the slopes, at least where they are wanted.
    fn pull_back(&self, call: PullBack);
}

/// One call's part in a reverse-mode gradient.
pub struct PullBack<'a> {
    /// The arguments, which may be changed.
    pub x: &'a mut [f64],
    pub out: &'a [f64],
    /// The derivative of the final result by each output.
    pub weights: &'a [f64],
    pub wanted: &'a [bool],
    /// Zeros, to become the derivative of the final result by each argument.
    pub slopes: &'a mut [f64],
    pub scratch: &'a mut Scratch,
}

impl PullBack<'_> {
    /// One-sided differences of every output. Their error costs Hamiltonian moves a little speed,
    /// and no exactness.
    pub fn by_differences(self, routine: &dyn Routine) {
        let Self {
            x,
            out,
            weights,
            scratch,
            ..
        } = self;
        let mut moved = std::mem::take(&mut scratch.outputs);
        moved.resize(out.len(), 0.0);
        for at in (0..x.len()).filter(|&at| self.wanted[at]) {
            let original = x[at];
            let size = 1e-7 * original.abs().max(1e-3);
            let slope = [size, -size].into_iter().find_map(|step| {
                x[at] = original + step;
                routine.apply(x, &mut moved, scratch);
                let weighed = (0..out.len()).filter(|&k| weights[k] != 0.0);
                let parts = weighed.map(|k| weights[k] * ((moved[k] - out[k]) / step));
                Some(parts.sum::<f64>()).filter(|slope| slope.is_finite())
            });
            x[at] = original;
            self.slopes[at] = slope.unwrap_or(0.0);
        }
        scratch.outputs = moved;
    }
}

/// Working memory that grows to fit, so that a routine need not allocate at each call.
#[derive(Clone, Default)]
pub struct Scratch {
    numbers: Vec<f64>,
    pub(super) positions: Vec<usize>,
    outputs: Vec<f64>,
}

impl Scratch {
    pub fn numbers(&mut self, length: usize) -> &mut [f64] {
        if self.numbers.len() < length {
            self.numbers.resize(length, 0.0);
        }
        &mut self.numbers[..length]
    }
}

/// A routine's place in its graph's table. Bytes, so that a node stays within 32 of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoutineId([u8; 2]);

impl Graph {
    pub fn routine(&self, id: RoutineId) -> &Arc<dyn Routine> {
        &self.routines[usize::from(u16::from_le_bytes(id.0))]
    }

    /// Every call of a routine, in order.
    pub fn calls_of<R: Routine + PartialEq>(&self, routine: &R) -> Vec<Id> {
        let Some(own) = self.find_routine(routine) else {
            return Vec::new();
        };
        (0..self.len() as u32)
            .map(Id)
            .filter(|&id| self.op(id) == Op::Call(own))
            .collect()
    }

    /// The place of a routine, if the table has an equal one.
    pub(super) fn find_routine<R: Routine + PartialEq>(&self, routine: &R) -> Option<RoutineId> {
        let is_equal =
            |own: &Arc<dyn Routine>| (&**own as &dyn Any).downcast_ref() == Some(routine);
        let place = self.routines.iter().position(is_equal)?;
        Some(RoutineId((place as u16).to_le_bytes()))
    }

    pub(super) fn enter_routine(&mut self, routine: impl Routine + PartialEq) -> RoutineId {
        self.find_routine(&routine).unwrap_or_else(|| {
            let place = u16::try_from(self.routines.len()).expect("fewer than 65,536 routines");
            self.routines.push(Arc::new(routine));
            RoutineId(place.to_le_bytes())
        })
    }
}
