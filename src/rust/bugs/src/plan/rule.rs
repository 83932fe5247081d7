//! The planner's rules.

macro_rules! rules {
    ($($rule:ident = $name:literal, $can_be_off:literal;)*) => {
        /// A way to treat an unknown. With all off that can be, slice sampling and enumeration remain.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule { $($rule),* }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$rule),*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$rule => $name),* }
            }

            pub fn is_switchable(self) -> bool {
                match self { $(Self::$rule => $can_be_off),* }
            }
        }
    };
}

// Each with its name for users, and whether `disable` can switch it off.
rules! {
    SumOut = "sum_out", true;
    Censoring = "censoring", true;
    Inclusion = "inclusion", true;
    Conjugate = "conjugate", true;
    Gaussian = "gaussian", true;
    Whiten = "whiten", true;
    Recentre = "recentre", true;
    Relax = "relax", true;
    Nuts = "nuts", true;
    Independence = "independence", true;
    Slice = "slice", false;
    Enumeration = "enumeration", false;
    Constraint = "constraint", false;
    Forward = "forward", false;
}

impl Rule {
    pub fn switchable() -> impl Iterator<Item = Self> {
        Self::ALL
            .iter()
            .copied()
            .filter(|rule| rule.is_switchable())
    }
}

/// Why a rule left alone an unknown that it looked at.
#[derive(Clone, Copy)]
pub struct Refusal {
    pub rule: Rule,
    pub slot: usize,
    pub reason: &'static str,
}
