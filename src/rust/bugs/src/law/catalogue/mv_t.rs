//! `dmt(mean, precision, degrees)`: the multivariate t.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["dmt"],
    parameters: &[
        Parameter::new("mean", Form::Vector, Range::FINITE),
        Parameter::matrix("precision"),
        Parameter::new("degrees of freedom", Form::Single, Range::POSITIVE),
    ],
    shape: Shape::Vector,
    domain: Domain::Reals,
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: |request| start::near_means(request, f64::recip),
    hints: Hints {
        is_wild: |_| true,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (n, last) = (x.len(), p.len() - 1);
    let distance = terms.standardise(x, &p[..n], &p[n..last], false);
    let degrees = limits::degrees(terms.graph, p[last]);
    let distance = terms.graph.divide(distance, degrees);
    terms.guard(p[last]);
    terms.student_kernel(distance, degrees, n as f64);
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let (n, last) = (out.len(), p.len() - 1);
    multivariate::draw_mvt(rng, &p[..n], &p[n..last], p[last], out)
}
