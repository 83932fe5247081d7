//! Model text to a syntax tree.

mod blocks;
mod expressions;
mod named_arguments;
mod names;
mod relations;
pub mod tree;

pub use names::variable_names;

use crate::diagnostic::{Diagnostic, Span};
use crate::text::tokens::{Kind, Tokens};
use tree::{Name, Program, Reference};

/// The most operands that a model's text may have. A loop's body counts once.
pub const MAX_OPERANDS: usize = 5_000_000;

/// Parses a model. No part of the tree is deeper than [`crate::text::MAX_NESTING`].
pub fn parse(text: &str) -> Result<Program, Diagnostic> {
    Parser::new(text)?.program()
}

/// Parses a variable with any indices, such as `b[1:3]`.
pub fn parse_reference(text: &str) -> Result<Reference, Diagnostic> {
    let mut parser = Parser::new(text)?;
    let reference = parser.reference()?;
    match parser.tokens.kind {
        Kind::End => Ok(reference),
        _ => Err(parser
            .tokens
            .unexpected("one variable, such as `b` or `b[1:3]`")),
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    /// How many loops and expressions enclose the current token.
    depth: usize,
    /// A bound on the depth of the current expression's deepest leaf.
    deepest: usize,
    operands: usize,
    /// The opening and closing braces of each block read so far.
    braces: Vec<(Span, Span)>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str) -> Result<Self, Diagnostic> {
        Ok(Self {
            tokens: Tokens::new(text)?,
            depth: 0,
            deepest: 0,
            operands: 0,
            braces: Vec::new(),
        })
    }

    fn name(&mut self, wanted: &str) -> Result<Name, Diagnostic> {
        if self.tokens.kind != Kind::Name {
            return Err(self.tokens.unexpected(wanted));
        }
        Ok(Name {
            text: self.tokens.word().into(),
            span: self.tokens.advance(),
        })
    }

    /// Parses one level further in.
    fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.depth += 1;
        self.tokens.check_nesting(self.depth)?;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Parses items with commas between them, and the bracket that closes `open`.
    fn separated<T>(
        &mut self,
        open: Span,
        close: &str,
        item: impl Fn(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        let mut items = vec![item(self)?];
        while self.tokens.eat(",") {
            items.push(item(self)?);
        }
        self.tokens.close(close, open)?;
        Ok(items)
    }

    /// Parses `(item, ...)`, which may be empty.
    fn arguments<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        let open = self.tokens.expect("(")?;
        if self.tokens.eat(")") {
            Ok(Vec::new())
        } else {
            self.separated(open, ")", item)
        }
    }
}
