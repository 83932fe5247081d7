//! The distributions that a stochastic relation can name, and draws from them.

use distributions::{Family, draw, multivariate, special};
use mcmc::Generator;

/// Each variant's comment gives its parameters, flattened, where they are not a family's scalars.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Law {
    Univariate(Family),
    /// `[weights...]`
    Categorical,
    /// `[location, cutpoints...]`
    OrderedLogit,
    /// `[location, cutpoints...]`
    OrderedProbit,
    /// `[means..., precisions..., weights...]`
    NormalMixture,
    /// `[shapes...]`
    Dirichlet,
    /// `[weights..., size]`
    Multinomial,
    /// `[weights..., size]`
    Sample,
    /// `[means..., precision...]`
    MvNormal,
    /// `[means..., covariance...]`
    MvNormalCovariance,
    /// `[means..., precision..., degrees]`
    MvT,
    /// `[rate matrix..., degrees]`
    Wishart,
    /// `[scales..., degrees]`
    ScaledWishart,
    /// `[value, cutpoints...]`
    Interval,
    /// `[value, digits]`
    Round,
    /// `[total]`
    Sum,
}

const NAMED: [(&str, Law); 18] = [
    ("dcat", Law::Categorical),
    ("dordered.logit", Law::OrderedLogit),
    ("dordered.probit", Law::OrderedProbit),
    ("dnormmix", Law::NormalMixture),
    ("ddirch", Law::Dirichlet),
    ("ddirich", Law::Dirichlet),
    ("dmulti", Law::Multinomial),
    ("dmultinom", Law::Multinomial),
    ("dsample", Law::Sample),
    ("dmnorm", Law::MvNormal),
    ("dmnorm.vcov", Law::MvNormalCovariance),
    ("dmt", Law::MvT),
    ("dwish", Law::Wishart),
    ("dscaled.wishart", Law::ScaledWishart),
    ("dinterval", Law::Interval),
    ("dround", Law::Round),
    ("dsum", Law::Sum),
    ("sum", Law::Sum),
];

