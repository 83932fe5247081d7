//! `dhyper(n1, n2, m1, psi)`: Fisher's noncentral hypergeometric distribution.
//!
//! The mass is proportional to choose(n1, x) choose(n2, m1 - x) psi^x, with m1 <= n1 + n2 and psi > 0.

use super::prelude::*;
use distributions::draw::uniform;
use distributions::special::ln_choose;
use distributions::univariate::inversion::first_whole_number;
use distributions::univariate::summation::ln_sum;

pub static LAW: Descriptor = Descriptor {
    names: &["dhyper"],
    parameters: &[
        Parameter::size("n1"),
        Parameter::size("n2"),
        Parameter::size("m1"),
        Parameter::scalar("psi"),
    ],
    shape: Shape::Scalar,
    domain: Domain::Counts,
    support: Support::Varying(support),
    density: opaque,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Hypergeometric>()),
    start: start::near_zero,
    hints: Hints {
        has_tied_parameters: true,
        ..Hints::NONE
    },
};

fn support(graph: &mut Graph, p: &[Scalar]) -> (Scalar, Scalar) {
    let excess = graph.minus(p[2], p[1]);
    let least = graph.binary(Binary::Max, excess, Scalar::ZERO);
    (least, graph.binary(Binary::Min, p[0], p[2]))
}

pub struct Hypergeometric {
    white: f64,
    black: f64,
    drawn: f64,
    odds: f64,
}

impl Hypergeometric {
    fn log_weight(&self, x: f64) -> f64 {
        ln_choose(self.white, x) + ln_choose(self.black, self.drawn - x) + x * self.odds.ln()
    }

    /// The mass at x + 1 over that at x, which falls as x grows.
    fn rise(&self, x: f64) -> f64 {
        (self.white - x) * (self.drawn - x) / ((x + 1.0) * (self.black - self.drawn + x + 1.0))
            * self.odds
    }

    fn mode(&self) -> f64 {
        first_whole_number(self.support(), |x| self.rise(x) <= 1.0)
    }

    fn log_total(&self, range: Bracket) -> f64 {
        ln_sum(|x| self.log_weight(x), range, self.mode(), 1.0)
    }
}

impl Univariate for Hypergeometric {
    const DISCRETE: bool = true;

    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        let (white, black) = (p.summable_count(0)?, p.summable_count(1)?);
        let drawn = p.such_that(2, "a whole number from 0 to n1 + n2", |drawn| {
            (0.0..=white + black).contains(&drawn) && drawn.fract() == 0.0
        })?;
        Ok(Self {
            white,
            black,
            drawn,
            odds: p.positive(3)?,
        })
    }

    fn support(&self) -> Bracket {
        (
            (self.drawn - self.black).max(0.0),
            self.white.min(self.drawn),
        )
    }

    fn log_density(&self, x: f64) -> f64 {
        self.log_weight(x) - self.log_total(self.support())
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let (least, greatest) = self.support();
        let (outer, range) = if x < self.mode() {
            (Tail::Lower, (least, x))
        } else {
            (Tail::Upper, (x + 1.0, greatest))
        };
        outer.convert(self.log_total(range) - self.log_total(self.support()), tail)
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        // Inversion, taking the values in order of their distance from the mode.
        let ((least, greatest), mode) = (self.support(), self.mode());
        let mass = self.log_density(mode).exp();
        let mut left = uniform(rng) - mass;
        let (mut below, mut above) = ((mode, mass), (mode, mass));
        while left > 0.0 && below.1 + above.1 > 1e-18 {
            below = (
                below.0 - 1.0,
                if below.0 > least {
                    below.1 / self.rise(below.0 - 1.0)
                } else {
                    0.0
                },
            );
            above = (
                above.0 + 1.0,
                if above.0 < greatest {
                    above.1 * self.rise(above.0)
                } else {
                    0.0
                },
            );
            left -= below.1 + above.1;
            if left <= 0.0 {
                return if -left < below.1 { below.0 } else { above.0 }.clamp(least, greatest);
            }
        }
        mode
    }
}
