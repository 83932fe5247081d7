//! The table of conjugate forms: each one's statistics, its integral, and a draw from it.

use crate::algebra::{Graph, Scalar, Sum, Unary, packed_index};
use crate::law::Law;
use crate::plan::problem::{Noise, Problem};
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
    /// The form whose support is that of a slot's node.
    pub fn of(problem: &Problem, slot: usize) -> Option<Self> {
        let unknown = problem.unknowns[slot];
        match (problem.law(slot), unknown.lower, unknown.upper) {
            (Law::Dirichlet, ..) => Some(Self::Dirichlet),
            (Law::Wishart, ..) => Some(Self::Wishart),
            (
                Law::Univariate(Family::Gamma | Family::Exponential | Family::ChiSquare),
                0.0,
                f64::INFINITY,
            ) => Some(Self::Gamma),
            (Law::Univariate(Family::Beta | Family::Uniform), 0.0, 1.0) => Some(Self::Beta),
            _ => None,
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
        sum: &mut Sum,
        noise: Noise,
    ) -> Vec<Scalar> {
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
                noise.draw(graph, Law::Univariate(Family::Gamma), &[shape, rate], 1)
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
                    noise.draw(graph, Law::Univariate(Family::Beta), &shapes, 1)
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
