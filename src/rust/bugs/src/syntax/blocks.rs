//! The `var`, `data` and `model` blocks, and the loops and branches in them.

use super::Parser;
use super::tree::{Declaration, Program, Statement};
use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use crate::text::lists_after_model;
use crate::text::tokens::Kind;

impl Parser<'_> {
    pub(super) fn program(mut self) -> Result<Program, Diagnostic> {
        let mut program = Program::default();
        self.skip_title();
        self.refuse_stan()?;
        loop {
            if self.tokens.is("var") && self.tokens.following().kind == Kind::Name {
                self.declarations(&mut program.declarations)?;
            } else if self.is_at_block("data") {
                self.tokens.advance();
                program.data_block.extend(self.block()?);
            } else if !self.tokens.eat(";") {
                break;
            }
        }
        let start = self.tokens.span;
        if self.model_heading() || self.tokens.is("{") {
            let open = self.tokens.span;
            program.model = self.block()?;
            self.hoist_data_block(&mut program)?;
            let close = self.tokens.previous;
            program.lists = lists_after_model(self.tokens)
                .map_err(|error| self.after_model(error, open, close))?;
        } else {
            // nimble's models have no heading, and people paste them without their braces.
            while self.tokens.kind != Kind::End {
                program.model.push(self.statement()?);
            }
        }
        if program.model.is_empty() {
            return Err(Diagnostic::new(ErrorKind::Syntax, "The model is empty.")
                .at(start)
                .help("A model looks like `model { y ~ dnorm(mu, 1)  mu ~ dnorm(0, 0.01) }`."));
        }
        Ok(program)
    }

    fn is_at_block(&self, keyword: &str) -> bool {
        self.tokens.is(keyword) && self.tokens.following().is("{")
    }

    /// Passes over the words that head a model in a book or a WinBUGS document, but never over code.
    fn skip_title(&mut self) {
        let mut ahead = self.tokens;
        while ahead.kind != Kind::End {
            let opens = (ahead.is("model") || ahead.is("data")) && ahead.following().is("{");
            if opens && ahead.starts_line() {
                self.tokens = ahead;
            }
            if ["~", "<-", "=", "{", "[", "var"]
                .iter()
                .any(|mark| ahead.is(mark))
            {
                return;
            }
            ahead.advance();
        }
    }

    fn refuse_stan(&self) -> Result<(), Diagnostic> {
        let mut ahead = self.tokens;
        let opens = (ahead.eat("data") || ahead.eat("parameters")) && ahead.eat("{");
        let declares = ["int", "real", "vector", "matrix"]
            .iter()
            .any(|word| ahead.eat(word));
        if opens && declares && (ahead.kind == Kind::Name || ahead.is("<")) {
            return Err(Diagnostic::new(
                ErrorKind::Unsupported,
                "This looks like a Stan program, not a BUGS or JAGS model.",
            )
            .at(ahead.previous));
        }
        Ok(())
    }

    /// Takes `model`, WinBUGS's `model name;`, or the `name <- function()` of an R script.
    fn model_heading(&mut self) -> bool {
        let mut ahead = self.tokens;
        let mut value = ahead.following();
        if ahead.kind == Kind::Name && (value.eat("<-") || value.eat("=")) {
            ahead = value;
        } else if ahead.kind == Kind::Name && ahead.word().eq_ignore_ascii_case("model") {
            ahead.advance();
            if ["[", "~"].iter().any(|mark| ahead.is(mark)) {
                return false;
            }
            if ahead.kind == Kind::Name && ["{", ";"].iter().any(|mark| ahead.following().is(mark))
            {
                ahead.advance();
            }
            ahead.eat(";");
            self.tokens = ahead;
            return true;
        }
        let found = ahead.eat("function") && ahead.eat("(") && ahead.eat(")");
        if found {
            self.tokens = ahead;
        }
        found
    }

    /// Takes a `data` block that follows the model, and so should have come first.
    fn hoist_data_block(&mut self, program: &mut Program) -> Result<(), Diagnostic> {
        if self.is_at_block("data") {
            self.tokens.advance();
            program.data_block.extend(self.block()?);
        }
        Ok(())
    }

    /// Rewords an error in what follows the model when a brace too many is the likelier cause.
    fn after_model(&self, error: Diagnostic, open: Span, close: Span) -> Diagnostic {
        let mut ahead = self.tokens;
        while !(ahead.is("}") || ahead.is("~")) {
            if ahead.kind == Kind::End {
                return error;
            }
            ahead.advance();
        }
        Diagnostic::new(ErrorKind::Syntax, "This comes after the end of the model.")
            .at(self.tokens.span)
            .also(open, "The model starts here:")
            .also(close, "And this `}` ends it:")
            .help("Look for a `}` too many, or a loop that lacks its `{`.")
    }

    fn declarations(&mut self, into: &mut Vec<Declaration>) -> Result<(), Diagnostic> {
        self.tokens.advance();
        loop {
            let name = self.name("the name of a variable")?;
            let mut dims = Vec::new();
            if self.tokens.eat("[") {
                dims = self.separated(self.tokens.previous, "]", Self::expression)?;
            }
            into.push(Declaration { name, dims });
            if !self.tokens.eat(",") {
                return Ok(());
            }
        }
    }

    fn block(&mut self) -> Result<Vec<Statement>, Diagnostic> {
        let open = self.tokens.expect("{")?;
        let mut statements = Vec::new();
        loop {
            while self.tokens.eat(";") {}
            if self.tokens.eat("}") {
                self.braces.push((open, self.tokens.previous));
                return Ok(statements);
            }
            if self.tokens.kind == Kind::End
                || self.tokens.is_call("list")
                || self.is_at_block("model")
            {
                return Err(self.unclosed(open));
            }
            statements.push(self.statement()?);
        }
    }

    fn unclosed(&self, open: Span) -> Diagnostic {
        let error = Diagnostic::new(ErrorKind::Syntax, "This `{` has no matching `}`.").at(open);
        let lines: Vec<&str> = self.tokens.text.split_inclusive('\n').collect();
        let ends: Vec<usize> = lines
            .iter()
            .scan(0, |end, line| {
                *end += line.len();
                Some(*end)
            })
            .collect();
        let indent = |brace: Span| {
            let line = lines[ends.partition_point(|&end| end <= brace.start as usize)];
            line.len() - line.trim_start().len()
        };
        let outdented = |(inner, close): &&(Span, Span)| {
            inner.start > open.start && indent(*close) < indent(*inner)
        };
        match self.braces.iter().find(outdented) {
            Some(&(inner, _)) => error
                .also(
                    inner,
                    "By the indentation, this is the block that lacks its `}`:",
                )
                .help("Add `}` where that block should end."),
            None => error.help("Add `}` where the block should end."),
        }
    }

    fn statement(&mut self) -> Result<Statement, Diagnostic> {
        let statement = if self.tokens.is_call("for") {
            self.nested(Self::for_loop)?
        } else if self.tokens.is_call("if") {
            self.nested(Self::branch)?
        } else if self.tokens.is_call("while") {
            let message = "The BUGS language has no `while` statement.";
            return Err(Diagnostic::new(ErrorKind::Unsupported, message)
                .at(self.tokens.span)
                .help("Loop over a range that the data fix, with `for (i in 1:n)`."));
        } else if self.is_at_else() {
            return Err(
                Diagnostic::new(ErrorKind::Syntax, "This `else` follows no `if`.")
                    .at(self.tokens.span),
            );
        } else {
            Statement::Relation(self.relation()?)
        };
        while self.tokens.eat(";") {}
        Ok(statement)
    }

    fn for_loop(&mut self) -> Result<Statement, Diagnostic> {
        self.tokens.advance();
        let open = self.tokens.advance();
        let counter = self.name("the name of the loop's counter")?;
        self.tokens
            .expect("in")
            .map_err(|error| error.help("A loop looks like `for (i in 1:n) { ... }`."))?;
        let values = self.expression()?;
        self.tokens.close(")", open)?;
        Ok(Statement::Loop {
            counter,
            values,
            body: self.body()?,
        })
    }

    fn branch(&mut self) -> Result<Statement, Diagnostic> {
        self.tokens.advance();
        let open = self.tokens.advance();
        let condition = self.expression()?;
        self.tokens.close(")", open)?;
        let (then, mut otherwise) = (self.body()?, Vec::new());
        if self.is_at_else() {
            self.tokens.advance();
            otherwise = self.body()?;
        }
        Ok(Statement::Branch {
            condition,
            then,
            otherwise,
        })
    }

    /// JAGS lets a variable have that name.
    fn is_at_else(&self) -> bool {
        let next = self.tokens.following();
        self.tokens.is("else") && (next.is("{") || next.kind == Kind::Name)
    }

    fn body(&mut self) -> Result<Vec<Statement>, Diagnostic> {
        if self.tokens.is("{") {
            self.block()
        } else {
            Ok(vec![self.statement()?])
        }
    }
}
