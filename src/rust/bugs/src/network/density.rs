//! Log densities of scalar laws as expressions, so that the planner can see inside them.
//!
//! Each is `-inf` or NaN, which both reject, for invalid parameters and outside the support.
//! Families without a formula here call the distributions crate.

use super::probability::weibull_hazard;
use super::{Statement, add_log_interval, limits, multivariate, support};
use crate::algebra::{Binary, Graph, Routine, Scalar, Sum, Unary};
use crate::law::Law;
use crate::syntax::tree::BoundsKind;
use distributions::{Family, special::LN_SQRT_2PI};
use std::f64::consts::{LN_2, PI};

/// Writes terms into a sum.
pub(super) struct Terms<'a> {
    pub graph: &'a mut Graph,
    pub sum: &'a mut Sum,
}

pub fn add_log_density(graph: &mut Graph, sum: &mut Sum, statement: Statement) {
    let Statement {
        law,
        values,
        parameters: p,
        bounds,
        lower,
        upper,
    } = statement;
    let p = &*limits::of_latent(graph, law, values[0], p);
    let (x, mut terms) = (values[0], Terms { graph, sum });
    match law {
        Law::Univariate(family) => {
            let (from, to) = support(terms.graph, law, p);
            terms.walls(from, x, to);
            terms.univariate(family, x, p);
        }
        Law::Categorical => terms.categorical(x, p),
        Law::OrderedLogit | Law::OrderedProbit => terms.ordered(law, x, p[0], &p[1..]),
        Law::NormalMixture => terms.normal_mixture(x, p),
        Law::Interval | Law::Round => {
            let (from, to) = super::probability::observed_interval(terms.graph, statement);
            terms.walls(from, p[0], to);
        }
        Law::Sum => terms.walls(x, p[0], x),
        _ => multivariate::add_log_density(&mut terms, law, values, p),
    }
    if bounds.is_some() {
        terms.walls(lower, x, upper);
    }
    if bounds == Some(BoundsKind::Truncated) {
        add_log_interval(graph, sum, -1.0, law, p, (lower, upper));
    }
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
    fn complement_power(&mut self, power: Scalar, x: Scalar) {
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

    fn normal(&mut self, x: Scalar, mean: Scalar, precision: Scalar) {
        let residual = self.graph.minus(x, mean);
        let square = self.graph.unary(Unary::Square, residual);
        self.sum.constant -= LN_SQRT_2PI;
        self.log(0.5, precision);
        self.product(-0.5, precision, square);
    }

    fn gamma(&mut self, x: Scalar, shape: Scalar, rate: Scalar) {
        let power = self.graph.shift(-1.0, shape);
        self.power(1.0, shape, rate);
        self.unary(-1.0, Unary::LogGamma, shape);
        self.power(1.0, power, x);
        self.product(-1.0, rate, x);
    }

    pub fn log_beta(&mut self, by: f64, a: Scalar, b: Scalar) {
        let total = self.graph.plus(a, b);
        self.unary(by, Unary::LogGamma, a);
        self.unary(by, Unary::LogGamma, b);
        self.unary(-by, Unary::LogGamma, total);
    }

    /// The binomial coefficient; returns the number of failures.
    fn choose(&mut self, size: Scalar, x: Scalar) -> Scalar {
        let failures = self.graph.minus(size, x);
        self.whole(size);
        if size != Scalar::ONE {
            self.log_factorial(1.0, size);
            self.log_factorial(-1.0, x);
            self.log_factorial(-1.0, failures);
        }
        failures
    }

    fn univariate(&mut self, family: Family, x: Scalar, p: &[Scalar]) {
        match (family, p) {
            (Family::Flat, _) => {}
            (Family::Normal, &[mean, precision]) => self.normal(x, mean, precision),
            (Family::LogNormal, &[mean, precision]) if x != Scalar::ZERO => {
                let log = self.graph.log(x);
                self.normal(log, mean, precision);
                self.add(-1.0, log);
            }
            (Family::Bernoulli, &[chance]) => {
                self.univariate(Family::Binomial, x, &[chance, Scalar::ONE])
            }
            (Family::Binomial, &[chance, size]) => {
                let failures = self.choose(size, x);
                self.power(1.0, x, chance);
                self.complement_power(failures, chance);
            }
            (Family::BetaBinomial, &[a, b, size]) => {
                let (failures, total) = (self.choose(size, x), self.graph.plus(a, b));
                let shapes = limits::scaled(self.graph, &[a, b], total);
                let (a, b) = (shapes[0], shapes[1]);
                let (new_a, new_b) = (self.graph.plus(a, x), self.graph.plus(b, failures));
                self.log_beta(1.0, new_a, new_b);
                self.log_beta(-1.0, a, b);
                [a, b].into_iter().for_each(|shape| self.guard(shape));
            }
            (Family::Poisson, &[mean]) => {
                self.power(1.0, x, mean);
                self.add(-1.0, mean);
                self.log_factorial(-1.0, x);
            }
            // A size that is itself a count may be zero, which only the crate's density handles.
            (Family::NegativeBinomial, &[chance, size]) if self.is_never_zero(size) => {
                self.negative_binomial(x, chance, size)
            }
            (Family::Gamma, &[shape, rate]) => self.gamma(x, shape, rate),
            (Family::Exponential, &[rate]) => self.gamma(x, Scalar::ONE, rate),
            (Family::ChiSquare, &[degrees]) => {
                let shape = self.graph.scale(0.5, degrees);
                self.gamma(x, shape, 0.5.into());
            }
            (Family::Beta, &[a, b]) => {
                let [first, second] = [a, b].map(|shape| self.graph.shift(-1.0, shape));
                self.power(1.0, first, x);
                self.complement_power(second, x);
                self.log_beta(-1.0, a, b);
            }
            (Family::Uniform, &[from, to]) => {
                let width = self.graph.minus(to, from);
                self.log(-1.0, width);
            }
            (Family::Weibull, &[shape, rate]) => {
                let (power, hazard) = (
                    self.graph.shift(-1.0, shape),
                    weibull_hazard(self.graph, x, shape, rate),
                );
                self.log(1.0, shape);
                self.log(1.0, rate);
                self.power(1.0, power, x);
                self.add(-1.0, hazard);
            }
            (Family::Pareto, &[shape, scale]) => {
                let power = self.graph.shift(1.0, shape);
                self.log(1.0, shape);
                self.power(1.0, shape, scale);
                self.power(-1.0, power, x);
            }
            (Family::Logistic | Family::DoubleExponential, &[location, rate]) => {
                let residual = self.graph.minus(x, location);
                self.log(1.0, rate);
                if family == Family::Logistic {
                    let standard = self.graph.multiply(rate, residual);
                    self.add(1.0, standard);
                    self.unary(-2.0, Unary::Softplus, standard);
                } else {
                    let distance = self.graph.unary(Unary::Abs, residual);
                    self.product(-1.0, rate, distance);
                    self.sum.constant -= LN_2;
                }
            }
            (Family::StudentT, &[location, precision, degrees]) => {
                self.guard(degrees);
                let degrees = limits::degrees(self.graph, degrees);
                let residual = self.graph.minus(x, location);
                let square = self.graph.unary(Unary::Square, residual);
                let ratio = self.graph.divide(precision, degrees);
                let distance = self.graph.multiply(ratio, square);
                self.log(0.5, precision);
                self.student_kernel(distance, degrees, 1.0);
            }
            _ => {
                let value = self
                    .graph
                    .call(Routine::LogDensity(family), &[&[x], p].concat())[0];
                self.add(1.0, value);
            }
        }
    }

    fn negative_binomial(&mut self, x: Scalar, chance: Scalar, size: Scalar) {
        self.guard(size);
        let mean = limits::mean_of_count(self.graph, chance, size);
        let size = mean.map_or(size, |_| limits::size(self.graph, size, x));
        let total = self.graph.plus(x, size);
        self.unary(1.0, Unary::LogGamma, total);
        self.unary(-1.0, Unary::LogGamma, size);
        self.log_factorial(-1.0, x);
        if let Some(mean) = mean {
            let whole = self.graph.plus(size, mean);
            self.power(1.0, size, size);
            self.power(1.0, x, mean);
            self.power(-1.0, total, whole);
        } else {
            self.power(1.0, size, chance);
            self.complement_power(x, chance);
        }
    }

    fn is_never_zero(&self, x: Scalar) -> bool {
        let facts = self.graph.facts(x);
        facts.lower > 0.0 || (facts.continuous && !facts.has_discrete)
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

    fn categorical(&mut self, x: Scalar, weights: &[Scalar]) {
        let chosen = self.graph.select(x, 1.0, weights);
        self.log(1.0, chosen);
        self.normalise(Scalar::ONE, weights);
        weights
            .iter()
            .filter(|&&weight| weight != chosen)
            .for_each(|&weight| self.guard(weight));
    }

    pub fn normalise(&mut self, size: Scalar, weights: &[Scalar]) {
        let total = self.graph.total(weights);
        self.power(-1.0, size, total);
    }

    fn ordered(&mut self, law: Law, x: Scalar, location: Scalar, cuts: &[Scalar]) {
        let link = if law == Law::OrderedLogit {
            Unary::Ilogit
        } else {
            Unary::Phi
        };
        let facts = self.graph.facts(x);
        let categories = facts.lower.max(1.0) as usize..=(facts.upper as usize).min(cuts.len() + 1);
        let chances: Vec<Scalar> = categories
            .clone()
            .map(|category| {
                let mut below = |cut: usize| {
                    let gap = self.graph.minus(cuts[cut], location);
                    self.graph.unary(link, gap)
                };
                let upper = if category > cuts.len() {
                    Scalar::ONE
                } else {
                    below(category - 1)
                };
                let lower = if category == 1 {
                    Scalar::ZERO
                } else {
                    below(category - 2)
                };
                self.graph.minus(upper, lower)
            })
            .collect();
        let chosen = self.graph.select(x, *categories.start() as f64, &chances);
        self.log(1.0, chosen);
        for pair in cuts.windows(2) {
            let gap = self.graph.minus(pair[1], pair[0]);
            self.guard(gap);
        }
    }

    fn normal_mixture(&mut self, x: Scalar, p: &[Scalar]) {
        let parts = p.len() / 3;
        let mut total = Scalar::NEG_INFINITY;
        for part in 0..parts {
            let (precision, weight, mut sum) =
                (p[parts + part], p[2 * parts + part], Sum::default());
            Terms {
                graph: self.graph,
                sum: &mut sum,
            }
            .normal(x, p[part], precision);
            sum.add_log(self.graph, 1.0, weight);
            let term = sum.finish(self.graph);
            total = self.graph.binary(Binary::LogAddExp, total, term);
            [precision, weight]
                .into_iter()
                .for_each(|parameter| self.guard(parameter));
        }
        self.add(1.0, total);
        self.normalise(Scalar::ONE, &p[2 * parts..]);
    }
}
