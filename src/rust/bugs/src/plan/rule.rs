//! The planner's rules, and what they can decide for an unobserved value.

/// A rule that can be switched off. With all off, slice sampling and enumeration remain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    SumOut,
    Censoring,
    Conjugate,
    Gaussian,
    Whiten,
    Recentre,
    Relax,
    Nuts,
    Independence,
}

impl Rule {
    pub const ALL: [Self; 9] = [
        Self::SumOut,
        Self::Censoring,
        Self::Conjugate,
        Self::Gaussian,
        Self::Whiten,
        Self::Recentre,
        Self::Relax,
        Self::Nuts,
        Self::Independence,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::SumOut => "sum_out",
            Self::Censoring => "censoring",
            Self::Conjugate => "conjugate",
            Self::Gaussian => "gaussian",
            Self::Whiten => "whiten",
            Self::Recentre => "recentre",
            Self::Relax => "relax",
            Self::Nuts => "nuts",
            Self::Independence => "independence",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|rule| rule.name() == name)
    }
}

/// What the plan does with one unobserved value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Undecided,
    SummedOut,
    SeriesSummed,
    WindowSummed,
    Censored,
    Conjugate,
    Gaussian,
    TruncatedGaussian,
    Whitened,
    Recentred,
    Relaxed,
    Hamiltonian,
    Independence,
    BlockSlice,
    Slice,
    Enumerated,
    Determined,
    /// The last member of a simplex, which the others fix.
    Remainder,
    Forward,
}

impl Fate {
    /// The name of the rule behind it, and the reason in words.
    pub fn explanation(self) -> (&'static str, &'static str) {
        match self {
            Self::SummedOut => (
                Rule::SumOut.name(),
                "has few values, so is summed out of the density, then drawn exactly",
            ),
            Self::SeriesSummed => (
                Rule::SumOut.name(),
                "a count whose series converges quickly, so is summed out, then drawn exactly",
            ),
            Self::WindowSummed => (
                Rule::SumOut.name(),
                "a count whose small values are summed out, and whose far tail is slice sampled",
            ),
            Self::Censored => (
                Rule::Censoring.name(),
                "known only to lie in an interval, whose probability takes its place",
            ),
            Self::Conjugate => (
                Rule::Conjugate.name(),
                "has a gamma, beta, Dirichlet or Wishart conditional, so is integrated out, then drawn exactly",
            ),
            Self::Gaussian => (
                Rule::Gaussian.name(),
                "jointly normal given the rest, so is integrated out, then drawn exactly",
            ),
            Self::TruncatedGaussian => (
                Rule::Gaussian.name(),
                "a truncated normal given the rest, so is integrated out, then drawn exactly",
            ),
            Self::Whitened => (
                Rule::Whiten.name(),
                "nearly normal given the rest, so is standardised and moves in one block with it",
            ),
            Self::Recentred => (
                Rule::Recentre.name(),
                "has a spread to learn, so is rescaled by it as far as warm-up finds its data weak, and moves in a block",
            ),
            Self::Relaxed => (
                Rule::Relax.name(),
                "a count that moves in a block by gradients if warm-up finds it large, and is slice sampled too",
            ),
            Self::Hamiltonian => (
                Rule::Nuts.name(),
                "smooth, so moves in a block by NUTS, or by a cheaper move if warm-up finds one that mixes",
            ),
            Self::Independence => (
                Rule::Independence.name(),
                "moves in a block without gradients, by proposals fitted in warm-up and by slice sampling",
            ),
            Self::BlockSlice => (
                "slice",
                "moves in a block by slice sampling along learned axes",
            ),
            Self::Slice | Self::Undecided => (
                "slice",
                "no other rule applies, so is slice sampled one value at a time",
            ),
            Self::Enumerated => (
                "enumeration",
                "has few values but is not summed out, so is drawn from its conditional",
            ),
            Self::Determined | Self::Remainder => (
                "constraint",
                "fixed by a total and the other terms of the sum",
            ),
            Self::Forward => (
                "forward",
                "has no observed descendant, so is simulated, and only when recorded",
            ),
        }
    }
}
