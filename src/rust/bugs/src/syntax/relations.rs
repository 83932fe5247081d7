//! Logical and stochastic relations, with their links and bounds.

use super::Parser;
use super::named_arguments::{Argument, in_order};
use super::tree::{Bounds, BoundsKind, Definition, Expr, Name, Relation};
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::text::tokens::{Kind, Tokens};

/// The kind of bounds that start here: `T(`, WinBUGS's `I(` or OpenBUGS's `C(`.
fn bounds_kind(tokens: &Tokens) -> Option<BoundsKind> {
    if tokens.is_call("T") {
        Some(BoundsKind::Truncated)
    } else {
        (tokens.is_call("I") || tokens.is_call("C")).then_some(BoundsKind::Censored)
    }
}

impl Parser<'_> {
    pub(super) fn relation(&mut self) -> Result<Relation, Diagnostic> {
        let start = self.tokens.span;
        if self.tokens.kind != Kind::Name {
            return Err(self.not_a_relation());
        }
        if bounds_kind(&self.tokens).is_some() {
            return Err(Diagnostic::new(
                ErrorKind::Syntax,
                "Bounds can only follow a distribution, and only once.",
            )
            .at(start)
            .help("Write them as in `x ~ dnorm(0, 1) T(0, )`."));
        }
        let link = if self.tokens.following().is("(") {
            Some(self.name("a link function")?)
        } else {
            None
        };
        let target = match &link {
            None => self.reference()?,
            Some(link) => {
                self.tokens.advance();
                let target = self
                    .reference()
                    .and_then(|target| self.tokens.expect(")").map(|_| target));
                target.map_err(|error| {
                    error.help(format!(
                        "On the left, `{0}(...)` is a link function of one variable, as in \
                         `logit(p[i]) <- ...`. An index needs square brackets: `{0}[...]`.",
                        link.text
                    ))
                })?
            }
        };
        let definition = if self.tokens.eat("~") {
            if let Some(link) = link {
                return Err(Diagnostic::new(
                    ErrorKind::Syntax,
                    format!("`{}(...)` cannot stand on the left of `~`.", link.text),
                )
                .at(link.span)
                .help(format!(
                    "An index needs square brackets: `{0}[...]`. For a link, write \
                         `{0}({1}) <- z` and give `z` the distribution.",
                    link.text, target.name.text
                )));
            }
            self.stochastic()?
        } else {
            self.arrow()?;
            Definition::Logical {
                link,
                value: self.expression()?,
            }
        };
        Ok(Relation {
            target,
            definition,
            span: start.to(self.tokens.previous),
        })
    }

    fn not_a_relation(&self) -> Diagnostic {
        let error = self
            .tokens
            .unexpected("a relation, such as `x ~ ...` or `x <- ...`");
        match self.tokens.kind {
            Kind::Symbol(")" | "]" | "}") => error.help("This bracket closes nothing."),
            Kind::Symbol(",") => {
                error.help("Relations need no commas between them. A decimal mark is a point.")
            }
            Kind::Symbol("/") => error.help("A comment starts with `#`."),
            Kind::Symbol("<-") => {
                error.help("To compare with a negative number, leave a space: `x < -1`.")
            }
            Kind::Number(_) if self.tokens.starts_line() => error
                .help("If this is a line or page number that came with pasted text, delete it."),
            _ => error,
        }
    }

    /// Takes `<-`, `=`, or the `< -` that typesetting makes of an arrow.
    fn arrow(&mut self) -> Result<(), Diagnostic> {
        if self.tokens.is("<") && self.tokens.following().is("-") {
            self.tokens = self.tokens.following().following();
        } else if !(self.tokens.eat("<-") || self.tokens.eat("=")) {
            let error = self.tokens.unexpected("`~` or `<-`");
            return Err(match self.tokens.kind {
                Kind::Invalid(_) | Kind::End => error,
                _ if self.tokens.starts_line() => error
                    .also(self.tokens.previous, "The relation began here:")
                    .help("Look for a missing operator, or text that should be a `#` comment."),
                Kind::Name if self.tokens.following().is("(") => {
                    error.help("A `~` is easily lost when text is pasted from a PDF.")
                }
                _ => error.help("The left of a relation is one variable, with any indices."),
            });
        }
        Ok(())
    }

    fn stochastic(&mut self) -> Result<Definition, Diagnostic> {
        let (distribution, arguments, bounds);
        if let Some(kind) = bounds_kind(&self.tokens) {
            // nimble writes `T(dnorm(0, 1), lower, upper)`.
            let start = self.tokens.advance();
            let open = self.tokens.advance();
            (distribution, arguments) = self.distribution()?;
            let lower = if self.tokens.eat(",") {
                self.bound()?
            } else {
                None
            };
            let upper = if self.tokens.eat(",") {
                self.bound()?
            } else {
                None
            };
            let span = start.to(self.tokens.close(")", open)?);
            bounds = Some(Bounds {
                kind,
                lower,
                upper,
                span,
            });
        } else {
            (distribution, arguments) = self.distribution()?;
            bounds = self.bounds()?;
        }
        if matches!(self.tokens.kind, Kind::Symbol("+" | "-" | "*" | "^")) {
            return Err(Diagnostic::new(
                ErrorKind::Syntax,
                "A distribution cannot be part of a formula.",
            )
            .at(self.tokens.span)
            .help("Give the random part a name with `~`, and use that name after `<-`."));
        }
        Ok(Definition::Stochastic {
            distribution,
            arguments,
            bounds,
        })
    }

    fn distribution(&mut self) -> Result<(Name, Vec<Expr>), Diagnostic> {
        if self.tokens.kind != Kind::Name || !self.tokens.following().is("(") {
            return Err(self
                .tokens
                .unexpected("a distribution with its arguments, such as `dnorm(0, 1)`")
                .help("`~` gives a distribution, and `<-` gives a formula."));
        }
        let name = self.name("a distribution")?;
        let arguments = self.arguments(|parser| {
            let mut name = None;
            if parser.tokens.following().is("=") {
                name = Some(parser.name("the name of an argument")?);
                parser.tokens.advance();
            }
            Ok(Argument {
                name,
                value: parser.expression()?,
            })
        })?;
        in_order(&name, arguments).map(|arguments| (name, arguments))
    }

    fn bounds(&mut self) -> Result<Option<Bounds>, Diagnostic> {
        // R's parser needs something between a distribution and its bounds.
        let mut ahead = self.tokens;
        _ = ahead.eat("%_%") || ahead.eat(";");
        let Some(kind) = bounds_kind(&ahead) else {
            return Ok(None);
        };
        self.tokens = ahead;
        let start = self.tokens.advance();
        let open = self.tokens.advance();
        let lower = self.bound()?;
        self.tokens.expect(",").map_err(|error| {
            error.help("Bounds have two places, and either may be blank: `T(0, )`.")
        })?;
        let upper = self.bound()?;
        let span = start.to(self.tokens.close(")", open)?);
        Ok(Some(Bounds {
            kind,
            lower,
            upper,
            span,
        }))
    }

    /// A bound that is blank, `Inf` or `-Inf` is none.
    fn bound(&mut self) -> Result<Option<Expr>, Diagnostic> {
        let mut ahead = self.tokens;
        ahead.eat("-");
        if ahead.eat("Inf") && (ahead.is(",") || ahead.is(")")) {
            self.tokens = ahead;
        }
        self.optional_expression()
    }
}
