//! The syntax tree of a model.

use crate::data::Data;
use crate::diagnostic::Span;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    /// The `var` block.
    pub declarations: Vec<Declaration>,
    /// The `data` block.
    pub data_block: Vec<Statement>,
    pub model: Vec<Statement>,
    /// WinBUGS `list(...)` values that follow the model, in order: data, then any initial values.
    pub lists: Vec<Data>,
    /// Whether the data already hold the results of WinBUGS's transforms, which are then passed over.
    pub is_prepared: bool,
}

impl Program {
    /// Leaves out all that makes data, so that the data given are the only ones.
    pub fn take_data_as_complete(&mut self) {
        self.data_block.clear();
        self.lists.clear();
        self.is_prepared = true;
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Declaration {
    pub name: Name,
    /// Empty for a scalar.
    pub dims: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statement {
    /// `for (counter in values) { body }`, where `values` is any vector.
    Loop {
        counter: Name,
        values: Expr,
        body: Vec<Statement>,
    },
    /// `if (condition) { then } else { otherwise }`
    Branch {
        condition: Expr,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
    Relation(Relation),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Relation {
    pub target: Reference,
    pub definition: Definition,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Definition {
    /// `link(target) <- value`
    Logical { link: Option<Name>, value: Expr },
    /// `target ~ distribution(arguments) T(lower, upper)`
    Stochastic {
        distribution: Name,
        arguments: Vec<Expr>,
        bounds: Option<Bounds>,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Bounds {
    pub kind: BoundsKind,
    pub lower: Option<Expr>,
    pub upper: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundsKind {
    /// `T(,)`: the density is renormalised.
    Truncated,
    /// `I(,)`: it is not.
    Censored,
}

/// A variable, whole or indexed.
#[derive(Clone, Debug, PartialEq)]
pub struct Reference {
    pub name: Name,
    /// Empty for `x`. A blank index, as in `x[]` or `x[i, ]`, is `None`.
    pub indices: Vec<Option<Expr>>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ExprKind {
    Number(f64),
    Variable(Reference),
    /// Also `length(x)`, `dim(x)` and `c(...)`.
    Call {
        function: Name,
        arguments: Vec<Expr>,
    },
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// `a + b - c` as one flat list, so that a long sum makes no deep tree. `true` subtracts.
    Sum(Vec<(bool, Expr)>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Multiply,
    Divide,
    Power,
    /// `%*%`
    MatrixProduct,
    /// `%%`
    Modulo,
    /// `%/%`
    IntegerDivide,
    /// `:`
    Range,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    And,
    Or,
}
