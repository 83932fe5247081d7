//! `ddirch(shapes)`: shares that sum to one. A shape of zero gives a share of zero.

use super::prelude::*;
use distributions::multivariate;

pub static LAW: Descriptor = Descriptor {
    names: &["ddirch", "ddirich"],
    parameters: &[
        Parameter::new("shapes", Form::Vector, Range::WEIGHTS).named(&[("alpha", Scale::Same)])
    ],
    shape: Shape::Vector,
    domain: Domain::Joint(&domain::SIMPLEX),
    support: Support::UNIT,
    density,
    is_proper: true,
    numerics: Numerics::Draw(draw),
    start: near_mean,
    hints: Hints {
        conjugate: Some(Conjugate::Dirichlet),
        concentration: Some(Graph::total),
        refusal,
        textbook: Uses::PROBABILITY,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let total = terms.graph.total(p);
    terms.unary(1.0, Unary::LogGamma, total);
    for (&x, &shape) in x.iter().zip(p).filter(|(_, shape)| **shape != Scalar::ZERO) {
        let power = terms.graph.shift(-1.0, shape);
        terms.power(1.0, power, x);
        terms.unary(-1.0, Unary::LogGamma, shape);
    }
}

fn draw(rng: &mut Generator, p: &[f64], out: &mut [f64]) -> bool {
    multivariate::draw_dirichlet(rng, p, out);
    true
}

fn near_mean(start: Start) {
    for (share, &shape) in start.out.iter_mut().zip(start.p) {
        *share = if shape == 0.0 {
            0.0
        } else {
            shape.max(1.0) * (start.jitter)().exp()
        };
    }
    let total: f64 = start.out.iter().sum();
    start.out.iter_mut().for_each(|share| *share /= total);
}

fn refusal(x: f64, at: usize, p: &[Scalar]) -> Option<String> {
    if x == 0.0 && ![Scalar::ZERO, Scalar::ONE].contains(&p[at]) {
        return Some("only values strictly inside its range".into());
    }
    super::multinomial::refusal(x, at, p)
}
