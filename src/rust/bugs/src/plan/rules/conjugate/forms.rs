//! The table of conjugate forms: each one's statistics, its integral, and a draw from it.

use crate::algebra::Noise;
use crate::algebra::{Graph, Scalar, Sum, Unary, packed_index};
use crate::law::{Conjugate as Form, Law, add_log_interval, catalogue};
use crate::plan::problem::{Problem, Unknown};

use std::f64::consts::{LN_2, PI};

impl Form {
    /// The form of a slot's prior, if it has one.
    pub fn of(problem: &Problem, slot: usize) -> Option<Self> {
        let Unknown { lower, upper, .. } = problem.unknowns[slot];
        let fits = |&form: &Self| form != Self::Beta || (lower >= 0.0 && upper <= 1.0);
        problem.law(slot).hints.conjugate.filter(fits)
    }

    /// The bounds of a scalar, if they cut off part of this form's support.
    pub fn truncation(self, unknown: Unknown) -> Option<(Scalar, Scalar)> {
        let whole = match self {
            Self::Gamma => (0.0, f64::INFINITY),
            Self::Beta => (0.0, 1.0),
            Self::Dirichlet | Self::Wishart => return None,
        };
        ((unknown.lower, unknown.upper) != whole)
            .then_some((unknown.lower.into(), unknown.upper.into()))
    }

    /// Whether the conditional is sure to be proper without its bounds, which its integral needs.
    pub fn is_proper(self, graph: &Graph, coefficients: &[Scalar]) -> bool {
        let exceeds = |x: Scalar, edge: f64| {
            let facts = graph.facts(x);
            facts.lower > edge || (facts.lower == edge && facts.continuous)
        };
        match self {
            Self::Gamma => {
                exceeds(coefficients[0], -1.0) && graph.facts(coefficients[1]).upper <= 0.0
            }
            Self::Beta => coefficients[..2].iter().all(|&power| exceeds(power, -1.0)),
            Self::Dirichlet | Self::Wishart => false,
        }
    }

    /// The functions of the values in which the log density must be linear.
    pub fn statistics(self, graph: &mut Graph, values: &[Scalar]) -> Vec<Scalar> {
        match self {
            Self::Gamma => vec![graph.log(values[0]), values[0]],
            Self::Beta => [values[0], graph.one_minus(values[0])]
                .map(|x| graph.log(x))
                .into(),
            Self::Dirichlet => values.iter().map(|&x| graph.log(x)).collect(),
            Self::Wishart => {
                let order = values.len().isqrt();
                let lower = (0..order).flat_map(|j| &values[j * order + j..(j + 1) * order]);
                [graph.log_determinant(values)]
                    .into_iter()
                    .chain(lower.copied())
                    .collect()
            }
        }
    }

    /// What [`Self::integrate`] leaves out of the log integral over so many values.
    pub fn log_constant(self, size: usize) -> f64 {
        match self {
            Self::Gamma | Self::Beta | Self::Dirichlet => 0.0,
            Self::Wishart => 0.25 * (size - size.isqrt()) as f64 * PI.ln(),
        }
    }

    /// Adds the log integral, given the statistics' coefficients, and returns a draw of the values.
    pub fn integrate(
        self,
        graph: &mut Graph,
        coefficients: &[Scalar],
        truncation: Option<(Scalar, Scalar)>,
        sum: &mut Sum,
        noise: Noise,
    ) -> Vec<Scalar> {
        let bounds = truncation.unwrap_or((Scalar::NEG_INFINITY, Scalar::INFINITY));
        let scalar = |graph: &mut Graph, sum: &mut Sum, law: Law, parameters: &[Scalar]| {
            add_log_interval(graph, sum, 1.0, law, parameters, bounds);
            noise.draw_between(graph, law, parameters, 1, bounds)
        };
        let add_log_gamma = |graph: &mut Graph, sum: &mut Sum, by: f64, x: Scalar| {
            let log = graph.unary(Unary::LogGamma, x);
            sum.add(graph, by, log);
        };
        match self {
            Self::Gamma => {
                let (shape, rate) = (
                    graph.shift(1.0, coefficients[0]),
                    graph.scale(-1.0, coefficients[1]),
                );
                let log_rate = graph.log(rate);
                add_log_gamma(graph, sum, 1.0, shape);
                sum.add_product(graph, -1.0, shape, log_rate);
                scalar(graph, sum, &catalogue::gamma::LAW, &[shape, rate])
            }
            Self::Beta | Self::Dirichlet => {
                let shapes: Vec<Scalar> = coefficients
                    .iter()
                    .map(|&power| graph.shift(1.0, power))
                    .collect();
                let total = graph.total(&shapes);
                shapes
                    .iter()
                    .for_each(|&shape| add_log_gamma(graph, sum, 1.0, shape));
                add_log_gamma(graph, sum, -1.0, total);
                if self == Self::Beta {
                    scalar(graph, sum, &catalogue::beta::LAW, &shapes)
                } else {
                    noise.draw(graph, &catalogue::dirichlet::LAW, &shapes, shapes.len())
                }
            }
            Self::Wishart => {
                let order = (2 * (coefficients.len() - 1)).isqrt();
                let degrees = graph.combine(order as f64 + 1.0, &[(2.0, coefficients[0])]);
                let mut parameters = Vec::new();
                for (i, j) in (0..order * order).map(|at| (at % order, at / order)) {
                    let coefficient = coefficients[1 + packed_index(order, i.max(j), i.min(j))];
                    parameters.push(graph.scale(if i == j { -2.0 } else { -1.0 }, coefficient));
                }
                let log_determinant = graph.log_determinant(&parameters);
                sum.add_product(graph, -0.5, degrees, log_determinant);
                sum.add(graph, 0.5 * order as f64 * LN_2, degrees);
                for j in 0..order {
                    let half = graph.combine(-0.5 * j as f64, &[(0.5, degrees)]);
                    add_log_gamma(graph, sum, 1.0, half);
                }
                parameters.push(degrees);
                noise.draw(graph, &catalogue::wishart::LAW, &parameters, order * order)
            }
        }
    }
}
