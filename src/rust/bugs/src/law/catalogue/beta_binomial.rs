//! `dbetabin(a, b, n)`: `dbin(p, n)` mixed over p from `dbeta(a, b)`, with a, b > 0.
//!
//! The CDF adds up masses, so costs time in proportion to n.

use super::prelude::*;
use distributions::draw::{beta, binomial};
use distributions::special::{ln_beta, ln_one_minus_exp, log_add_exp};

pub static LAW: Descriptor = Descriptor {
    names: &["dbetabin"],
    parameters: &[
        Parameter::scalar("a"),
        Parameter::scalar("b"),
        Parameter::size("n"),
    ],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::UP_TO_SIZE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<BetaBinomial>()),
    start: start::near_zero,
    hints: Hints::NONE,
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let (failures, total) = (terms.choose(p[2], x[0]), terms.graph.plus(p[0], p[1]));
    let shapes = limits::scaled(terms.graph, &p[..2], total, limits::ceiling_for(p[2]));
    let (a, b) = (shapes[0], shapes[1]);
    let (new_a, new_b) = (terms.graph.plus(a, x[0]), terms.graph.plus(b, failures));
    terms.log_beta(1.0, new_a, new_b);
    terms.log_beta(-1.0, a, b);
    [a, b].into_iter().for_each(|shape| terms.guard(shape));
}

pub struct BetaBinomial {
    a: f64,
    b: f64,
    size: f64,
}

/// ln(Γ(shape + count) / (Γ(shape) count!)).
fn ln_multiset(shape: f64, count: f64) -> f64 {
    if count == 0.0 {
        0.0
    } else {
        -ln_beta(shape, count) - count.ln()
    }
}

impl Univariate for BetaBinomial {
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            a: p.positive(0)?,
            b: p.positive(1)?,
            size: p.summable_count(2)?,
        })
    }

    fn support(&self) -> Bracket {
        (0.0, self.size)
    }

    fn log_density(&self, x: f64) -> f64 {
        let failures = self.size - x;
        // Two multiset coefficients over a third: unlike a ratio of beta functions, nothing large cancels as a and b grow.
        ln_multiset(self.a, x) + ln_multiset(self.b, failures)
            - ln_multiset(self.a + self.b, self.size)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let sum = |side| {
            let values = if side == Tail::Lower {
                0..=x as u32
            } else {
                x as u32 + 1..=self.size as u32
            };
            values
                .map(|value| self.log_density(f64::from(value)))
                .fold(f64::NEG_INFINITY, log_add_exp)
        };
        let direct = sum(tail);
        if direct < -0.01 {
            direct
        } else {
            ln_one_minus_exp(sum(tail.opposite()))
        }
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        let p = beta(rng, self.a, self.b);
        binomial(rng, self.size, p)
    }
}
