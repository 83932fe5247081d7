//! A normal block in square-root form, which takes over wherever its precision matrix loses its digits.
//!
//! Summing a precision of 1e40 and one of 1 into a matrix forgets the second. The rows as written keep
//! both, but solving them costs far more. So a density has both forms, and a measure of the quick one's
//! rounding error, its *doubt*, picks between them at each state.

mod condensed;
mod record;
mod system;
mod tape;
mod ties;
mod triangle;

pub use record::Record;
pub use system::System;

use crate::algebra::{Binary, Graph, Id, PullBack, Routine, Scalar, Scratch, Smoothness};
use std::fmt::{self, Debug, Formatter};
use std::sync::Arc;
use tape::{Number, Tape};

/// Below this doubt the quick form's log density is within about 1e-4.
pub const TOLERATED_DOUBT: f64 = 1e12;
/// A call's arguments start with its system's number, the doubt, and the quick log density or the key.
const LEADING: usize = 3;

/// The systems of one rule. Each method takes the number of one, and the quick form's doubt.
pub struct Systems(Arc<[System]>);

impl Systems {
    pub fn new(systems: Vec<System>) -> Self {
        Self(systems.into())
    }

    fn call(&self, graph: &mut Graph, task: Task, number: usize, own: &[Scalar]) -> Vec<Scalar> {
        let ((leading, trailing), inputs) = (own.split_at(LEADING - 1), self.0[number].inputs());
        let arguments = [&[(number as f64).into()], leading, inputs, trailing].concat();
        graph.call(Rotations(self.0.clone(), task), &arguments)
    }

    /// The log integral over the variables, without its powers of two pi.
    pub fn integral(
        &self,
        graph: &mut Graph,
        number: usize,
        doubt: Scalar,
        quick: Scalar,
    ) -> Scalar {
        self.call(graph, Task::Integrate, number, &[doubt, quick])[0]
    }

    /// Whether the quick form holds, and a draw of the variables for when it does not.
    pub fn draw(
        &self,
        graph: &mut Graph,
        number: usize,
        doubt: Scalar,
        key: Id,
    ) -> (Scalar, Vec<Scalar>) {
        let holds = graph.binary(Binary::Less, doubt, TOLERATED_DOUBT.into());
        (
            holds,
            self.call(graph, Task::Draw, number, &[doubt, key.into()]),
        )
    }

    /// The log density of standard scores, and then the variables that have them. `quick` has the same.
    pub fn standardised(
        &self,
        graph: &mut Graph,
        number: usize,
        doubt: Scalar,
        quick: &[Scalar],
        scores: &[Scalar],
    ) -> Vec<Scalar> {
        self.call(
            graph,
            Task::Standardise,
            number,
            &[&[doubt], quick, scores].concat(),
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Task {
    Integrate,
    Draw,
    Standardise,
}

struct Rotations(Arc<[System]>, Task);

impl PartialEq for Rotations {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) && self.1 == other.1
    }
}

impl Debug for Rotations {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{:?}IfInDoubt", self.1)
    }
}

impl Rotations {
    /// Where the quick forms of the outputs after the first begin.
    fn first_quick(&self, x: &[f64]) -> usize {
        LEADING + self.0[x[0] as usize].inputs().len()
    }

    fn accurate(&self, tape: &mut Tape, x: &[Number]) -> Option<Vec<Number>> {
        let system = &self.0[x[0].value as usize];
        let (inputs, rest) = x[LEADING..].split_at(system.inputs().len());
        let solution = system.solve(tape, inputs)?;
        Some(match self.1 {
            Task::Integrate => vec![solution.log_integral],
            Task::Draw => {
                let score = |&stream: &usize| Binary::NormalNoise.apply(x[2].value, stream as f64);
                let scores = system.streams.iter().map(score).map(Number::constant);
                system.values(tape, &solution, &scores.collect::<Vec<_>>())
            }
            Task::Standardise => {
                let scores = &rest[system.streams.len()..];
                let values = system.values(tape, &solution, scores);
                // The density itself would need differences of values that rounding has made equal.
                let stand_in = system.stand_in(tape, inputs, &values);
                let mut density = tape.add(solution.log_integral, -1.0, stand_in);
                for &score in scores {
                    density = tape.add_product(density, -0.5, score, score);
                }
                [vec![density], values].concat()
            }
        })
    }
}

impl Routine for Rotations {
    fn outputs(&self, arguments: &[Scalar]) -> usize {
        let size = self.0[arguments[0].number() as usize].streams.len();
        match self.1 {
            Task::Integrate => 1,
            Task::Draw => size,
            Task::Standardise => 1 + size,
        }
    }

    /// That of passing the quick form on, as nearly every call does.
    fn cost(&self, arguments: usize) -> f64 {
        arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        if x[1] < TOLERATED_DOUBT {
            if self.1 != Task::Draw {
                let rest = &x[self.first_quick(x)..][..out.len() - 1];
                out[0] = x[2];
                out[1..].copy_from_slice(rest);
            }
            return;
        }
        let x: Vec<Number> = x.iter().map(|&x| Number::constant(x)).collect();
        match self.accurate(&mut Tape::default(), &x) {
            Some(results) => (out.iter_mut().zip(results)).for_each(|(out, own)| *out = own.value),
            None => out.fill(f64::NAN),
        }
    }

    fn pull_back(&self, call: PullBack) {
        if call.x[1] < TOLERATED_DOUBT {
            if self.1 != Task::Draw {
                let (first, rest) = (self.first_quick(call.x), &call.weights[1..]);
                call.slopes[2] = call.weights[0];
                call.slopes[first..][..rest.len()].copy_from_slice(rest);
            }
            return;
        }
        let mut tape = Tape::default();
        let number = |(&x, &is_wanted): (&f64, &bool)| match is_wanted {
            true => tape.variable(x),
            false => Number::constant(x),
        };
        let x: Vec<Number> = call.x.iter().zip(call.wanted).map(number).collect();
        if let Some(results) = self.accurate(&mut tape, &x) {
            (call.slopes).copy_from_slice(&tape.pull_back(&results, call.weights, &x));
        }
    }
}
