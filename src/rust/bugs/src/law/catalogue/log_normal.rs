//! `dlnorm(mu, tau)`: a positive variable whose logarithm is `dnorm(mu, tau)`.

use super::normal::Normal;
use super::prelude::*;

pub static LAW: Descriptor = Descriptor {
    names: &["dlnorm"],
    parameters: &[
        Parameter::scalar("mu").named(&[("meanlog", Scale::Same)]),
        Parameter::scalar("tau")
            .named(&[
                ("taulog", Scale::Same),
                ("sdlog", Scale::InverseSquare),
                ("varlog", Scale::Reciprocal),
            ])
            .textbook(Uses::SCALE),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<LogNormal>()),
    start: near_median,
    hints: Hints {
        normal: Some(NormalForm::Log),
        approximation: Some(Approximation {
            spreads: 1..2,
            moments,
        }),
        tail: Some(ClosedTail {
            log: log_tail,
            positive: 1..2,
        }),
        is_wild: |_| true,
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    if x[0] == Scalar::ZERO {
        return opaque(terms, x, p);
    }
    let log = terms.graph.log(x[0]);
    super::normal::density(terms, &[log], p);
    terms.add(-1.0, log);
}

fn log_tail(graph: &mut Graph, x: Scalar, p: &[Scalar], above: bool) -> Scalar {
    let x = graph.binary(Binary::Max, x, Scalar::ZERO);
    let log = graph.log(x);
    super::normal::log_tail(graph, log, p, above)
}

fn moments(graph: &mut Graph, p: &[Scalar]) -> (Scalar, Scalar) {
    let median = graph.unary(Unary::Exp, p[0]);
    let square = graph.unary(Unary::Square, median);
    (median, graph.divide(p[1], square))
}

fn near_median(start: Start) {
    let (scale, bounds) = (
        start.p[1].sqrt().recip(),
        (start.bounds.0.ln(), start.bounds.1.ln()),
    );
    start.out[0] = start::within(start.p[0], scale, bounds, (start.jitter)()).exp();
}

pub struct LogNormal {
    log: Normal,
}

impl Univariate for LogNormal {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            log: Normal::new(p)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        if x == 0.0 {
            f64::NEG_INFINITY
        } else {
            self.log.log_density(x.ln()) - x.ln()
        }
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        self.log.log_cdf(x.ln(), tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        self.log.quantile(log_probability, tail, REAL_LINE).exp()
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.log.draw(rng).exp()
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        self.log.draw_between(rng, lower.ln(), upper.ln()).exp()
    }
}
