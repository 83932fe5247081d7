//! What the plan can do with an unknown, and all that each choice implies.

use super::Rule;

/// Where an unknown stands to the log density and to the steps of a sweep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// In the log density, perhaps in a new variable, and open to later rules. A step must update it.
    Free,
    /// In the log density, and given to a step.
    Updated,
    /// Integrated out late, so a step that conditions on it must have it drawn again first.
    Integrated,
    /// Gone from every step's density. Its definition gives its value when that is recorded.
    Removed,
    /// Never in the log density, and in no need of a start.
    Simulated,
}

macro_rules! fates {
    ($($fate:ident = $rule:ident, $standing:ident, $reason:literal;)*) => {
        /// What the plan does with one unknown.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub enum Fate { $($fate),* }

        impl Fate {
            pub fn rule(self) -> Rule {
                match self { $(Self::$fate => Rule::$rule),* }
            }

            pub fn standing(self) -> Standing {
                match self { $(Self::$fate => Standing::$standing),* }
            }

            pub fn reason(self) -> &'static str {
                match self { $(Self::$fate => $reason),* }
            }
        }
    };
}

// Each with its rule, its standing and its reason, in the order in which `explain()` lists them.
fates! {
    Undecided = Slice, Free,
        "has not yet met a rule that applies";
    SummedOut = SumOut, Removed,
        "has few values, so is summed out of the density, then drawn exactly";
    SeriesSummed = SumOut, Removed,
        "a count whose series converges quickly, so is summed out, then drawn exactly";
    WindowSummed = SumOut, Free,
        "a count whose small values are summed out, and whose far tail is slice sampled";
    Censored = Censoring, Removed,
        "known only to lie in an interval, whose probability takes its place";
    Conjugate = Conjugate, Integrated,
        "has a gamma, beta, Dirichlet or Wishart conditional, so is integrated out, then drawn exactly";
    Gaussian = Gaussian, Integrated,
        "jointly normal given the rest, so is integrated out, then drawn exactly";
    TruncatedGaussian = Gaussian, Integrated,
        "a truncated normal given the rest, so is integrated out, then drawn exactly";
    Switched = Inclusion, Free,
        "an indicator switches it off, and a stand-in then waits near the values that the data favour";
    Whitened = Whiten, Free,
        "nearly normal given the rest, so is standardised and moves in one block with it";
    Recentred = Recentre, Free,
        "has a spread to learn, so is rescaled by it as far as warm-up finds its data weak, and moves in a block";
    Relaxed = Relax, Updated,
        "a count that moves in a block by gradients if warm-up finds it large, and is slice sampled too";
    Hamiltonian = Nuts, Updated,
        "smooth, so moves in a block by NUTS, or by a cheaper move if warm-up finds one that mixes";
    Independence = Independence, Updated,
        "moves in a block without gradients, by proposals fitted in warm-up and by slice sampling";
    BlockSlice = Slice, Updated,
        "moves in a block by slice sampling along learned axes";
    Slice = Slice, Updated,
        "no other rule applies, so is slice sampled one value at a time";
    Enumerated = Enumeration, Updated,
        "has few values but is not summed out, so is drawn from its conditional";
    Determined = Constraint, Removed,
        "fixed by a total and the other terms of the sum";
    Remainder = Constraint, Removed,
        "the last member of a simplex, which the others fix";
    Forward = Forward, Simulated,
        "has no observed descendant, so is simulated, and only when recorded";
}
