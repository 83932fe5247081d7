//! `dmnorm(mean, precision)`: the multivariate normal.

use super::prelude::*;
use distributions::multivariate;
use distributions::special::LN_SQRT_2PI;

pub static LAW: Descriptor = Descriptor {
    names: &["dmnorm"],
    parameters: &[
        Parameter::new("mean", Form::Vector, Range::FINITE)
            .named(&[("mean", Scale::Same)])
            .textbook(Uses::LOCATION),
        Parameter::matrix("precision")
            .named(&[("prec", Scale::Same), ("cov", Scale::InverseMatrix)])
            .textbook(Uses::SCALE),
    ],
    shape: Shape::Vector,
    domain: Domain::Reals,
    support: Support::LINE,
    density: |terms, x, p| density(terms, x, p, false),
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: |request| start::near_means(request, f64::recip),
    hints: Hints {
        normal: Some(NormalForm::Plain),
        is_wild: |_| true,
        textbook: Uses::LOCATION,
        ..Hints::NONE
    },
};

pub(super) fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar], is_covariance: bool) {
    let (means, matrix) = p.split_at(x.len());
    let distance = terms.standardise(x, means, matrix, is_covariance);
    terms.add(-0.5, distance);
    terms.sum.constant -= x.len() as f64 * LN_SQRT_2PI;
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let (means, precision) = p.split_at(out.len());
    multivariate::draw_mvnormal_precision(rng, means, precision, out)
}
