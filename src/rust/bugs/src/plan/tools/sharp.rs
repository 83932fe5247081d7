//! The density of a latent gamma or beta in a form that stays accurate at huge shapes.

use crate::algebra::{Graph, Scalar, Sum, Unary};
use crate::law::{Conjugate, Terms, limits};
use crate::network::Statement;

/// The density by the logarithm of each share's ratio to its mean, with Stirling's terms taken out.
pub fn add_sharp_density(graph: &mut Graph, sum: &mut Sum, statement: Statement) {
    let (law, x) = (statement.law, statement.values[0]);
    let is_beta = law.hints.conjugate == Some(Conjugate::Beta);
    let p = sharp_parameters(graph, statement);
    let mut terms = Terms { graph, sum, law };
    p.iter().for_each(|&parameter| terms.guard(parameter));
    if is_beta {
        let (total, rest) = (terms.graph.total(&p), terms.graph.one_minus(x));
        terms.gamma_by_ratio(x, p[0], total);
        terms.gamma_by_ratio(rest, p[1], total);
        terms.unary(-1.0, Unary::GammaPeak, total);
    } else {
        terms.gamma_by_ratio(x, p[0], p[1]);
    }
}

/// The parameters under the sharp form's own ceiling.
pub fn sharp_parameters(graph: &mut Graph, statement: Statement) -> Vec<Scalar> {
    let (p, concentration) = (statement.parameters, statement.law.hints.concentration);
    let shape = concentration.map_or(Scalar::ZERO, |formula| formula(graph, p));
    limits::scaled(graph, p, shape, limits::HIGHEST_SHARP_SHAPE)
}
