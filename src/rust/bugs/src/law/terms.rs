//! The pieces from which laws write their log densities as expressions.

use super::Law;
use super::routines::OfFamily;
use crate::algebra::{Graph, Scalar, Sum, Unary};
use std::f64::consts::PI;

/// Writes the terms of one law's density into a sum.
pub struct Terms<'a> {
    pub graph: &'a mut Graph,
    pub sum: &'a mut Sum,
    pub law: Law,
}

/// The density of a univariate law as a call of its numerical one, which no rule can see inside.
pub fn opaque(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let family = terms.law.family().expect("an opaque law is univariate");
    let value = terms
        .graph
        .call(OfFamily::LogDensity(family), &[x, p].concat())[0];
    terms.add(1.0, value);
}

impl Terms<'_> {
    pub fn add(&mut self, by: f64, x: Scalar) {
        self.sum.add(self.graph, by, x);
    }

    pub fn unary(&mut self, by: f64, op: Unary, x: Scalar) {
        let value = self.graph.unary(op, x);
        self.add(by, value);
    }

    pub fn product(&mut self, by: f64, a: Scalar, b: Scalar) {
        self.sum.add_product(self.graph, by, a, b);
    }

    pub fn log(&mut self, by: f64, x: Scalar) {
        self.sum.add_log(self.graph, by, x);
    }

    pub fn log_factorial(&mut self, by: f64, x: Scalar) {
        if x != Scalar::ZERO && x != Scalar::ONE {
            let next = self.graph.shift(1.0, x);
            self.unary(by, Unary::LogGamma, next);
        }
    }

    /// `by * power * log(x)`, which needs `x >= 0` even where the power is zero.
    pub fn power(&mut self, by: f64, power: Scalar, x: Scalar) {
        match power.value() {
            Some(0.0) => self.guard(x),
            Some(power) => self.log(by * power, x),
            None => {
                let log = self.graph.log(x);
                self.product(by, power, log);
                self.guard(x);
            }
        }
    }

    /// `power * log(1 - x)`
    pub fn complement_power(&mut self, power: Scalar, x: Scalar) {
        match power.value() {
            Some(0.0) if self.graph.facts(x).upper <= 1.0 => {}
            Some(power) if power != 0.0 => self.sum.add_log_complement(self.graph, power, x),
            _ => {
                let complement = self.graph.one_minus(x);
                self.power(1.0, power, complement);
            }
        }
    }

    pub fn guard(&mut self, x: Scalar) {
        self.unary(1.0, Unary::Guard, x);
    }

    pub fn walls(&mut self, lower: Scalar, x: Scalar, upper: Scalar) {
        for (below, above) in [(lower, x), (x, upper)] {
            if self.graph.facts(below).upper > self.graph.facts(above).lower {
                let gap = self.graph.minus(above, below);
                self.unary(1.0, Unary::Wall, gap);
            }
        }
    }

    /// A count that the model computes must come out whole.
    pub fn whole(&mut self, x: Scalar) {
        if !self.graph.facts(x).integer {
            let rounded = self.graph.unary(Unary::Round, x);
            self.walls(rounded, x, rounded);
        }
    }

    pub fn log_beta(&mut self, by: f64, a: Scalar, b: Scalar) {
        let total = self.graph.plus(a, b);
        self.unary(by, Unary::LogGamma, a);
        self.unary(by, Unary::LogGamma, b);
        self.unary(-by, Unary::LogGamma, total);
    }

    /// A gamma density by the ratio of `x` to its mean. No term grows with the shape, so none cancel.
    pub fn gamma_by_ratio(&mut self, x: Scalar, shape: Scalar, rate: Scalar) {
        let mut log_ratio = Sum::default();
        for (by, part) in [(1.0, x), (1.0, rate), (-1.0, shape)] {
            log_ratio.add_log(self.graph, by, part);
        }
        let log_ratio = log_ratio.finish(self.graph);
        let excess = self.graph.unary(Unary::ExpExcess, log_ratio);
        self.product(-1.0, shape, excess);
        self.unary(1.0, Unary::GammaPeak, shape);
        self.log(-1.0, x);
    }

    /// The binomial coefficient; returns the number of failures.
    pub fn choose(&mut self, size: Scalar, x: Scalar) -> Scalar {
        let failures = self.graph.minus(size, x);
        self.whole(size);
        if size != Scalar::ONE {
            self.log_factorial(1.0, size);
            self.log_factorial(-1.0, x);
            self.log_factorial(-1.0, failures);
        }
        failures
    }

    /// All of a t density but its precision's determinant; `distance` is divided by the degrees.
    pub fn student_kernel(&mut self, distance: Scalar, degrees: Scalar, dimension: f64) {
        let (half, base) = (
            self.graph.scale(0.5, degrees),
            self.graph.shift(1.0, distance),
        );
        let power = self.graph.shift(0.5 * dimension, half);
        self.unary(1.0, Unary::LogGamma, power);
        self.unary(-1.0, Unary::LogGamma, half);
        self.log(-0.5 * dimension, degrees);
        self.sum.constant -= 0.5 * dimension * PI.ln();
        self.power(-1.0, power, base);
    }

    pub fn normalise(&mut self, size: Scalar, weights: &[Scalar]) {
        let total = self.graph.total(weights);
        self.power(-1.0, size, total);
    }
}
