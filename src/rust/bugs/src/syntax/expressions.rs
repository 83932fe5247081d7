//! Expressions, by precedence climbing over the operators of JAGS.

use super::tree::{Expr, ExprKind, Operator, Reference};
use super::{MAX_OPERANDS, Parser};
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::text::tokens::Kind;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Whole,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Special,
    Range,
    Sign,
    Power,
}

fn operator(kind: Kind) -> Option<(Operator, Level)> {
    let Kind::Symbol(symbol) = kind else {
        return None;
    };
    Some(match symbol {
        "||" | "|" => (Operator::Or, Level::Or),
        "&&" | "&" => (Operator::And, Level::And),
        "<" => (Operator::Less, Level::Comparison),
        "<=" => (Operator::LessOrEqual, Level::Comparison),
        ">" => (Operator::Greater, Level::Comparison),
        ">=" => (Operator::GreaterOrEqual, Level::Comparison),
        "==" => (Operator::Equal, Level::Comparison),
        "!=" => (Operator::NotEqual, Level::Comparison),
        "*" => (Operator::Multiply, Level::Product),
        "/" => (Operator::Divide, Level::Product),
        "%*%" => (Operator::MatrixProduct, Level::Special),
        "%%" => (Operator::Modulo, Level::Special),
        "%/%" => (Operator::IntegerDivide, Level::Special),
        ":" => (Operator::Range, Level::Range),
        "^" | "**" => (Operator::Power, Level::Power),
        _ => return None,
    })
}

