//! All that the engine knows of one law.

use super::domain::{Domain, Joint};
use super::family::{Family, Functions};
use super::hints::Hints;
use super::parameter::{Form, Parameter};
use super::{Start, Terms, limits};
use crate::algebra::{Graph, Scalar};
use mcmc::Generator;
use std::borrow::Cow;
use std::fmt;

/// Whatever a right posterior depends on is a field with no default. The rest is in `hints`.
///
/// Functions take the parameters `p` flattened, in order, matrices by columns.
pub struct Descriptor {
    /// The BUGS name, and then any aliases.
    pub names: &'static [&'static str],
    pub parameters: &'static [Parameter],
    pub shape: Shape,
    pub domain: Domain,
    pub support: Support,
    /// Writes the log density of `x` given `p`, with its constant, so that rules can see inside it.
    /// It must be `-inf` or NaN, which both reject, for invalid parameters.
    pub density: fn(terms: &mut Terms, x: &[Scalar], p: &[Scalar]),
    /// Whether the density has a finite integral.
    pub is_proper: bool,
    pub numerics: Numerics,
    /// Writes an ordinary value to start from.
    pub start: fn(Start),
    pub hints: Hints,
}

/// The shape of a value. Its order is that of the parameters that are not single values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Scalar,
    Vector,
    Matrix,
}

/// A lower and an upper bound, both included.
pub type Bounds = (Scalar, Scalar);

/// The least and greatest value of a law, or of each of its elements.
#[derive(Clone, Copy)]
pub enum Support {
    Fixed(f64, f64),
    Varying(fn(&mut Graph, p: &[Scalar]) -> Bounds),
}

impl Support {
    pub const LINE: Self = Self::Fixed(f64::NEG_INFINITY, f64::INFINITY);
    pub const HALF_LINE: Self = Self::Fixed(0.0, f64::INFINITY);
    pub const UNIT: Self = Self::Fixed(0.0, 1.0);
    /// From zero to the last parameter.
    pub const UP_TO_SIZE: Self = Self::Varying(|_, p| (Scalar::ZERO, p[p.len() - 1]));
    /// From one to the number of parameters.
    pub const CATEGORIES: Self = Self::Varying(|_, p| (Scalar::ONE, (p.len() as f64).into()));
}

/// What a law can compute from numbers.
#[derive(Clone, Copy)]
pub enum Numerics {
    /// Density, CDF, quantiles and draws, and so the language's `d`, `p` and `q` and its bounds.
    Univariate(&'static dyn Functions),
    /// Only a draw, which returns false for invalid parameters.
    Draw(fn(&mut Generator, p: &[f64], out: &mut [f64]) -> bool),
    /// The value is this function of the parameters, and observing it constrains them.
    Function(&'static str, Constraint),
}

/// What observing a function says of its parameters.
#[derive(Clone, Copy)]
pub enum Constraint {
    /// The first lies in this interval.
    Interval(fn(&mut Graph, observed: Scalar, p: &[Scalar]) -> Bounds),
    /// They have this sum. There may be any number of them, and they are stored as their sum.
    Total,
    /// The first is true, or is false, in a region of any shape.
    Condition,
}

impl PartialEq for Descriptor {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl fmt::Debug for Descriptor {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl Descriptor {
    pub fn name(&self) -> &'static str {
        self.names[0]
    }

    pub fn parameter_names(&self) -> Vec<&'static str> {
        self.parameters.iter().map(|own| own.name).collect()
    }

    /// The parameter to which each of `count` flattened operands belongs.
    pub fn flattened(&self, count: usize) -> impl Iterator<Item = &'static Parameter> {
        let (parameters, many) = (self.parameters, |form: Form| {
            let alike = self.parameters.iter().filter(|own| own.form == form);
            alike.count()
        });
        let (vectors, matrices) = (many(Form::Vector), many(Form::Matrix));
        let rest = count - (parameters.len() - vectors - matrices);
        let order = match matrices {
            0 => rest / vectors.max(1),
            _ => ((vectors * vectors + 4 * matrices * rest).isqrt() - vectors) / (2 * matrices),
        };
        (parameters.iter()).flat_map(move |own| std::iter::repeat_n(own, own.form.length(order)))
    }

    pub fn is_scalar(&self) -> bool {
        self.shape == Shape::Scalar
    }

    pub fn is_discrete(&self) -> bool {
        self.domain.is_discrete()
    }

    /// How its cells constrain each other, if they are continuous and do.
    pub fn joint(&self) -> Option<&'static Joint> {
        self.domain.joint()
    }

    pub fn family(&'static self) -> Option<Family> {
        match self.numerics {
            Numerics::Univariate(functions) => Some(Family::new(self, functions)),
            Numerics::Draw(_) | Numerics::Function(..) => None,
        }
    }

    /// For a function of its parameters that may nonetheless be observed, what that says.
    pub fn constraint(&self) -> Option<Constraint> {
        match self.numerics {
            Numerics::Function(_, constraint) => Some(constraint),
            Numerics::Univariate(_) | Numerics::Draw(_) => None,
        }
    }

    /// Whether it observes the sum of its parameters.
    pub fn is_total(&self) -> bool {
        matches!(self.constraint(), Some(Constraint::Total))
    }

    pub fn support(&self, graph: &mut Graph, p: &[Scalar]) -> Bounds {
        match self.support {
            Support::Fixed(lower, upper) => (lower.into(), upper.into()),
            Support::Varying(bounds) => bounds(graph, p),
        }
    }

    /// The parameters to use for the value `x`. An observed value rules out huge shapes by itself.
    pub fn parameters_for<'a>(
        &self,
        graph: &mut Graph,
        x: Scalar,
        p: &'a [Scalar],
    ) -> Cow<'a, [Scalar]> {
        match self.hints.concentration.filter(|_| x.node().is_some()) {
            Some(concentration) => {
                let shape = concentration(graph, p);
                limits::scaled(graph, p, shape, limits::HIGHEST_SHAPE).into()
            }
            None => p.into(),
        }
    }

    /// Draws between the bounds, which only univariate laws have. Invalid parameters give NaN.
    pub fn draw(&self, rng: &mut Generator, bounds: (f64, f64), p: &[f64], out: &mut [f64]) {
        match self.numerics {
            Numerics::Univariate(functions) if bounds == (f64::NEG_INFINITY, f64::INFINITY) => {
                out[0] = functions.draw(rng, p);
            }
            Numerics::Univariate(functions) => {
                out[0] = functions.draw_between(rng, bounds.0, bounds.1, p);
            }
            Numerics::Draw(draw) if draw(rng, p, out) => {}
            Numerics::Draw(_) | Numerics::Function(..) => out.fill(f64::NAN),
        }
    }
}
