//! A quadratic as it was written: weighted products of lines, before any were summed.

use crate::algebra::{Id, Scalar};
use crate::plan::tools::quadratic::Affine;
use rustc_hash::FxHashMap;

/// The input that stands for the number one. It sorts last.
pub const UNIT: u32 = u32::MAX;

/// A variable's number, or the offset's, times an input and a coefficient.
#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub variable: u32,
    pub input: u32,
    pub by: f64,
}

/// `by` times an input and two lines, as a term of the log density.
#[derive(Clone, Copy)]
pub struct Product {
    pub by: f64,
    pub weight: u32,
    pub lines: [u32; 2],
}

#[derive(Default)]
pub struct Record {
    /// The expressions that the weights and the lines read.
    pub inputs: Vec<Scalar>,
    pub products: Vec<Product>,
    pub(super) numbers: FxHashMap<Id, u32>,
    entries: Vec<Entry>,
    ends: Vec<usize>,
}

impl Record {
    pub fn add(&mut self, by: f64, weight: Scalar, a: &Affine, b: &Affine) {
        let ((own, weight), first) = (self.input(weight), self.add_line(a));
        let second = if a == b { first } else { self.add_line(b) };
        self.products.push(Product {
            by: by * own,
            weight,
            lines: [first, second],
        });
    }

    pub fn line(&self, number: u32) -> &[Entry] {
        let start = number.checked_sub(1).map_or(0, |at| self.ends[at as usize]);
        &self.entries[start..self.ends[number as usize]]
    }

    fn add_line(&mut self, line: &Affine) -> u32 {
        for &((variable, factor), by) in line {
            let (own, input) = self.input(factor);
            self.entries.push(Entry {
                variable,
                input,
                by: by * own,
            });
        }
        self.ends.push(self.entries.len());
        self.ends.len() as u32 - 1
    }

    /// Reads a scalar as a number times an input.
    fn input(&mut self, scalar: Scalar) -> (f64, u32) {
        let Some(id) = scalar.node() else {
            return (scalar.number(), UNIT);
        };
        let number = self.numbers.entry(id).or_insert_with(|| {
            self.inputs.push(scalar);
            self.inputs.len() as u32 - 1
        });
        (1.0, *number)
    }
}
