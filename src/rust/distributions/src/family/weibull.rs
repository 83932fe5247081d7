//! `dweib(v, lambda)`: survival function exp(-lambda x^v) on x >= 0, with v, lambda > 0.

use rand::Rng;

use crate::Tail;
use crate::draw::standard_exponential;
use crate::special::x_ln_y;
use crate::univariate::{Bracket, HALF_LINE, InvalidParameter, Parameters, Univariate, interval};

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
    const NAME: &str = "dweib";
    const ALIASES: &[&str] = &["dweibull"];
    const PARAMETERS: &[&str] = &["v", "lambda"];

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
