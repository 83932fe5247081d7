//! `dmnorm.vcov(mean, covariance)`: the multivariate normal, by its covariance.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["dmnorm.vcov"],
    parameters: &[
        Parameter::new("mean", Form::Vector, Range::FINITE),
        Parameter::matrix("covariance"),
    ],
    shape: Shape::Vector,
    domain: Domain::Reals,
    support: Support::LINE,
    density: |terms, x, p| super::mv_normal::density(terms, x, p, true),
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: |request| start::near_means(request, |variance| variance),
    hints: Hints {
        normal: Some(NormalForm::Plain),
        is_wild: |_| true,
        ..Hints::NONE
    },
};

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let (means, covariance) = p.split_at(out.len());
    multivariate::draw_mvnormal_covariance(rng, means, covariance, out)
}
