//! `dinterval(value, cutpoints)`: how many of the cutpoints lie below the value.

use super::prelude::*;

pub static LAW: Descriptor = Descriptor {
    names: &["dinterval"],
    parameters: &[
        Parameter::new("value", Form::Single, Range::NUMBER)
            .named(&[("t", Scale::Same)])
            .textbook(Uses::CENSORED),
        Parameter::new("cutpoints", Form::Vector, Range::NUMBER.increasing())
            .named(&[("c", Scale::Same)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::Varying(|_, p| (Scalar::ZERO, (p.len() as f64 - 1.0).into())),
    density,
    is_proper: true,
    numerics: Numerics::Function("dinterval", Constraint::Interval(interval)),
    start: start::near_zero,
    hints: Hints {
        contradiction: "A censored value must be NA in the data. For one that is not censored, the indicator is 0 up to and including the limit, and 1 above it.",
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (from, to) = interval(terms.graph, x[0], p);
    terms.walls(from, p[0], to);
}

fn interval(graph: &mut Graph, observed: Scalar, p: &[Scalar]) -> (Scalar, Scalar) {
    let is_whole = graph.facts(p[0]).integer;
    let class = observed.number() as usize;
    let from = match p[class].value() {
        _ if class == 0 => Scalar::NEG_INFINITY,
        _ if is_whole => {
            let floor = graph.unary(Unary::Floor, p[class]);
            graph.shift(1.0, floor)
        }
        Some(cut) if !graph.facts(p[0]).continuous => cut.next_up().into(),
        _ => p[class],
    };
    (from, p.get(class + 1).copied().unwrap_or(Scalar::INFINITY))
}
