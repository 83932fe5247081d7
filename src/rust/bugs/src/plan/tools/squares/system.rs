//! Solves a recorded quadratic at given inputs, without ever forming its matrix.

use super::condensed::{Condensed, Weight};
use super::record::{Entry, Record, UNIT};
use super::tape::{Number, Tape};
use super::ties;
use super::triangle::{Line, Row, reduce};
use crate::algebra::{Graph, Scalar};
use crate::plan::tools::order::Order;
use std::sync::OnceLock;

/// The most operations that one solution may take, beyond a few for each row, and that condensing may.
const MOST_WORK: f64 = 2e6;
const WORK_PER_ROW: f64 = 40.0;
const MOST_CONDENSING: f64 = 1e9;
/// Summing out a label copies every input for each of its values, where statistics would fold.
const MOST_DISCRETE_INPUTS: usize = 32;

pub struct System {
    record: Record,
    /// Each variable's turn in the elimination, and then the offset's.
    places: Vec<u32>,
    /// The products from here on shape the solution, but are no part of the density.
    first_stand_in: usize,
    /// Each variable's stream of noise.
    pub(super) streams: Vec<usize>,
    /// Most models never need it.
    condensed: OnceLock<Condensed>,
}

pub(super) struct Solution {
    /// The log of the integral, without its powers of two pi.
    pub log_integral: Number,
    /// Each variable given those after it, by turn.
    rows: Vec<Row>,
    /// Each place's turn at these inputs.
    turns: Vec<u32>,
}

impl System {
    /// `None` if solving would cost too much.
    pub fn new(graph: &Graph, mut record: Record, order: &Order, slots: &[usize]) -> Option<Self> {
        let products = record.products.iter();
        let crossed = products.filter(|own| own.lines[0] != own.lines[1]).count();
        let rows = (slots.len() + record.inputs.len() + crossed / 4) as f64;
        let area = (order.widest as f64).powi(2);
        let is_discrete = |input: &&Scalar| graph.facts(**input).has_discrete;
        if !order.kept.is_empty()
            || rows * area > MOST_WORK + WORK_PER_ROW * rows
            || record.products.len() as f64 * area > MOST_CONDENSING
            || record.inputs.iter().filter(is_discrete).count() > MOST_DISCRETE_INPUTS
        {
            return None;
        }
        let mut places = vec![slots.len() as u32; slots.len() + 1];
        for (&variable, place) in order.sparse.iter().chain(&order.dense).zip(0..) {
            places[variable as usize] = place;
        }
        record.numbers = Default::default();
        Some(Self {
            first_stand_in: record.products.len(),
            record,
            places,
            streams: slots.to_vec(),
            condensed: OnceLock::new(),
        })
    }

    pub fn with_stand_ins_from(self, first_stand_in: usize) -> Self {
        Self {
            first_stand_in,
            ..self
        }
    }

    pub fn inputs(&self) -> &[Scalar] {
        &self.record.inputs
    }

    /// Whether the integral is finite at these inputs.
    pub fn is_proper(&self, inputs: &[f64]) -> bool {
        let inputs: Vec<Number> = inputs.iter().map(|&x| Number::constant(x)).collect();
        self.solve(&mut Tape::default(), &inputs).is_some()
    }

