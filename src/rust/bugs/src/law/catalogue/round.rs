//! `dround(value, digits)`: the value, rounded to so many decimal places.

use super::prelude::*;
use crate::diagnostic::format_number;

pub static LAW: Descriptor = Descriptor {
    names: &["dround"],
    parameters: &[
        Parameter::new("value", Form::Single, Range::FINITE),
        Parameter::new("digits", Form::Single, Range::FINITE),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Function("dround", Constraint::Interval(interval)),
    start: start::near_zero,
    hints: Hints {
        refusal,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (from, to) = interval(terms.graph, x[0], p);
    terms.walls(from, p[0], to);
}

fn interval(graph: &mut Graph, observed: Scalar, p: &[Scalar]) -> (Scalar, Scalar) {
    let is_whole = graph.facts(p[0]).integer;
    let digits = graph.unary(Unary::Round, p[1]);
    let exponent = graph.scale(-1.0, digits);
    let unit = graph.binary(Binary::Power, 10.0.into(), exponent);
    // Halves round to even, which matters only to whole numbers.
    let is_odd = (observed.number() / unit.number()).round().abs() % 2.0 == 1.0;
    let reach = if is_whole && is_odd { 0.5 - 1e-9 } else { 0.5 };
    let [from, to] =
        [-1.0, 1.0].map(|side| graph.combine(observed.number(), &[(side * reach, unit)]));
    (from, to)
}

fn refusal(x: f64, _: usize, p: &[Scalar]) -> Option<String> {
    let scaled = x * 10f64.powf(p[1].number().round());
    let is_unrounded = (scaled - scaled.round()).abs() > 1e-8 * scaled.abs().max(1.0);
    is_unrounded.then(|| format!("values rounded to {} digits", format_number(p[1].number())))
}
