//! `dwish(rate, degrees)`: a precision matrix, whose mean is `degrees` times the inverse of `rate`.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["dwish"],
    parameters: &[
        Parameter::matrix("rate matrix").named(&[("R", Scale::Same), ("S", Scale::InverseMatrix)]),
        Parameter::new("degrees of freedom", Form::Single, DEGREES).named(&[("df", Scale::Same)]),
    ],
    shape: Shape::Matrix,
    domain: Domain::Joint(&domain::POSITIVE_DEFINITE),
    support: Support::LINE,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: start::near_identity,
    hints: Hints {
        conjugate: Some(Conjugate::Wishart),
        textbook: Uses::SCALE,
        ..Hints::NONE
    },
};

const DEGREES: Range = Range::each("at least the matrix's order", |degrees, order| {
    degrees > order as f64 - 1.0 && degrees.is_finite()
});

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (rates, degrees) = (&p[..x.len()], p[x.len()]);
    let log_determinant = terms.graph.log_determinant(rates);
    terms.product(0.5, degrees, log_determinant);
    for (&rate, &x) in rates.iter().zip(x) {
        terms.product(-0.5, rate, x);
    }
    terms.wishart_kernel(x, degrees);
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let size = out.len();
    multivariate::draw_wishart(rng, &p[..size], p[size], size.isqrt(), out)
}
