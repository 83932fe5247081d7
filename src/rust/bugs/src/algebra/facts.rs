//! What is known of an expression's values before the run, by interval arithmetic.

use super::{Binary, Graph, Op, Scalar, Unary, times};

const INFINITY: f64 = f64::INFINITY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Facts {
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
    /// Takes a continuum of values, so that algebra which changes its rounding is harmless.
    pub continuous: bool,
    /// Depends on a discrete variable.
    pub has_discrete: bool,
}

impl Facts {
    pub const REAL: Self = Self::real(-INFINITY, INFINITY);

    pub const fn real(lower: f64, upper: f64) -> Self {
        Self {
            lower,
            upper,
            integer: false,
            continuous: true,
            has_discrete: false,
        }
    }

    pub fn discrete(lower: f64, upper: f64) -> Self {
        let (lower, upper) = (lower.ceil(), upper.floor());
        Self {
            lower,
            upper,
            integer: true,
            continuous: false,
            has_discrete: true,
        }
    }

    pub(super) fn of_number(value: f64) -> Self {
        let integer = value == (value as i64) as f64;
        Self {
            lower: value,
            upper: value,
            integer,
            continuous: false,
            has_discrete: false,
        }
    }

    /// The facts of a real function of this value, of which nothing else is known.
    pub fn unbounded(self) -> Self {
        self.whole(false).within(-INFINITY, INFINITY)
    }

    pub fn within(self, a: f64, b: f64) -> Self {
        if a.is_nan() || b.is_nan() {
            return Self {
                lower: -INFINITY,
                upper: INFINITY,
                ..self
            };
        }
        Self {
            lower: a.min(b),
            upper: a.max(b),
            ..self
        }
    }

    pub fn whole(self, integer: bool) -> Self {
        Self {
            integer,
            continuous: self.continuous && !integer,
            ..self
        }
    }

    /// The facts of a value that is one of the two, or is made from both.
    fn join(self, other: Self) -> Self {
        Self {
            lower: self.lower.min(other.lower),
            upper: self.upper.max(other.upper),
            integer: self.integer && other.integer,
            continuous: self.continuous || other.continuous,
            has_discrete: self.has_discrete || other.has_discrete,
        }
    }

    fn after_unary(self, op: Unary) -> Self {
        let (lower, upper, real) = (self.lower, self.upper, self.whole(false));
        let monotone = |from: f64| {
            // Most operands are unbounded, and these ends need no library call.
            if (lower, upper) == (-INFINITY, INFINITY) && from < 0.0 {
                match op {
                    Unary::Exp | Unary::Softplus => return real.within(0.0, INFINITY),
                    Unary::Ilogit | Unary::Phi => return real.within(0.0, 1.0),
                    _ => {}
                }
            }
            real.within(op.apply(lower.max(from)), op.apply(upper.max(from)))
        };
        match op {
            Unary::Exp | Unary::Ilogit | Unary::Phi | Unary::Softplus | Unary::LogPhi => {
                monotone(-INFINITY)
            }
            Unary::Tanh | Unary::ArcTan => monotone(-INFINITY),
            Unary::Floor | Unary::Round | Unary::Trunc => monotone(-INFINITY).whole(true),
            Unary::Log | Unary::Sqrt => monotone(0.0),
            Unary::LogOnePlus => monotone(-1.0),
            Unary::Reciprocal if lower >= 0.0 => real.within(1.0 / upper, 1.0 / lower.abs()),
            Unary::Abs | Unary::Square => {
                let nearest = lower.max(-upper).max(0.0);
                self.within(op.apply(nearest), op.apply(upper.max(-lower)))
            }
            Unary::Cos | Unary::Sin => real.within(-1.0, 1.0),
            Unary::Same => self,
            Unary::Cosh => real.within(1.0, INFINITY),
            Unary::Guard | Unary::Wall | Unary::LogOneMinusExp => real.within(-INFINITY, 0.0),
            _ => real.within(-INFINITY, INFINITY),
        }
    }

    fn after_binary(op: Binary, a: Self, b: Self) -> Self {
        let both = a.join(b);
        let corners = |f: fn(f64, f64) -> f64| {
            let values = [a.lower, a.upper].map(|x| [f(x, b.lower), f(x, b.upper)]);
            let ends = values.as_flattened().iter().copied();
            if ends.clone().any(f64::is_nan) {
                return both.within(-INFINITY, INFINITY);
            }
            both.within(
                ends.clone().fold(INFINITY, f64::min),
                ends.fold(-INFINITY, f64::max),
            )
        };
        match op {
            Binary::Add => both.within(a.lower + b.lower, a.upper + b.upper),
            Binary::Multiply => corners(times),
            Binary::Max => corners(f64::max),
            Binary::Min => corners(f64::min),
            Binary::Divide if b.lower > 0.0 => corners(|x, y| x / y).whole(false),
            Binary::Power if a.lower >= 0.0 => {
                corners(f64::powf).whole(both.integer && b.lower >= 0.0)
            }
            Binary::Equal | Binary::Less | Binary::LessOrEqual => both.whole(true).within(0.0, 1.0),
            Binary::NormalNoise => Self::REAL,
            Binary::UniformNoise => Self::real(0.0, 1.0),
            _ => both.whole(false).within(-INFINITY, INFINITY),
        }
    }
}

impl Graph {
    fn linear_facts(&self, operands: &[Scalar]) -> Facts {
        let mut sum = self.facts(operands[0]);
        for &[node, by] in operands[1..].as_chunks().0 {
            let (term, by) = (self.facts(node), by.number());
            let ends = [term.lower * by, term.upper * by];
            sum.lower += ends[usize::from(by < 0.0)];
            sum.upper += ends[usize::from(by >= 0.0)];
            sum.integer = sum.integer && term.integer && Facts::of_number(by).integer;
            sum.continuous |= term.continuous;
            sum.has_discrete |= term.has_discrete;
        }
        sum.within(sum.lower, sum.upper)
    }

    pub(super) fn infer_facts(&self, op: Op, operands: &[Scalar]) -> Facts {
        let at = |position: usize| self.facts(operands[position]);
        let all = |from: usize| {
            (from + 1..operands.len())
                .map(at)
                .fold(at(from), Facts::join)
        };
        match op {
            Op::Variable | Op::Output => at(0),
            Op::Unary(op) => at(0).after_unary(op),
            Op::Binary(op) => Facts::after_binary(op, at(0), at(1)),
            Op::Linear => self.linear_facts(operands),
            Op::Select => {
                let options = all(2);
                Facts {
                    has_discrete: options.has_discrete || at(0).has_discrete,
                    ..options
                }
            }
            Op::Call(routine) => self.routine(routine).facts(all(0), operands.len()),
        }
    }
}
