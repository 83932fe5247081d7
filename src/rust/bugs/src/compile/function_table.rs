//! The names of the language's functions, and how many arguments each takes.

use crate::algebra::routines::Ordering;
use crate::algebra::{Binary, Unary};
use crate::law::{self, Family, Law, Numerics};

/// A function of scalars, applied element by element to arrays.
#[derive(Clone, Copy, PartialEq)]
pub enum Elementwise {
    Unary(Unary),
    Binary(Binary),
    /// A comparison with its operands the other way round.
    Swapped(Binary),
    And,
    Cloglog,
    /// Equality to within rounding.
    Equals,
    Icloglog,
    IfElse,
    IntegerDivide,
    LogFactorial,
    Logit,
    Modulo,
    Negate,
    Not,
    NotEqual,
    Or,
    Round,
    RoundDigits,
    Step,
    Truth,
    Density(Family),
    LogDensity(Family),
    Cdf(Family),
    Quantile(Family),
}

/// A function of one square matrix.
#[derive(Clone, Copy, PartialEq)]
pub enum OfMatrix {
    Exp,
    Inverse,
    LogDeterminant,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Function {
    Elementwise(Elementwise),
    Combine,
    Dim,
    ElementSum,
    Extreme(Binary),
    InnerProduct,
    Interpolate,
    Interval,
    Length,
    LogDensity(Law),
    Matrix(OfMatrix),
    MatrixProduct,
    Mean,
    Ordering(Ordering),
    Product,
    Range,
    /// WinBUGS's `rank(v, s)`: how many of `v` are at most `v[s]`.
    RankOf,
    /// WinBUGS's `ranked(v, s)`: the `s`th smallest of `v`.
    Ranked,
    Repeat,
    Sd,
    Sum,
    /// `[state, time, intensities]`: the chances of each state after that time.
    Transition,
    Transpose,
}

pub const MULTIPLY: Elementwise = Elementwise::Binary(Binary::Multiply);

const fn unary(op: Unary) -> Function {
    Function::Elementwise(Elementwise::Unary(op))
}

/// Each name with its function and number of arguments; zero means one or more.
const TABLE: &[(&str, Function, usize)] = &[
    ("abs", unary(Unary::Abs), 1),
    ("acos", unary(Unary::ArcCos), 1),
    ("acosh", unary(Unary::ArcCosh), 1),
    ("arccos", unary(Unary::ArcCos), 1),
    ("arccosh", unary(Unary::ArcCosh), 1),
    ("arcsin", unary(Unary::ArcSin), 1),
    ("arcsinh", unary(Unary::ArcSinh), 1),
    ("arctan", unary(Unary::ArcTan), 1),
    ("arctanh", unary(Unary::ArcTanh), 1),
    ("asin", unary(Unary::ArcSin), 1),
    ("asinh", unary(Unary::ArcSinh), 1),
    ("atan", unary(Unary::ArcTan), 1),
    ("atanh", unary(Unary::ArcTanh), 1),
    ("c", Function::Combine, 0),
    ("cloglog", Function::Elementwise(Elementwise::Cloglog), 1),
    ("cos", unary(Unary::Cos), 1),
    ("cosh", unary(Unary::Cosh), 1),
    ("dconstraint", Function::Elementwise(Elementwise::Truth), 1),
    ("dim", Function::Dim, 1),
    ("dinterval", Function::Interval, 2),
    ("dround", Function::Elementwise(Elementwise::RoundDigits), 2),
    ("dsum", Function::ElementSum, 0),
    ("equals", Function::Elementwise(Elementwise::Equals), 2),
    ("exp", unary(Unary::Exp), 1),
    ("expit", unary(Unary::Ilogit), 1),
    ("icloglog", Function::Elementwise(Elementwise::Icloglog), 1),
    ("ifelse", Function::Elementwise(Elementwise::IfElse), 3),
    ("ilogit", unary(Unary::Ilogit), 1),
    ("inprod", Function::InnerProduct, 2),
    ("inprod2", Function::InnerProduct, 2),
    ("interp.lin", Function::Interpolate, 3),
    ("inverse", Function::Matrix(OfMatrix::Inverse), 1),
    ("iprobit", unary(Unary::Phi), 1),
    ("length", Function::Length, 1),
    ("log", unary(Unary::Log), 1),
    ("logdet", Function::Matrix(OfMatrix::LogDeterminant), 1),
    (
        "logfact",
        Function::Elementwise(Elementwise::LogFactorial),
        1,
    ),
    ("loggam", unary(Unary::LogGamma), 1),
    ("logit", Function::Elementwise(Elementwise::Logit), 1),
    ("max", Function::Extreme(Binary::Max), 0),
    ("mean", Function::Mean, 1),
    ("mexp", Function::Matrix(OfMatrix::Exp), 1),
    ("min", Function::Extreme(Binary::Min), 0),
    ("order", Function::Ordering(Ordering::Order), 1),
    ("phi", unary(Unary::Phi), 1),
    (
        "pow",
        Function::Elementwise(Elementwise::Binary(Binary::Power)),
        2,
    ),
    ("probit", unary(Unary::Probit), 1),
    ("prod", Function::Product, 0),
    ("rank", Function::Ordering(Ordering::Rank), 1),
    ("rank", Function::RankOf, 2),
    ("ranked", Function::Ranked, 2),
    ("rep", Function::Repeat, 2),
    ("round", Function::Elementwise(Elementwise::Round), 1),
    ("sd", Function::Sd, 1),
    ("sin", unary(Unary::Sin), 1),
    ("sinh", unary(Unary::Sinh), 1),
    ("sort", Function::Ordering(Ordering::Sort), 1),
    ("sqrt", unary(Unary::Sqrt), 1),
    ("step", Function::Elementwise(Elementwise::Step), 1),
    ("sum", Function::Sum, 0),
    ("t", Function::Transpose, 1),
    ("tan", unary(Unary::Tan), 1),
    ("tanh", unary(Unary::Tanh), 1),
    ("trunc", unary(Unary::Trunc), 1),
];

pub const LINKS: [(&str, Elementwise); 4] = [
    ("cloglog", Elementwise::Icloglog),
    ("log", Elementwise::Unary(Unary::Exp)),
    ("logit", Elementwise::Unary(Unary::Ilogit)),
    ("probit", Elementwise::Unary(Unary::Phi)),
];

/// The functions other than those that each distribution brings.
pub fn function_names() -> impl Iterator<Item = &'static str> {
    TABLE.iter().map(|entry| entry.0)
}