/// The generator behind one draw.
///
/// Each draw has its own, fixed by the sweep's key and the draw's number. A draw is thus a pure
/// function, which does not depend on which other draws are wanted, or in what order.
#[inline(always)]
pub fn stream(key: f64, number: f64) -> Generator {
    // Two steps of SplitMix64 (Steele, Lea and Flood 2014).
    const STEP: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |mut z: u64| {
        z = (z ^ (z >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        u128::from(z ^ (z >> 31))
    };
    let seed = (key as i64 as u64).wrapping_add((2 * number as i64 as u64).wrapping_mul(STEP));
    Generator::new(mix(seed) << 64 | mix(seed.wrapping_add(STEP)))
}

impl Law {
    /// A simplex or a covariance, whose change of variables needs every member.
    pub fn is_constrained_jointly(self) -> bool {
        self == Self::Dirichlet || self.is_wishart()
    }

    pub fn from_name(name: &str) -> Option<Self> {
        let named = NAMED
            .iter()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1);
        named.or_else(|| Family::from_name(name).map(Self::Univariate))
    }

    /// Every name and alias.
    pub fn names() -> impl Iterator<Item = &'static str> {
        let with_aliases = |family: Family| family.aliases().iter().copied().chain([family.name()]);
        NAMED
            .iter()
            .map(|entry| entry.0)
            .chain(Family::ALL.into_iter().flat_map(with_aliases))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Univariate(family) => family.name(),
            _ => NAMED
                .iter()
                .find(|entry| entry.1 == self)
                .map_or("", |entry| entry.0),
        }
    }

    pub fn parameter_names(self) -> &'static [&'static str] {
        match self {
            Self::Univariate(family) => family.parameter_names(),
            Self::Categorical => &["weights"],
            Self::OrderedLogit | Self::OrderedProbit => &["location", "cutpoints"],
            Self::NormalMixture => &["means", "precisions", "weights"],
            Self::Dirichlet => &["shapes"],
            Self::Multinomial | Self::Sample => &["weights", "size"],
            Self::MvNormal => &["mean", "precision"],
            Self::MvNormalCovariance => &["mean", "covariance"],
            Self::MvT => &["mean", "precision", "degrees of freedom"],
            Self::Wishart => &["rate matrix", "degrees of freedom"],
            Self::ScaledWishart => &["scales", "degrees of freedom"],
            Self::Interval => &["value", "cutpoints"],
            Self::Round => &["value", "digits"],
            Self::Sum => &["terms"],
        }
    }

    pub fn is_discrete(self) -> bool {
        match self {
            Self::Univariate(family) => family.is_discrete(),
            Self::Categorical | Self::OrderedLogit | Self::OrderedProbit => true,
            _ => matches!(self, Self::Multinomial | Self::Sample | Self::Interval),
        }
    }

    /// Whether this is a function of its parameters that may nonetheless be observed.
    pub fn is_observable_function(self) -> bool {
        matches!(self, Self::Interval | Self::Round | Self::Sum)
    }

    pub fn is_scalar(self) -> bool {
        use Law::{Categorical, NormalMixture, OrderedLogit, OrderedProbit, Univariate};
        matches!(
            self,
            Univariate(_) | Categorical | OrderedLogit | OrderedProbit | NormalMixture
        ) || self.is_observable_function()
    }

    pub fn is_wishart(self) -> bool {
        matches!(self, Self::Wishart | Self::ScaledWishart)
    }

    /// Draws between the bounds, which only scalar laws have. Invalid parameters give NaN.
    pub fn draw(self, rng: &mut Generator, (lower, upper): (f64, f64), p: &[f64], out: &mut [f64]) {
        let n = out.len();
        let (head, last) = p
            .split_last()
            .map_or((p, f64::NAN), |(last, head)| (head, *last));
        let mut valid = true;
        match self {
            Self::Univariate(family) if (lower, upper) == (f64::NEG_INFINITY, f64::INFINITY) => {
                out[0] = family.draw(rng, p);
            }
            Self::Univariate(family) => out[0] = family.draw_between(rng, lower, upper, p),
            Self::Categorical => out[0] = draw_category(rng, p),
            Self::OrderedLogit | Self::OrderedProbit => {
                let latent = p[0]
                    + if self == Self::OrderedLogit {
                        special::logit(draw::uniform(rng))
                    } else {
                        draw::standard_normal(rng)
                    };
                out[0] = 1.0 + p[1..].iter().filter(|&&cut| cut < latent).count() as f64;
                valid = !latent.is_nan();
            }
            Self::NormalMixture => {
                let parts = p.len() / 3;
                let part = draw_category(rng, &p[2 * parts..]) - 1.0;
                out[0] = Family::Normal.draw(rng, &[p[part as usize], p[parts + part as usize]]);
                valid = !part.is_nan();
            }
            Self::Dirichlet => multivariate::draw_dirichlet(rng, p, out),
            Self::Multinomial => multivariate::draw_multinomial(rng, head, last, out),
            Self::Sample => multivariate::draw_sample(rng, head, last as usize, out),
            Self::MvNormal => {
                valid = multivariate::draw_mvnormal_precision(rng, &p[..n], &p[n..], out)
            }
            Self::MvNormalCovariance => {
                valid = multivariate::draw_mvnormal_covariance(rng, &p[..n], &p[n..], out);
            }
            Self::MvT => valid = multivariate::draw_mvt(rng, &p[..n], &head[n..], last, out),
            Self::Wishart => valid = multivariate::draw_wishart(rng, head, last, n.isqrt(), out),
            Self::ScaledWishart => {
                // A Wishart whose rates are gamma (Huang and Wand 2013).
                let (order, mut rates) = (head.len(), vec![0.0; n]);
                for (i, scale) in head.iter().enumerate() {
                    rates[i * (order + 1)] =
                        2.0 * last * scale * scale * draw::standard_gamma(rng, 0.5);
                }
                valid =
                    multivariate::draw_wishart(rng, &rates, last + order as f64 - 1.0, order, out);
            }
            Self::Interval | Self::Round | Self::Sum => valid = false,
        }
        if !valid {
            out.fill(f64::NAN);
        }
    }
}

/// A category, counting from one.
fn draw_category(rng: &mut Generator, weights: &[f64]) -> f64 {
    let at = multivariate::draw_categorical(rng, weights);
    if weights[at] > 0.0 {
        at as f64 + 1.0
    } else {
        f64::NAN
    }
}
