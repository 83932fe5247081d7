//! Rewrites nimble's named arguments, such as `dnorm(0, sd = 2)`, in the order and scale of BUGS.

use super::tree::{Expr, ExprKind, Name, Operator};
use crate::diagnostic::Diagnostic;

pub struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

/// How a named argument gives the BUGS parameter.
#[derive(Clone, Copy)]
enum Scale {
    Same,
    Reciprocal,
    InverseSquare,
    InverseMatrix,
}
use Scale::{InverseMatrix, InverseSquare, Reciprocal, Same};

/// An argument's name, its position in BUGS, and its scale.
type Parameter = (&'static str, usize, Scale);

fn parameters(distribution: &str) -> &'static [Parameter] {
    match distribution {
        "dnorm" => &[
            ("mean", 0, Same),
            ("tau", 1, Same),
            ("sd", 1, InverseSquare),
            ("var", 1, Reciprocal),
        ],
        "dlnorm" => &[
            ("meanlog", 0, Same),
            ("taulog", 1, Same),
            ("sdlog", 1, InverseSquare),
            ("varlog", 1, Reciprocal),
        ],
        "dt" => &[
            ("mu", 0, Same),
            ("tau", 1, Same),
            ("sigma", 1, InverseSquare),
            ("sigma2", 1, Reciprocal),
            ("df", 2, Same),
        ],
        "dlogis" | "ddexp" => &[
            ("location", 0, Same),
            ("rate", 1, Same),
            ("scale", 1, Reciprocal),
        ],
        "dgamma" => &[
            ("shape", 0, Same),
            ("rate", 1, Same),
            ("scale", 1, Reciprocal),
        ],
        "dexp" => &[("rate", 0, Same), ("scale", 0, Reciprocal)],
        "dweib" => &[("shape", 0, Same), ("lambda", 1, Same)],
        "dbeta" => &[("shape1", 0, Same), ("shape2", 1, Same)],
        "dunif" => &[("min", 0, Same), ("max", 1, Same)],
        "dchisq" | "dchisqr" => &[("df", 0, Same)],
        "dpois" => &[("lambda", 0, Same)],
        "dbern" | "dcat" => &[("prob", 0, Same)],
        "dbin" | "dbinom" | "dnegbin" | "dnbinom" | "dmulti" | "dmultinom" => {
            &[("prob", 0, Same), ("size", 1, Same)]
        }
        "ddirch" | "ddirich" => &[("alpha", 0, Same)],
        "dmnorm" => &[
            ("mean", 0, Same),
            ("prec", 1, Same),
            ("cov", 1, InverseMatrix),
        ],
        "dwish" => &[("R", 0, Same), ("S", 0, InverseMatrix), ("df", 1, Same)],
        "dinterval" => &[("t", 0, Same), ("c", 1, Same)],
        _ => &[],
    }
}

/// Puts named arguments in their places, and the others in the places that are left.
pub fn in_order(distribution: &Name, arguments: Vec<Argument>) -> Result<Vec<Expr>, Diagnostic> {
    let known = parameters(&distribution.text);
    let mut placed: Vec<(usize, Name, Expr)> = Vec::new();
    let mut ordered = Vec::new();
    for Argument { name, value } in arguments {
        let Some(name) = name else {
            ordered.push(value);
            continue;
        };
        let Some(&(_, position, scale)) = known.iter().find(|(known, ..)| *known == name.text)
        else {
            let names: Vec<_> = known.iter().map(|(name, ..)| format!("`{name}`")).collect();
            let help = if names.is_empty() {
                "Give its arguments in order, without names.".into()
            } else {
                format!("The names that it takes are {}.", names.join(", "))
            };
            let message = format!(
                "`{}` has no argument named `{}`.",
                distribution.text, name.text
            );
            return Err(Diagnostic::new(message).at(name.span).help(help));
        };
        if let Some((_, other, _)) = placed.iter().find(|(taken, ..)| *taken == position) {
            let message = format!(
                "`{}` and `{}` give the same parameter.",
                other.text, name.text
            );
            return Err(Diagnostic::new(message).at(name.span));
        }
        placed.push((position, name, rescale(value, scale)));
    }
    placed.sort_by_key(|(position, ..)| *position);
    for (position, name, value) in placed {
        if position > ordered.len() {
            let (missing, ..) = known
                .iter()
                .find(|(_, at, _)| *at == ordered.len())
                .unwrap_or(&known[0]);
            let message = format!(
                "`{}` needs `{missing}` as well as `{}`.",
                distribution.text, name.text
            );
            return Err(Diagnostic::new(message).at(distribution.span));
        }
        ordered.insert(position, value);
    }
    Ok(ordered)
}

fn rescale(value: Expr, scale: Scale) -> Expr {
    let span = value.span;
    let number = |number| {
        Box::new(Expr {
            kind: ExprKind::Number(number),
            span,
        })
    };
    let kind = match scale {
        Same => return value,
        Reciprocal => ExprKind::Binary(Operator::Divide, number(1.0), Box::new(value)),
        InverseSquare => ExprKind::Binary(Operator::Power, Box::new(value), number(-2.0)),
        InverseMatrix => ExprKind::Call {
            function: Name {
                text: "inverse".into(),
                span,
            },
            arguments: vec![value],
        },
    };
    Expr { kind, span }
}
