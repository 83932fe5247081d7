//! Sorts a record's products by kind, and reduces the rows that share a weight once and for all.

use super::record::{Entry, Product, Record, UNIT};
use super::tape::{Number, Tape};
use super::triangle::{Row, reduce};
use std::collections::{BTreeMap, BTreeSet};

/// What is left of a column below this share of its largest coefficient shows that it repeats others.
const DEPENDENT: f64 = 1e-12;
/// Rows are reduced together only if their known weights are within this many binary digits.
const BAND: f64 = 20.0;

/// An input times a number.
pub type Weight = (u32, f64);

/// Minus twice the log density, as the sum of three kinds of term. Entries name places, in order.
#[derive(Default)]
pub struct Condensed {
    pub squares: Vec<(Weight, Vec<Entry>)>,
    /// Lines that multiply each other, as a multivariate normal's do, and their products.
    pub tied: Vec<Vec<Entry>>,
    pub ties: Vec<(Weight, [usize; 2])>,
    /// Lines that are not squared.
    pub tilts: Vec<(Weight, Vec<Entry>)>,
}

impl Condensed {
    /// `places` has each variable's turn in the elimination, and then the offset's.
    pub fn new(record: &Record, places: &[u32]) -> Self {
        let placed = |line: u32| {
            let mut entries = record.line(line).to_vec();
            (entries.iter_mut()).for_each(|own| own.variable = places[own.variable as usize]);
            entries.sort_by_key(column);
            entries
        };
        let one = [Entry {
            variable: places.len() as u32 - 1,
            input: UNIT,
            by: 1.0,
        }];
        let key = |line: &[Entry]| -> Vec<_> {
            (line.iter().map(|own| (column(own), own.by.to_bits()))).collect()
        };
        let is_square = |product: &&Product| product.lines[0] == product.lines[1];
        let (mut own, mut crossed) = (Self::default(), Vec::new());
        for product in record.products.iter().filter(|own| !is_square(own)) {
            let (weight, [a, b]) = (weight_of(product), product.lines.map(placed));
            if b == one {
                own.tilts.push((weight, a));
            } else {
                crossed.push((weight, [a, b]));
            }
        }
        let lines = crossed.iter().flat_map(|product| &product.1);
        let mut numbers: BTreeMap<_, Option<usize>> = lines.map(|own| (key(own), None)).collect();
        let mut pools = BTreeMap::<_, Vec<(f64, u32)>>::new();
        for product in record.products.iter().filter(is_square) {
            let ((input, by), line) = (weight_of(product), placed(product.lines[0]));
            if let Some(number) = numbers.get_mut(&key(&line)) {
                let number = *number.get_or_insert_with(|| {
                    own.tied.push(line);
                    own.tied.len() - 1
                });
                own.ties.push(((input, by), [number; 2]));
            } else if by > 0.0 {
                let inputs = line.iter().map(|own| own.input).filter(|&own| own != UNIT);
                let band = (by.log2() / BAND).round() as i32;
                let pool = pools.entry((input, band, inputs.collect::<BTreeSet<u32>>()));
                pool.or_default().push((by, product.lines[0]));
            } else {
                own.squares.push(((input, by), line));
            }
        }
        for (weight, [a, b]) in crossed {
            match numbers[&key(&a)].zip(numbers[&key(&b)]) {
                Some((a, b)) => own.ties.push((weight, [a, b])),
                None => own.add_as_squares(weight, &a, &b),
            }
        }
        for ((input, ..), pool) in pools {
            let rows = pool.into_iter().map(|(by, line)| (by, placed(line)));
            own.add_pool(input, rows.collect(), column(&one[0]));
        }
        own
    }

    /// Four times a product is the square of the sum less that of the difference.
    fn add_as_squares(&mut self, (input, by): Weight, a: &[Entry], b: &[Entry]) {
        let size = |line: &[Entry]| line.first().map_or(1.0, |first| first.by.abs());
        for sign in [1.0, -1.0] {
            let mut line = Vec::new();
            for (part, scale) in [(a, size(a)), (b, sign * size(b))] {
                line.extend(part.iter().map(|&own| Entry {
                    by: own.by / scale,
                    ..own
                }));
            }
            line.sort_by_key(column);
            let weight = (input, 0.25 * sign * by * size(a) * size(b));
            self.squares.push((weight, line));
        }
    }

    /// Adds a triangle in place of rows that differ only by numbers. Its rank is exact.
    fn add_pool(&mut self, input: u32, rows: Vec<(f64, Vec<Entry>)>, constant: (u32, u32)) {
        let mut largest = BTreeMap::<(u32, u32), f64>::new();
        for (by, line) in &rows {
            for entry in line {
                let square = largest.entry(column(entry)).or_default();
                *square = square.max(by * entry.by * entry.by);
            }
        }
        // The data's own residuals are never rounding error, however small.
        largest.insert(constant, 0.0);
        let (columns, largest): (Vec<_>, Vec<_>) = largest.into_iter().unzip();
        let number = |entry: &Entry| columns.partition_point(|&own| own < column(entry)) as u32;
        let row = |(by, line): (f64, Vec<Entry>)| Row {
            weight: Number::constant(by),
            line: (line
                .iter()
                .map(|own| (number(own), Number::constant(own.by))))
            .collect(),
        };
        let floor = |column: u32| DEPENDENT * DEPENDENT * largest[column as usize];
        let rows = rows.into_iter().map(row).collect();
        for row in reduce(&mut Tape::default(), rows, &floor).into_values() {
            let is_real = |&&(column, by): &&(u32, Number)| {
                by.value != 0.0 && row.weight.value * by.value * by.value >= floor(column)
            };
            let entry = |&(column, by): &(u32, Number)| Entry {
                variable: columns[column as usize].0,
                input: columns[column as usize].1,
                by: by.value,
            };
            let line = row.line.iter().filter(is_real).map(entry).collect();
            self.squares.push(((input, row.weight.value), line));
        }
    }
}

fn column(entry: &Entry) -> (u32, u32) {
    (entry.variable, entry.input)
}

fn weight_of(product: &Product) -> Weight {
    (product.weight, -2.0 * product.by)
}