    /// `None` unless the matrix is positive definite.
    pub(super) fn solve(&self, tape: &mut Tape, inputs: &[Number]) -> Option<Solution> {
        if inputs.iter().any(|input| input.value.is_nan()) {
            return None;
        }
        let condensed = (self.condensed).get_or_init(|| Condensed::new(&self.record, &self.places));
        let mut rows = ties::as_squares(tape, inputs, condensed);
        rows.extend(condensed.squares.iter().map(|(weight, entries)| Row {
            weight: weigh(tape, inputs, *weight),
            line: line(tape, inputs, entries),
        }));
        let (size, turns) = (
            self.streams.len(),
            ties::turns(inputs, condensed, &self.places),
        );
        if !turns.is_sorted() {
            for Row { line, .. } in &mut rows {
                line.iter_mut()
                    .for_each(|entry| entry.0 = turns[entry.0 as usize]);
                line.sort_by_key(|entry| entry.0);
            }
        }
        let mut tilts = vec![Number::ZERO; size + 1];
        for (weight, entries) in &condensed.tilts {
            let weight = weigh(tape, inputs, *weight);
            for (place, by) in line(tape, inputs, entries) {
                let tilt = &mut tilts[turns[place as usize] as usize];
                *tilt = tape.add_product(*tilt, 0.5, weight, by);
            }
        }
        let mut triangle = reduce(tape, rows, &|_| 0.0);
        let residual = triangle.remove(&(size as u32));
        let mut deviance = residual.map_or(Number::ZERO, |row| row.weight);
        let mut rows: Vec<Row> = triangle.into_values().collect();
        if rows.len() < size {
            return None;
        }
        for (place, row) in rows.iter_mut().enumerate() {
            let (log, tilt) = (tape.log(row.weight), tilts[place]);
            deviance = tape.add(deviance, 1.0, log);
            if tilt.value != 0.0 {
                // Completing the square passes the tilt on to the later variables.
                for &(later, by) in &row.line[1..] {
                    tilts[later as usize] = tape.add_product(tilts[later as usize], -1.0, tilt, by);
                }
                let shift = tape.over(tilt, row.weight);
                deviance = tape.add_product(deviance, -1.0, tilt, shift);
                row.line.push((size as u32, shift));
            }
        }
        let log_integral = tape.add(Number::ZERO, -0.5, deviance);
        let log_integral = tape.add(log_integral, -1.0, tilts[size]);
        (log_integral.value.is_finite()).then_some(Solution {
            log_integral,
            rows,
            turns,
        })
    }

    /// The variables that have these standard scores.
    pub(super) fn values(&self, tape: &mut Tape, of: &Solution, scores: &[Number]) -> Vec<Number> {
        let mut placed = vec![Number::ONE; scores.len() + 1];
        for (&place, &score) in self.places.iter().zip(scores) {
            placed[of.turns[place as usize] as usize] = score;
        }
        for (place, row) in of.rows.iter().enumerate().rev() {
            let root = tape.root(row.weight);
            let mut value = tape.over(placed[place], root);
            for &(later, by) in &row.line[1..] {
                value = tape.add_product(value, -1.0, by, placed[later as usize]);
            }
            placed[place] = value;
        }
        let places = self.places[..scores.len()].iter();
        places
            .map(|&place| placed[of.turns[place as usize] as usize])
            .collect()
    }

    /// The sum of the stand-ins, at these values of the variables.
    pub(super) fn stand_in(&self, tape: &mut Tape, inputs: &[Number], values: &[Number]) -> Number {
        let mut total = Number::ZERO;
        for product in &self.record.products[self.first_stand_in..] {
            let [a, b] = product.lines.map(|number| {
                let mut sum = Number::ZERO;
                for entry in self.record.line(number) {
                    let by = weigh(tape, inputs, (entry.input, entry.by));
                    let value = values.get(entry.variable as usize).unwrap_or(&Number::ONE);
                    sum = tape.add_product(sum, 1.0, by, *value);
                }
                sum
            });
            let (weight, both) = ((product.weight, product.by), tape.times(a, b));
            let weight = weigh(tape, inputs, weight);
            total = tape.add_product(total, 1.0, weight, both);
        }
        total
    }
}

pub(super) fn weigh(tape: &mut Tape, inputs: &[Number], (input, by): Weight) -> Number {
    match input {
        UNIT => Number::constant(by),
        _ => tape.add(Number::ZERO, by, inputs[input as usize]),
    }
}

pub(super) fn line(tape: &mut Tape, inputs: &[Number], entries: &[Entry]) -> Line {
    let mut line = Line::with_capacity(entries.len());
    for entry in entries {
        let by = weigh(tape, inputs, (entry.input, entry.by));
        match line.last_mut() {
            Some(last) if last.0 == entry.variable => last.1 = tape.add(last.1, 1.0, by),
            _ => line.push((entry.variable, by)),
        }
    }
    line
}
