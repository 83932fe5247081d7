//! The log density of a factor, as an expression.

use super::Statement;
use crate::algebra::{Graph, Sum};
use crate::law::{Terms, add_log_interval};
use crate::syntax::tree::BoundsKind;

/// It is `-inf` or NaN, which both reject, for invalid parameters and outside the support.
pub fn add_log_density(graph: &mut Graph, sum: &mut Sum, statement: Statement) {
    let Statement {
        law,
        values,
        parameters,
        bounds,
        lower,
        upper,
    } = statement;
    let p = &*law.parameters_for(graph, values[0], parameters);
    let mut terms = Terms { graph, sum, law };
    if law.family().is_some() {
        let (from, to) = law.support(terms.graph, p);
        terms.walls(from, values[0], to);
    }
    (law.density)(&mut terms, values, p);
    if bounds.is_some() {
        terms.walls(lower, values[0], upper);
    }
    if bounds == Some(BoundsKind::Truncated) {
        add_log_interval(graph, sum, -1.0, law, p, (lower, upper));
    }
}