/// As an index, `1:k-1` is WinBUGS's `1:(k-1)`. JAGS's reading would start at 0, and so always fail.
fn shorten_range(index: &mut Expr) {
    let ExprKind::Sum(terms) = &mut index.kind else {
        return;
    };
    let [(_, range), (true, less)] = &mut terms[..] else {
        return;
    };
    if let ExprKind::Binary(Operator::Range, first, last) = &mut range.kind
        && (&first.kind, first.span.start) == (&ExprKind::Number(1.0), range.span.start)
        && matches!(less.kind, ExprKind::Number(1.0..))
    {
        **last = Expr {
            span: last.span.to(less.span),
            kind: ExprKind::Sum(vec![(false, (**last).clone()), (true, less.clone())]),
        };
        index.kind = range.kind.clone();
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Expr, Diagnostic> {
        self.tighter_than(Level::Whole)
    }

    /// An index or a bound, which may be blank.
    pub(super) fn optional_expression(&mut self) -> Result<Option<Expr>, Diagnostic> {
        match self.tokens.kind {
            Kind::Symbol("," | "]" | ")") => Ok(None),
            _ => self.expression().map(Some),
        }
    }

    pub(super) fn reference(&mut self) -> Result<Reference, Diagnostic> {
        let name = self.name("the name of a variable")?;
        let mut indices = Vec::new();
        if self.tokens.eat("[") {
            indices = self.separated(self.tokens.previous, "]", Self::optional_expression)?;
            indices.iter_mut().flatten().for_each(shorten_range);
        }
        if self.tokens.is("[") {
            return Err(Diagnostic::new(
                ErrorKind::Syntax,
                "A variable takes one pair of square brackets.",
            )
            .at(self.tokens.span)
            .help(format!("Write `{}[i, j]`.", name.text)));
        }
        if self.tokens.is("$") {
            return Err(
                Diagnostic::new(ErrorKind::Unsupported, "The BUGS language has no `$`.")
                    .at(self.tokens.span)
                    .help(format!(
                        "Pass `{}` as the data, and use its columns by their own names.",
                        name.text
                    )),
            );
        }
        let span = name.span.to(self.tokens.previous);
        Ok(Reference {
            name,
            indices,
            span,
        })
    }

    /// An expression whose operators all bind more tightly than `floor`.
    fn tighter_than(&mut self, floor: Level) -> Result<Expr, Diagnostic> {
        self.nested(|parser| {
            let outer = std::mem::replace(&mut parser.deepest, parser.depth);
            let expression = parser.operations(floor);
            parser.deepest = parser.deepest.max(outer);
            expression
        })
    }

    fn operations(&mut self, floor: Level) -> Result<Expr, Diagnostic> {
        let start = self.tokens.span;
        let mut left = self.operand()?;
        loop {
            let kind = match operator(self.tokens.kind) {
                Some((operator, level)) if level > floor => self.binary(left, operator, level)?,
                None if Level::Sum > floor && self.is_at_sign() => self.sum(left)?,
                _ => return Ok(left),
            };
            // The operator pushed all that came before it one level down.
            self.deepest += 1;
            self.tokens.check_nesting(self.deepest)?;
            left = Expr {
                kind,
                span: start.to(self.tokens.previous),
            };
        }
    }

    fn is_at_sign(&self) -> bool {
        matches!(self.tokens.kind, Kind::Symbol("+" | "-"))
    }

    fn sum(&mut self, first: Expr) -> Result<ExprKind, Diagnostic> {
        let mut terms = vec![(false, first)];
        while self.is_at_sign() {
            let subtracts = self.tokens.is("-");
            self.tokens.advance();
            terms.push((subtracts, self.tighter_than(Level::Sum)?));
        }
        Ok(ExprKind::Sum(terms))
    }

    fn binary(&mut self, left: Expr, kind: Operator, level: Level) -> Result<ExprKind, Diagnostic> {
        self.tokens.advance();
        // Powers alone group from the right.
        let right = self.tighter_than(if level == Level::Power {
            Level::Sign
        } else {
            level
        })?;
        let help = match operator(self.tokens.kind) {
            Some((_, Level::Comparison)) if level == Level::Comparison => "Write `a < b && b < c`.",
            Some((_, Level::Range)) if level == Level::Range => {
                "A range is `first:last`, in steps of one."
            }
            _ => return Ok(ExprKind::Binary(kind, Box::new(left), Box::new(right))),
        };
        Err(
            Diagnostic::new(ErrorKind::Syntax, "These operators cannot be chained.")
                .at(self.tokens.span)
                .help(help),
        )
    }

    fn operand(&mut self) -> Result<Expr, Diagnostic> {
        let start = self.tokens.span;
        self.operands += 1;
        if self.operands > MAX_OPERANDS {
            return Err(Diagnostic::new(
                ErrorKind::Limit,
                format!("The model is past the limit of {MAX_OPERANDS} operands."),
            )
            .at(start)
            .help("Write repeated relations as loops, and pass numbers as data."));
        }
        let kind = if let Kind::Number(value) = self.tokens.kind {
            self.number(value)?
        } else if self.tokens.eat("TRUE") {
            ExprKind::Number(1.0)
        } else if self.tokens.eat("FALSE") {
            ExprKind::Number(0.0)
        } else if self.tokens.eat("-") {
            ExprKind::Negate(Box::new(self.tighter_than(Level::Sign)?))
        } else if self.tokens.eat("+") {
            self.tighter_than(Level::Sign)?.kind
        } else if self.tokens.eat("!") {
            ExprKind::Not(Box::new(self.tighter_than(Level::Not)?))
        } else if self.tokens.eat("(") {
            let inner = self.expression()?;
            self.tokens.close(")", start)?;
            inner.kind
        } else if self.tokens.kind != Kind::Name || self.tokens.is_call("for") {
            return Err(self.not_an_operand());
        } else if self.tokens.following().is("(") {
            self.call()?
        } else {
            ExprKind::Variable(self.reference()?)
        };
        if self.tokens.is("[") || self.tokens.is("(") {
            return Err(self.stray_bracket());
        }
        Ok(Expr {
            kind,
            span: start.to(self.tokens.previous),
        })
    }

    fn number(&mut self, value: f64) -> Result<ExprKind, Diagnostic> {
        self.tokens.advance();
        if matches!(self.tokens.kind, Kind::Name | Kind::Number(_)) && self.tokens.gap().is_empty()
        {
            return Err(Diagnostic::new(ErrorKind::Syntax, "This is neither a number nor a name.")
                .at(self.tokens.previous.to(self.tokens.span))
                .help(
                    "A product needs `*`, as in `2 * x`. A number looks like `0.5` or `1.0E-6`.",
                ));
        }
        Ok(ExprKind::Number(value))
    }

    fn call(&mut self) -> Result<ExprKind, Diagnostic> {
        if self.tokens.is("if") {
            return Err(
                Diagnostic::new(ErrorKind::Unsupported, "A formula cannot hold an `if`.")
                    .at(self.tokens.span)
                    .help("Write `ifelse(condition, a, b)`."),
            );
        }
        let function = self.name("a function")?;
        let arguments = self.arguments(|parser| {
            let argument = parser.expression()?;
            if parser.tokens.is("=") {
                return Err(Diagnostic::new(
                    ErrorKind::Syntax,
                    "A function's arguments have no names.",
                )
                .at(parser.tokens.span)
                .help("Give them in order. To compare two values, write `==`."));
            }
            Ok(argument)
        })?;
        Ok(ExprKind::Call {
            function,
            arguments,
        })
    }

    fn not_an_operand(&self) -> Diagnostic {
        let error = self.tokens.unexpected("a number, a variable or a function");
        match self.tokens.kind {
            Kind::Quoted => {
                error.help("A model has no text values. Use a factor's codes: 1, 2, ...")
            }
            Kind::Symbol("/") => error.help("A comment starts with `#`."),
            _ => error,
        }
    }

    fn stray_bracket(&self) -> Diagnostic {
        let (message, help) = if self.tokens.is("[") {
            (
                "Only a variable can be indexed.",
                "Give the value a name with `<-`, and index the name.",
            )
        } else {
            (
                "An operator is missing before this bracket.",
                "A product needs `*`, as in `2 * (a + b)`.",
            )
        };
        Diagnostic::new(ErrorKind::Syntax, message)
            .at(self.tokens.span)
            .help(help)
    }
}
