//! `dbeta(a, b)`: density proportional to x^(a-1) (1-x)^(b-1) on [0, 1], with a, b > 0.

use super::prelude::*;
use distributions::draw::beta;
use distributions::special::{ln_beta, ln_beta_kernel, ln_incomplete_beta, x_ln_y};

pub static LAW: Descriptor = Descriptor {
    names: &["dbeta"],
    parameters: &[
        Parameter::scalar("a").named(&[("shape1", Scale::Same)]),
        Parameter::scalar("b").named(&[("shape2", Scale::Same)]),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::UNIT,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Beta>()),
    start: |request| {
        let (shape, total) = (request.p[0].min(request.p[1]), request.p[0] + request.p[1]);
        let mean = request.p[0] / total;
        start::near_narrow_mean(request, shape, mean, shape.sqrt() / total);
    },
    hints: Hints {
        approximation: Some(Approximation {
            spreads: 0..2,
            moments,
        }),
        conjugate: Some(Conjugate::Beta),
        sharp_density: Some(sharp_density),
        concentration: Some(Graph::total),
        textbook: Uses::PROBABILITY,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let [first, second] = [p[0], p[1]].map(|shape| terms.graph.shift(-1.0, shape));
    terms.power(1.0, first, x[0]);
    terms.complement_power(second, x[0]);
    terms.log_beta(-1.0, p[0], p[1]);
}

fn moments(graph: &mut Graph, p: &[Scalar]) -> (Scalar, Scalar) {
    let (total, product) = (graph.plus(p[0], p[1]), graph.multiply(p[0], p[1]));
    let (square, more) = (graph.unary(Unary::Square, total), graph.shift(1.0, total));
    let cube = graph.multiply(square, more);
    (graph.divide(p[0], total), graph.divide(cube, product))
}

fn sharp_density(terms: &mut Terms, x: Scalar, p: &[Scalar]) {
    let (total, rest) = (terms.graph.total(p), terms.graph.one_minus(x));
    terms.gamma_by_ratio(x, p[0], total);
    terms.gamma_by_ratio(rest, p[1], total);
    terms.unary(-1.0, Unary::GammaPeak, total);
}

pub struct Beta {
    a: f64,
    b: f64,
}

impl Univariate for Beta {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            a: p.positive(0)?,
            b: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        (0.0, 1.0)
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 || x == 1.0 {
            return x_ln_y(self.a - 1.0, x) + x_ln_y(self.b - 1.0, 1.0 - x)
                - ln_beta(self.a, self.b);
        }
        ln_beta_kernel(self.a, self.b, x, 1.0 - x) - (x * (1.0 - x)).ln()
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        ln_incomplete_beta(self.a, self.b, x, tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        beta(rng, self.a, self.b)
    }
}
