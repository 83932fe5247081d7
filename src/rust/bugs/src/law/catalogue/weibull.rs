//! `dweib(v, lambda)`: survival function exp(-lambda x^v) on x >= 0, with v, lambda > 0.

use super::prelude::*;
use distributions::draw::standard_exponential;
use distributions::special::x_ln_y;
use distributions::univariate::interval;

pub static LAW: Descriptor = Descriptor {
    names: &["dweib", "dweibull"],
    parameters: &[
        Parameter::scalar("v").named(&[("shape", Scale::Same)]),
        Parameter::scalar("lambda")
            .named(&[("lambda", Scale::Same)])
            .textbook(Uses::SCALE),
    ],
    shape: Shape::Scalar,
    domain: Domain::Reals,
    support: Support::HALF_LINE,
    density,
    is_proper: true,
    numerics: Numerics::Univariate(functions::<Weibull>()),
    start: start::near_zero,
    hints: Hints {
        tail: Some(ClosedTail {
            log: log_tail,
            positive: 0..2,
        }),
        ..Hints::NONE
    },
};

fn density(terms: &mut Terms, x: &[Scalar], p: &[Scalar]) {
    let power = terms.graph.shift(-1.0, p[0]);
    let hazard = hazard(terms.graph, x[0], p[0], p[1]);
    terms.log(1.0, p[0]);
    terms.log(1.0, p[1]);
    terms.power(1.0, power, x[0]);
    terms.add(-1.0, hazard);
}

fn log_tail(graph: &mut Graph, x: Scalar, p: &[Scalar], above: bool) -> Scalar {
    let x = graph.binary(Binary::Max, x, Scalar::ZERO);
    let hazard = hazard(graph, x, p[0], p[1]);
    tail_by_hazard(graph, hazard, above)
}

/// `rate * x^shape`. A steep Weibull's two factors underflow and overflow, so their logs are added.
fn hazard(graph: &mut Graph, x: Scalar, shape: Scalar, rate: Scalar) -> Scalar {
    let raised = graph.binary(Binary::Power, x, shape);
    match [rate, raised].map(|factor| graph.inside(Unary::Exp, factor)) {
        [Some(log_rate), Some(log_raised)] => {
            let log = graph.plus(log_rate, log_raised);
            graph.unary(Unary::Exp, log)
        }
        _ => graph.multiply(rate, raised),
    }
}

pub struct Weibull {
    shape: f64,
    rate: f64,
}

impl Weibull {
    fn cumulative_hazard(&self, x: f64) -> f64 {
        self.rate * x.powf(self.shape)
    }

    fn time_at(&self, cumulative_hazard: f64) -> f64 {
        (cumulative_hazard / self.rate).powf(self.shape.recip())
    }
}

impl Univariate for Weibull {
    #[inline]
    fn new(p: Parameters) -> Result<Self, InvalidParameter> {
        Ok(Self {
            shape: p.positive(0)?,
            rate: p.positive(1)?,
        })
    }

    fn support(&self) -> Bracket {
        HALF_LINE
    }

    fn log_density(&self, x: f64) -> f64 {
        self.shape.ln() + self.rate.ln() + x_ln_y(self.shape - 1.0, x) - self.cumulative_hazard(x)
    }

    fn log_cdf(&self, x: f64, tail: Tail) -> f64 {
        let hazard = self.cumulative_hazard(x);
        if tail == Tail::Lower && hazard < f64::MIN_POSITIVE {
            return self.rate.ln() + self.shape * x.ln();
        }
        Tail::Upper.convert(-hazard, tail)
    }

    fn quantile(&self, log_probability: f64, tail: Tail, _: Bracket) -> f64 {
        if tail == Tail::Lower && log_probability < f64::MIN_POSITIVE.ln() {
            return ((log_probability - self.rate.ln()) / self.shape).exp();
        }
        self.time_at(-tail.convert(log_probability, Tail::Upper))
    }

    fn draw(&self, rng: &mut impl Rng) -> f64 {
        self.time_at(standard_exponential(rng))
    }

    fn draw_between(&self, rng: &mut impl Rng, lower: f64, upper: f64) -> f64 {
        if upper == f64::INFINITY && self.cumulative_hazard(lower).is_finite() {
            return self.time_at(self.cumulative_hazard(lower) + standard_exponential(rng));
        }
        interval::draw(self, rng, lower, upper)
    }
}
