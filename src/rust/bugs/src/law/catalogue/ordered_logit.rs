//! `dordered.logit(location, cutpoints)`: one more than the cutpoints below a logistic value.

use super::prelude::*;
use distributions::{draw::uniform, special::logit};

pub static LAW: Descriptor = Descriptor {
    names: &["dordered.logit"],
    parameters: &[
        Parameter::new("location", Form::Single, Range::FINITE),
        Parameter::new("cutpoints", Form::Vector, Range::FINITE.increasing()),
    ],
    shape: Shape::Scalar,
    domain: Domain::Labels,
    support: Support::CATEGORIES,
    density: |terms, x, p| density(terms, Unary::Ilogit, x[0], p),
    is_proper: true,
    numerics: Numerics::Draw(|rng, p, out| categorise(logit(uniform(rng)), p, out)),
    start: start::near_zero,
    hints: Hints::NONE,
};

/// `link` is the CDF of the latent value about its location.
pub(super) fn density(terms: &mut Terms, link: Unary, x: Scalar, p: &[Scalar]) {
    let (location, cuts) = (p[0], &p[1..]);
    let facts = terms.graph.facts(x);
    let categories = facts.lower.max(1.0) as usize..=(facts.upper as usize).min(cuts.len() + 1);
    let chances: Vec<Scalar> = categories
        .clone()
        .map(|category| {
            let mut below = |cut: usize| {
                let gap = terms.graph.minus(cuts[cut], location);
                terms.graph.unary(link, gap)
            };
            let upper = if category > cuts.len() {
                Scalar::ONE
            } else {
                below(category - 1)
            };
            let lower = if category == 1 {
                Scalar::ZERO
            } else {
                below(category - 2)
            };
            terms.graph.minus(upper, lower)
        })
        .collect();
    let chosen = terms.graph.select(x, *categories.start() as f64, &chances);
    terms.log(1.0, chosen);
    for pair in cuts.windows(2) {
        let gap = terms.graph.minus(pair[1], pair[0]);
        terms.guard(gap);
    }
}

/// Writes the category of a latent value this far from its location.
pub(super) fn categorise(error: f64, p: &[f64], out: &mut [f64]) -> bool {
    let latent = p[0] + error;
    out[0] = 1.0 + p[1..].iter().filter(|&&cut| cut < latent).count() as f64;
    !latent.is_nan()
}
