//! `dcat(weights)`: a category from 1, with chances in proportion to the weights.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["dcat"],
    parameters: &[Parameter::new("weights", Form::Vector, Range::WEIGHTS)
        .named(&[("prob", Scale::Same)])
        .textbook(Uses::PROBABILITY)],
    shape: Shape::Scalar,
    domain: Domain::Labels,
    support: Support::CATEGORIES,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: start::near_zero,
    hints: Hints {
        refusal: |x, _, p| (p[x as usize - 1] == Scalar::ZERO).then(|| "it no weight here".into()),
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], weights: &[Scalar]) {
    let chosen = terms.graph.select(x[0], 1.0, weights);
    terms.log(1.0, chosen);
    terms.normalise(Scalar::ONE, weights);
    weights
        .iter()
        .filter(|&&weight| weight != chosen)
        .for_each(|&weight| terms.guard(weight));
}

pub(super) fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    let at = multivariate::draw_categorical(rng, p);
    out[0] = at as f64 + 1.0;
    p[at] > 0.0
}