/// What an observable function computes where it is not observed.
pub fn function_of(law: Law) -> Option<Function> {
    match law.numerics {
        Numerics::Function(name, _) => Some(look_up(name, law.parameters.len())?.0),
        Numerics::Univariate(_) | Numerics::Draw(_) => None,
    }
}

/// The function of this name, and its number of arguments; zero means one or more.
/// Of two with one name, it is the one that takes as many as are `given`.
pub fn look_up(name: &str, given: usize) -> Option<(Function, usize)> {
    let named = TABLE.iter().filter(|entry| entry.0 == name);
    if let Some(&(_, function, arguments)) = named.min_by_key(|entry| entry.2 != given) {
        return Some((function, arguments));
    }
    if let Some(stem) = name.strip_prefix("logdensity.") {
        let law = law::named(&format!("d{stem}")).filter(|law| !law.is_total())?;
        return Some((Function::LogDensity(law), 1 + law.parameters.len()));
    }
    let (prefix, stem) = name.split_at_checked(1)?;
    let family = Family::from_name(&format!("d{stem}"))?;
    let function = match prefix {
        "d" => Elementwise::Density(family),
        "p" => Elementwise::Cdf(family),
        "q" => Elementwise::Quantile(family),
        _ => return None,
    };
    Some((
        Function::Elementwise(function),
        1 + family.law.parameters.len(),
    ))
}
