//! Rewrites nimble's named arguments, such as `dnorm(0, sd = 2)`, in the order and scale of BUGS.

use super::tree::{Expr, ExprKind, Name, Operator};
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::Scale::{InverseMatrix, InverseSquare, Reciprocal, Same};
use crate::law::{self, Parameter, Scale};

pub struct Argument {
    pub name: Option<Name>,
    pub value: Expr,
}

/// Each name that a law's arguments may have, with its position in BUGS and its scale.
fn parameters(distribution: &str) -> Vec<(&'static str, usize, Scale)> {
    let parameters = law::named(distribution).map_or(&[][..], |law| law.parameters);
    let names = |(at, own): (usize, &'static Parameter)| {
        own.named
            .iter()
            .map(move |&(name, scale)| (name, at, scale))
    };
    parameters.iter().enumerate().flat_map(names).collect()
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
            return Err(Diagnostic::new(ErrorKind::UnknownName, message)
                .at(name.span)
                .help(help));
        };
        if let Some((_, other, _)) = placed.iter().find(|(taken, ..)| *taken == position) {
            let message = format!(
                "`{}` and `{}` give the same parameter.",
                other.text, name.text
            );
            return Err(Diagnostic::new(ErrorKind::Syntax, message).at(name.span));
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
            return Err(Diagnostic::new(ErrorKind::Syntax, message).at(distribution.span));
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
