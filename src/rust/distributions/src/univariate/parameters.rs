//! Reads a distribution's parameters, refusing those outside their ranges.

/// A parameter outside its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InvalidParameter {
    /// Its position, counted from 0.
    pub index: usize,
    /// What it must be, such as "positive and finite".
    pub requirement: &'static str,
}

/// Parameters in JAGS's order. One that is absent is invalid.
#[derive(Clone, Copy)]
pub struct Parameters<'a>(pub &'a [f64]);

type Checked = Result<f64, InvalidParameter>;

impl Parameters<'_> {
    #[inline]
    pub fn such_that(
        self,
        index: usize,
        requirement: &'static str,
        holds: impl Fn(f64) -> bool,
    ) -> Checked {
        self.0
            .get(index)
            .copied()
            .filter(|&x| holds(x))
            .ok_or(InvalidParameter { index, requirement })
    }

    #[inline]
    pub fn finite(self, index: usize) -> Checked {
        self.such_that(index, "finite", f64::is_finite)
    }

    #[inline]
    pub fn positive(self, index: usize) -> Checked {
        self.such_that(index, "positive and finite", |x| x > 0.0 && x.is_finite())
    }

    #[inline]
    pub fn not_negative(self, index: usize) -> Checked {
        self.such_that(index, "finite and at least 0", |x| {
            x >= 0.0 && x.is_finite()
        })
    }

    #[inline]
    pub fn probability(self, index: usize) -> Checked {
        self.such_that(index, "between 0 and 1", |x| (0.0..=1.0).contains(&x))
    }

    #[inline]
    pub fn count(self, index: usize) -> Checked {
        self.such_that(index, "a whole number, at least 0", |x| {
            x >= 0.0 && x.fract() == 0.0
        })
    }

    /// A count that sets the length of a sum, so has JAGS's limit on integers.
    #[inline]
    pub fn summable_count(self, index: usize) -> Checked {
        self.such_that(index, "a whole number from 0 to 2147483647", |x| {
            (0.0..=f64::from(i32::MAX)).contains(&x) && x.fract() == 0.0
        })
    }
}
