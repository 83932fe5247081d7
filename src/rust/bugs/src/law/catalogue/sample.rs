//! `dsample(weights, size)`: indicators of `size` cells, in proportion to the product of their weights.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["dsample"],
    parameters: &[
        Parameter::new("weights", Form::Vector, Range::WEIGHTS),
        Parameter::new("size", Form::Single, SIZE),
    ],
    shape: Shape::Vector,
    domain: Domain::Subset,
    support: Support::UNIT,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: start::near_zero,
    hints: Hints {
        refusal: super::multinomial::refusal,
        ..Hints::NONE
    },
};

const SIZE: Range = Range::each(
    "a whole number up to the number of weights",
    |size, order| size.fract() == 0.0 && (0.0..=order as f64).contains(&size),
)
.fixed_size();

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    super::multinomial::weigh(terms, x, p);
    normalise_subsets(terms, &p[..x.len()], p[x.len()].number() as usize);
}

/// Divides by the total weight of all subsets of this size: an elementary symmetric polynomial.
fn normalise_subsets(terms: &mut Terms, weights: &[Scalar], size: usize) {
    let mut logs = vec![Scalar::NEG_INFINITY; size + 1];
    logs[0] = Scalar::ZERO;
    for &weight in weights {
        let log = terms.graph.log(weight);
        for taken in (1..=size).rev() {
            let with = terms.graph.plus(logs[taken - 1], log);
            logs[taken] = terms.graph.binary(Binary::LogAddExp, logs[taken], with);
        }
    }
    terms.add(-1.0, logs[size]);
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    multivariate::draw_sample(rng, &p[..out.len()], p[out.len()] as usize, out);
    true
}
