//! `dsum(a, b, ...)`: the sum of its arguments, element by element; and `sum(...)`, of all their elements.

use super::prelude::*;

pub static LAW: Descriptor = Descriptor {
    names: &["dsum", "sum"],
    parameters: &[Parameter::new("terms", Form::Terms, Range::NUMBER)],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density: |terms, x, p| terms.walls(x[0], p[0], x[0]),
    is_proper: true,
    numerics: Numerics::Function("sum", Constraint::Total),
    start: start::near_zero,
    hints: Hints::NONE,
};
