//! The density of a latent in a form that stays accurate at huge shapes.

use crate::algebra::{Graph, Scalar, Sum};
use crate::law::{Terms, limits};
use crate::network::Statement;

pub fn add_sharp_density(graph: &mut Graph, sum: &mut Sum, statement: Statement) {
    let (law, x) = (statement.law, statement.values[0]);
    let (write, p) = (
        law.hints
            .sharp_density
            .expect("a sharpened law has the form"),
        sharp_parameters(graph, statement),
    );
    let mut terms = Terms { graph, sum, law };
    p.iter().for_each(|&parameter| terms.guard(parameter));
    write(&mut terms, x, &p);
}

/// The parameters under the sharp form's own ceiling.
pub fn sharp_parameters(graph: &mut Graph, statement: Statement) -> Vec<Scalar> {
    let (p, concentration) = (statement.parameters, statement.law.hints.concentration);
    let shape = concentration.map_or(Scalar::ZERO, |formula| formula(graph, p));
    limits::scaled(graph, p, shape, limits::HIGHEST_SHARP_SHAPE)
}
