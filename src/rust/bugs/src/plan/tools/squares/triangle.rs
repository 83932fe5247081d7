//! Reduces weighted squares of sparse lines to a triangle, by rotations without roots (Gentleman 1973).
//!
//! Weights are only ever added and multiplied, so a light row survives beside one of any weight.

use super::tape::{Number, Tape};
use std::collections::BTreeMap;

/// A difference this far below its operands is rounding error, which a heavy weight would magnify.
const CANCELLED: f64 = 4.0 * f64::EPSILON;
/// A coefficient this far below another of its row cannot matter, and dividing by it might overflow.
const NEGLIGIBLE: f64 = 1e-60;

/// Coefficients, in the order of their columns.
pub type Line = Vec<(u32, Number)>;

/// The weight times the square of the line.
pub struct Row {
    pub weight: Number,
    pub line: Line,
}

/// Rows by their first column, whose coefficient is one.
pub type Triangle = BTreeMap<u32, Row>;

/// Calls `visit` on each column that either line has, with both coefficients.
fn for_columns(a: &[(u32, Number)], b: &[(u32, Number)], mut visit: impl FnMut(u32, [Number; 2])) {
    let (mut a, mut b) = (a.iter().peekable(), b.iter().peekable());
    while let Some(column) = a.peek().into_iter().chain(b.peek()).map(|own| own.0).min() {
        let take = |next: Option<&(u32, Number)>| next.map_or(Number::ZERO, |own| own.1);
        let is_here = |own: &&(u32, Number)| own.0 == column;
        visit(column, [take(a.next_if(is_here)), take(b.next_if(is_here))]);
    }
}

/// `a - by * b`, which is zero if only rounding error is left.
fn less(tape: &mut Tape, a: Number, by: Number, b: Number) -> Number {
    let rest = tape.add_product(a, -1.0, by, b);
    let is_noise = rest.value.abs() < CANCELLED * a.value.abs();
    if is_noise { Number::ZERO } else { rest }
}

/// `a - by * b`
pub fn subtract(tape: &mut Tape, a: &Line, by: Number, b: &Line) -> Line {
    let mut rest = Line::with_capacity(a.len().max(b.len()));
    for_columns(a, b, |column, [a, b]| {
        rest.push((column, less(tape, a, by, b)))
    });
    rest
}

/// Adds a row. `floor` gives the weighted square below which a column's leftovers count as zero.
pub fn insert(tape: &mut Tape, triangle: &mut Triangle, mut row: Row, floor: &dyn Fn(u32) -> f64) {
    while row.weight.value != 0.0 {
        let size = |entry: &(u32, Number)| entry.1.value.abs();
        let least = NEGLIGIBLE * row.line.iter().map(size).fold(0.0, f64::max);
        let is_zero = |entry: &(u32, Number)| {
            size(entry) <= least && size(entry).is_finite()
                || (row.weight.value * size(entry)).abs() * size(entry) < floor(entry.0)
        };
        let Some(first) = row.line.iter().position(|entry| !is_zero(entry)) else {
            return;
        };
        let (column, lead) = row.line[first];
        let pull = tape.times(row.weight, lead);
        let gain = tape.times(pull, lead);
        let Some(pivot) = triangle.get_mut(&column) else {
            row.line.drain(..first);
            row.line[0].1 = Number::ONE;
            for entry in &mut row.line[1..] {
                entry.1 = tape.over(entry.1, lead);
            }
            row.weight = gain;
            triangle.insert(column, row);
            return;
        };
        let total = tape.add(pivot.weight, 1.0, gain);
        let (kept, taken) = (tape.over(pivot.weight, total), tape.over(pull, total));
        let room = pivot.line.len() + row.line.len() - first;
        let (mut merged, mut rest) = (Line::with_capacity(room), Line::with_capacity(room));
        merged.push((column, Number::ONE));
        let lines = (&pivot.line[1..], &row.line[first + 1..]);
        for_columns(lines.0, lines.1, |column, [old, new]| {
            let left = less(tape, new, lead, old);
            // Two forms of one weighted mean. The first does not drift over many light rows.
            let mean = if kept.value > 0.5 {
                tape.add_product(old, 1.0, taken, left)
            } else {
                let part = tape.times(kept, old);
                tape.add_product(part, 1.0, taken, new)
            };
            merged.push((column, mean));
            rest.push((column, left));
        });
        // The smaller weight times a share near one, so that nothing underflows.
        row.weight = if kept.value > 0.5 {
            tape.times(row.weight, kept)
        } else {
            let share = tape.over(row.weight, total);
            tape.times(pivot.weight, share)
        };
        (pivot.weight, pivot.line, row.line) = (total, merged, rest);
    }
}

/// The triangle with the same sum as these rows.
///
/// Rows that start in one column are reduced among themselves before they meet others, which keeps
/// the work linear in a long series (Liu 1986). Negative weights come last, so no pivot passes zero.
pub fn reduce(tape: &mut Tape, rows: Vec<Row>, floor: &dyn Fn(u32) -> f64) -> Triangle {
    let (mut waiting, mut negative) = (BTreeMap::<u32, Vec<Row>>::new(), Vec::new());
    for row in rows {
        match row.line.first() {
            Some(_) if row.weight.value < 0.0 => negative.push(row),
            Some(first) => waiting.entry(first.0).or_default().push(row),
            None => {}
        }
    }
    let mut done = Triangle::new();
    while let Some((column, rows)) = waiting.pop_first() {
        let mut front = Triangle::new();
        for row in rows {
            insert(tape, &mut front, row, floor);
        }
        done.extend(front.remove_entry(&column));
        if let Some(&next) = front.keys().next() {
            waiting.entry(next).or_default().extend(front.into_values());
        }
    }
    for row in negative {
        insert(tape, &mut done, row, floor);
    }
    done
}
