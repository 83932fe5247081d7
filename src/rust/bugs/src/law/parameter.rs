//! One parameter of a law: its names, its shape and the values that it may take.

use super::{Definiteness, Uses, definiteness, is_symmetric};

pub struct Parameter {
    pub name: &'static str,
    pub form: Form,
    pub range: Range,
    /// nimble's names for it, each with the scale that it stands for.
    pub named: &'static [(&'static str, Scale)],
    /// How JAGS's conjugate samplers see it.
    pub textbook: Uses,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Single,
    Vector,
    /// Symmetric and positive definite.
    Matrix,
    /// A single value that gives the order of the law's values.
    Order,
    /// Any number of arguments, of any shape, stored as their sum.
    Terms,
}

impl Form {
    /// How many operands it is stored as.
    pub fn length(self, order: usize) -> usize {
        match self {
            Self::Single | Self::Order | Self::Terms => 1,
            Self::Vector => order,
            Self::Matrix => order * order,
        }
    }
}

/// How a named argument gives the BUGS parameter.
#[derive(Clone, Copy, PartialEq)]
pub enum Scale {
    Same,
    Reciprocal,
    InverseSquare,
    InverseMatrix,
}

/// What a known parameter must be. An unknown one is the density's to check.
pub struct Range {
    /// What each element must be, in words and as a test that knows the law's order.
    pub words: &'static str,
    pub holds: fn(value: f64, order: usize) -> bool,
    /// The same for all the elements together. The test says what is wrong.
    pub whole: Option<(&'static str, Objection)>,
    /// It counts trials or items.
    pub is_size: bool,
    /// The data must fix it.
    pub is_fixed: bool,
}

type Objection = fn(&[f64]) -> Option<&'static str>;

impl Range {
    pub const fn each(words: &'static str, holds: fn(f64, usize) -> bool) -> Self {
        Self {
            words,
            holds,
            whole: None,
            is_size: false,
            is_fixed: false,
        }
    }

    pub const FINITE: Self = Self::each("finite", |x, _| x.is_finite());
    pub const NUMBER: Self = Self::each("a number", |x, _| !x.is_nan());
    pub const POSITIVE: Self = Self::each("positive and finite", |x, _| x > 0.0 && x.is_finite());
    pub const SIZE: Self = Self {
        is_size: true,
        ..Self::each("a whole number, zero or more", |x, _| {
            x >= 0.0 && x.fract() == 0.0
        })
    };
    pub const WEIGHTS: Self = Self {
        whole: Some(("positive somewhere", |weights| {
            (weights.iter().all(|&weight| weight == 0.0)).then_some("is all zero")
        })),
        ..Self::each("finite and not negative", |x, _| x >= 0.0 && x.is_finite())
    };
    pub const POSITIVE_DEFINITE: Self = Self {
        whole: Some(("symmetric and positive definite", matrix_problem)),
        ..Self::FINITE
    };

    pub const fn increasing(self) -> Self {
        Self {
            whole: Some(("in increasing order", |cuts| {
                (!cuts.is_sorted()).then_some("is not")
            })),
            ..self
        }
    }

    /// A size that the data must fix.
    pub const fn fixed_size(self) -> Self {
        Self {
            is_size: true,
            is_fixed: true,
            ..self
        }
    }
}

impl Parameter {
    pub const fn new(name: &'static str, form: Form, range: Range) -> Self {
        Self {
            name,
            form,
            range,
            named: &[],
            textbook: Uses::NONE,
        }
    }

    /// A parameter of a univariate law, whose own `new` checks it.
    pub const fn scalar(name: &'static str) -> Self {
        Self::new(name, Form::Single, Range::NUMBER)
    }

    /// As [`Parameter::scalar`], for a number of trials or items.
    pub const fn size(name: &'static str) -> Self {
        Self::new(name, Form::Single, Range::SIZE)
    }

    pub const fn matrix(name: &'static str) -> Self {
        Self::new(name, Form::Matrix, Range::POSITIVE_DEFINITE)
    }

    pub const fn named(self, named: &'static [(&'static str, Scale)]) -> Self {
        Self { named, ..self }
    }

    pub const fn textbook(self, textbook: Uses) -> Self {
        Self { textbook, ..self }
    }

    /// Whether it is one over the square of a scale, which users often give in its place.
    pub fn is_precision(&self) -> bool {
        self.named.iter().any(|name| name.1 == Scale::InverseSquare)
    }
}

/// What is wrong with a known matrix that must be a precision or a covariance.
pub fn matrix_problem(entries: &[f64]) -> Option<&'static str> {
    if !is_symmetric(entries) {
        return Some("is not symmetric");
    }
    match definiteness(entries) {
        Definiteness::Positive => None,
        Definiteness::Singular => Some("is singular"),
        Definiteness::Neither => Some("is not positive definite"),
    }
}
