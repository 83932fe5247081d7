//! `dscaled.wishart(scales, degrees)`: a Wishart with gamma rates integrated out (Huang and Wand 2013).

use super::prelude::*;
use distributions::draw::standard_gamma;
use distributions::multivariate;
use std::f64::consts::PI;

pub static LAW: Descriptor = Descriptor {
    names: &["dscaled.wishart"],
    parameters: &[
        Parameter::new("scales", Form::Vector, Range::POSITIVE),
        Parameter::new("degrees of freedom", Form::Single, Range::POSITIVE),
    ],
    shape: Shape::Matrix,
    domain: Domain::Joint(&domain::POSITIVE_DEFINITE),
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: start::near_identity,
    hints: Hints::NONE,
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let order = p.len() - 1;
    let (scales, freedom) = (&p[..order], p[order]);
    let degrees = terms.graph.shift(order as f64 - 1.0, freedom);
    let (power, doubled) = (
        terms.graph.combine(0.5, &[(0.5, degrees)]),
        terms.graph.scale(2.0, freedom),
    );
    for (i, &scale) in scales.iter().enumerate() {
        let rate = terms.graph.binary(Binary::Power, scale, (-2.0).into());
        let scaled = terms.graph.multiply(freedom, x[i * (order + 1)]);
        let rate = terms.graph.plus(rate, scaled);
        terms.power(0.5, degrees, doubled);
        terms.log(-1.0, scale);
        terms.unary(1.0, Unary::LogGamma, power);
        terms.power(-1.0, power, rate);
        terms.sum.constant -= 0.5 * PI.ln();
    }
    terms.wishart_kernel(x, degrees);
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let (order, mut rates) = (p.len() - 1, vec![0.0; out.len()]);
    for (i, scale) in p[..order].iter().enumerate() {
        rates[i * (order + 1)] = 2.0 * p[order] * scale * scale * standard_gamma(rng, 0.5);
    }
    multivariate::draw_wishart(rng, &rates, p[order] + order as f64 - 1.0, order, out)
}
