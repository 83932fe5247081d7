//! The table of conjugate forms: each one's statistics, its integral, and a draw from it.

use crate::algebra::{Graph, Scalar, Sum, Unary, packed_index};
use crate::law::Law;
use crate::network::add_log_interval;
use crate::plan::problem::{Noise, Problem, Unknown};
use distributions::Family;
use std::f64::consts::LN_2;

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Gamma,
    Beta,
    Dirichlet,
    Wishart,
}

impl Form {
    /// The form of a slot's prior, if it has one.
    pub fn of(problem: &Problem, slot: usize) -> Option<Self> {
        let Unknown { lower, upper, .. } = problem.unknowns[slot];
        match problem.law(slot) {
            Law::Dirichlet => Some(Self::Dirichlet),
            Law::Wishart => Some(Self::Wishart),
            Law::Univariate(Family::Gamma | Family::Exponential | Family::ChiSquare) => {
                Some(Self::Gamma)
            }
            Law::Univariate(Family::Beta | Family::Uniform) if lower >= 0.0 && upper <= 1.0 => {
                Some(Self::Beta)
            }
            _ => None,
        }
    }

    /// The bounds of a scalar, if they cut off part of this form's support.
    pub fn truncation(self, unknown: Unknown) -> Option<(Scalar, Scalar)> {
        let whole = match self {
            Self::Gamma => (0.0, f64::INFINITY),
            Self::Beta => (0.0, 1.0),
            _ => return None,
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
            _ => coefficients[..2].iter().all(|&power| exceeds(power, -1.0)),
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
        let scalar = |graph: &mut Graph, sum: &mut Sum, family: Family, parameters: &[Scalar]| {
            add_log_interval(graph, sum, 1.0, Law::Univariate(family), parameters, bounds);
            noise.draw_between(graph, Law::Univariate(family), parameters, 1, bounds)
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
                scalar(graph, sum, Family::Gamma, &[shape, rate])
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
                    scalar(graph, sum, Family::Beta, &shapes)
                } else {
                    noise.draw(graph, Law::Dirichlet, &shapes, shapes.len())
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
                noise.draw(graph, Law::Wishart, &parameters, order * order)
            }
        }
    }
}
