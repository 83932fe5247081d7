//! `dnormmix(means, precisions, weights)`: a mixture of normals, with no label to sample.

use super::normal;
use super::prelude::*;

pub static LAW: Descriptor = Descriptor {
    names: &["dnormmix"],
    parameters: &[
        Parameter::new("means", Form::Vector, Range::FINITE),
        Parameter::new("precisions", Form::Vector, Range::POSITIVE),
        Parameter::new("weights", Form::Vector, Range::WEIGHTS),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: start::near_zero,
    hints: Hints::NONE,
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (parts, mut total) = (p.len() / 3, Scalar::NEG_INFINITY);
    for part in 0..parts {
        let (precision, weight, mut sum) = (p[parts + part], p[2 * parts + part], Sum::default());
        let mut own = Terms {
            graph: terms.graph,
            sum: &mut sum,
            law: &normal::LAW,
        };
        normal::density(&mut own, x, &[p[part], precision]);
        own.log(1.0, weight);
        let term = sum.finish(terms.graph);
        total = terms.graph.binary(Binary::LogAddExp, total, term);
        terms.guard(precision);
        terms.guard(weight);
    }
    terms.add(1.0, total);
    terms.normalise(Scalar::ONE, &p[2 * parts..]);
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let parts = p.len() / 3;
    let is_valid = super::categorical::draw(rng, &p[2 * parts..], out);
    let part = out[0] as usize - 1;
    normal::LAW.draw(rng, REAL_LINE, &[p[part], p[parts + part]], out);
    is_valid
}
