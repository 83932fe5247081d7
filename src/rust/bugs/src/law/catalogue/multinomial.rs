//! `dmulti(weights, size)`: how many of `size` independent trials fall in each cell.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["dmulti", "dmultinom"],
    parameters: &[
        Parameter::new("weights", Form::Vector, Range::WEIGHTS)
            .named(&[("prob", Scale::Same)])
            .textbook(Uses::PROBABILITY),
        Parameter::size("size").named(&[("size", Scale::Same)]),
    ],
    shape: Shape::Vector,
    domain: Domain::Composition,
    support: Support::UP_TO_SIZE,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: start::near_zero,
    hints: Hints {
        refusal,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (weights, size) = (&p[..x.len()], p[x.len()]);
    weigh(terms, x, p);
    terms.log_factorial(1.0, size);
    x.iter().for_each(|&x| terms.log_factorial(-1.0, x));
    terms.normalise(size, weights);
}

/// The wall at the total, and each weight to the power of its count.
pub(super) fn weigh(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let total = terms.graph.total(x);
    terms.walls(p[x.len()], total, p[x.len()]);
    for (&x, &weight) in x.iter().zip(p) {
        terms.power(1.0, x, weight);
    }
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    multivariate::draw_multinomial(rng, &p[..out.len()], p[out.len()], out);
    true
}

pub(super) fn refusal(x: f64, at: usize, p: &[Scalar]) -> Option<String> {
    (x > 0.0 && p[at] == Scalar::ZERO).then(|| "that cell no weight here".into())
}
