//! `dordered.probit(location, cutpoints)`: one more than the cutpoints below a normal value.

use super::ordered_logit::{categorise, density};
use super::prelude::*;
use distributions::draw::standard_normal;

pub static LAW: Descriptor = Descriptor {
    names: &["dordered.probit"],
    parameters: &[
        Parameter::new("location", Form::Single, Range::FINITE),
        Parameter::new("cutpoints", Form::Vector, Range::FINITE.increasing()),
    ],
    shape: Shape::Scalar,
    domain: Domain::Labels,
    support: Support::CATEGORIES,
    density: |terms, x, p| density(terms, Unary::Phi, x[0], p),
    is_proper: true,
    numerics: Numerics::Draw(|rng, p, out| categorise(standard_normal(rng), p, out)),
    start: start::near_zero,
    hints: Hints::NONE,
};
