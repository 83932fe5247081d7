//! Properties that a law may leave out. That costs speed or a good message, never a right posterior.

use super::{Descriptor, Terms};
use crate::algebra::{Graph, Scalar};
use std::ops::Range;

type Formula<T> = fn(&mut Graph, p: &[Scalar]) -> T;

type FormulaAt = fn(&mut Graph, x: Scalar, p: &[Scalar]) -> Scalar;

pub struct Hints {
    /// It is normal in this sense. The means come first among the parameters.
    pub normal: Option<NormalForm>,
    /// A normal law like it, for recentring.
    pub approximation: Option<Approximation>,
    /// The log density is at most quadratic in a scalar, within its bounds.
    pub is_log_quadratic: bool,
    /// The conjugate family whose statistics its log density is linear in.
    pub conjugate: Option<Conjugate>,
    /// A closed form of its tails, which runs in batches.
    pub tail: Option<ClosedTail>,
    /// The same for the language's `p` function.
    pub cdf: Option<FormulaAt>,
    /// A shape that narrows the law about its mean when all parameters grow in proportion.
    pub concentration: Option<Formula<Scalar>>,
    /// The density of a scalar with a concentration, in a form in which no term grows with that.
    pub sharp_density: Option<fn(&mut Terms, x: Scalar, p: &[Scalar])>,
    /// Whether draws may be absurd as starts: effects in the thousands, or precisions of 1e-300.
    pub is_wild: fn(p: &[Scalar]) -> bool,
    /// The parameters constrain one another, so cannot be checked until all are known.
    pub has_tied_parameters: bool,
    /// Why the observed value `x`, of cell `at`, is impossible though within the support.
    pub refusal: fn(x: f64, at: usize, p: &[Scalar]) -> Option<String>,
    /// What to tell someone whose observation known parameters contradict.
    pub contradiction: &'static str,
    /// The uses for which JAGS takes it as a conjugate prior.
    pub textbook: Uses,
}

impl Hints {
    pub const NONE: Self = Self {
        normal: None,
        approximation: None,
        is_log_quadratic: false,
        conjugate: None,
        tail: None,
        cdf: None,
        concentration: None,
        sharp_density: None,
        is_wild: |_| false,
        has_tied_parameters: false,
        refusal: |_, _, _| None,
        contradiction: "Those parameters follow from the data alone, so the data contradict the model.",
        textbook: Uses::NONE,
    };
}

#[derive(Clone, Copy, PartialEq)]
pub enum NormalForm {
    Plain,
    /// The logarithm is normal.
    Log,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Conjugate {
    Gamma,
    Beta,
    Dirichlet,
    Wishart,
}

pub struct Approximation {
    /// The parameters that set the spread.
    pub spreads: Range<usize>,
    /// A mean and a precision.
    pub moments: Formula<(Scalar, Scalar)>,
}

impl Approximation {
    /// For a law whose parameters start with a location and a precision.
    pub const BY_PRECISION: Self = Self {
        spreads: 1..2,
        moments: |_, p| (p[0], p[1]),
    };
    /// For a law whose parameters are a location and the rate of exponential tails.
    pub const BY_RATE: Self = Self {
        spreads: 1..2,
        moments: |graph, p| {
            let square = graph.unary(crate::algebra::Unary::Square, p[1]);
            (p[0], graph.scale(0.5, square))
        },
    };
}

pub struct ClosedTail {
    /// The log probability above or below `x`. It need not check the parameters.
    pub log: fn(&mut Graph, x: Scalar, p: &[Scalar], above: bool) -> Scalar,
    /// The parameters that must not be negative.
    pub positive: Range<usize>,
}

/// A set of the ways in which a node can enter its children's laws, as JAGS's samplers see them.
#[derive(Clone, Copy, PartialEq)]
pub struct Uses(u8);

impl Uses {
    pub const NONE: Self = Self(0);
    pub const LOCATION: Self = Self(1);
    pub const SCALE: Self = Self(2);
    pub const PROBABILITY: Self = Self(4);
    pub const CENSORED: Self = Self(8);
    pub const ALL: Self = Self(u8::MAX);

    pub const fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl Descriptor {
    /// Whether it is the textbook prior of a precision, and of nothing else.
    pub fn is_for_precisions(&self) -> bool {
        self.hints.textbook == Uses::SCALE
    }
}
