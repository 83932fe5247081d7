//! The tokens that models and data files share, read one at a time.

use super::characters::{SOFT_HYPHEN, is_invisible, plain, plain_text};
use super::{MAX_NAME_LENGTH, MAX_NESTING, MAX_TEXT_BYTES};
use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Name,
    Number(f64),
    /// Text in quotes or backticks.
    Quoted,
    /// An operator or punctuation, in its plain spelling.
    Symbol(&'static str),
    /// Text that is no token. It is an error only once a parser meets it.
    Invalid(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flaw {
    Character(char),
    OpenComment,
    OpenQuote,
    LongName,
}

/// Each comes before the shorter symbols that it starts with.
const SYMBOLS: [&str; 34] = [
    ",", "(", ")", "[", "]", "{", "}", ";", "~", "+", "-", "/", "^", ":", "<-", "<=", "<", ">=",
    ">", "==", "=", "!=", "!", "**", "*", "&&", "&", "||", "|", "%*%", "%/%", "%_%", "%%", "$",
];

/// What web pages leave of symbols when they escape them twice.
const ENTITIES: [(&str, &str); 5] = [
    ("&lt;-", "<-"),
    ("&lt;=", "<="),
    ("&lt;", "<"),
    ("&gt;=", ">="),
    ("&gt;", ">"),
];

/// A place in a text. A copy looks ahead without moving the original.
#[derive(Clone, Copy)]
pub struct Tokens<'a> {
    pub text: &'a str,
    pub kind: Kind,
    pub span: Span,
    /// The token before this one.
    pub previous: Span,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Result<Self, Diagnostic> {
        if text.len() > MAX_TEXT_BYTES {
            let size = text.len();
            let message = format!("The text has {size} bytes; the limit is {MAX_TEXT_BYTES}.");
            return Err(Diagnostic::new(ErrorKind::Limit, message));
        }
        let (span, previous) = Default::default();
        Ok(Self {
            text,
            kind: Kind::End,
            span,
            previous,
        }
        .following())
    }

    /// Moves on, and returns the span of the token that it left.
    pub fn advance(&mut self) -> Span {
        let mut scanner = Scanner {
            text: self.text,
            at: self.span.end as usize,
        };
        let closed = scanner.skip_blanks();
        let start = scanner.at as u32;
        self.kind = if closed {
            scanner.token()
        } else {
            scanner.at = self.text.len();
            Kind::Invalid(Flaw::OpenComment)
        };
        self.previous = self.span;
        self.span = Span {
            start,
            end: scanner.at as u32,
        };
        self.previous
    }

    pub fn following(mut self) -> Self {
        self.advance();
        self
    }

    /// The token's text in plain characters, without any quotes.
    pub fn word(&self) -> Cow<'a, str> {
        let mut characters = self.text[self.span.start as usize..self.span.end as usize].chars();
        if self.kind == Kind::Quoted {
            characters.next();
            characters.next_back();
        }
        plain_text(characters.as_str())
    }

    /// The blanks and comments before the token.
    pub fn gap(&self) -> &'a str {
        &self.text[self.previous.end as usize..self.span.start as usize]
    }

    pub fn starts_line(&self) -> bool {
        self.previous.end == 0 || self.gap().contains(['\n', '\r'])
    }

    /// Whether the token is this symbol or this name.
    pub fn is(&self, spelling: &str) -> bool {
        match self.kind {
            Kind::Symbol(symbol) => symbol == spelling,
            Kind::Name => self.word() == spelling,
            _ => false,
        }
    }

    pub fn is_call(&self, function: &str) -> bool {
        self.is(function) && self.following().is("(")
    }

    pub fn eat(&mut self, spelling: &str) -> bool {
        let found = self.is(spelling);
        if found {
            self.advance();
        }
        found
    }

    pub fn expect(&mut self, spelling: &str) -> Result<Span, Diagnostic> {
        if self.eat(spelling) {
            Ok(self.previous)
        } else {
            Err(self.unexpected(&format!("`{spelling}`")))
        }
    }

    /// Takes the bracket that matches the one at `open`.
    pub fn close(&mut self, bracket: &str, open: Span) -> Result<Span, Diagnostic> {
        self.expect(bracket).map_err(|error| match self.kind {
            Kind::Invalid(_) => error,
            _ => error
                .also(open, "This bracket is still open:")
                .help(format!(
                    "Look for a missing `{bracket}`, comma or operator."
                )),
        })
    }

    /// The error for meeting this token in place of what is `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.kind {
            Kind::Invalid(flaw) => return flaw.explain().at(self.span),
            Kind::End => {
                return Diagnostic::new(
                    ErrorKind::Syntax,
                    format!("Expected {wanted}, but the text ends here."),
                )
                .at(self.previous);
            }
            _ => self.word().chars().take(40).collect::<String>(),
        };
        Diagnostic::new(
            ErrorKind::Syntax,
            format!("Expected {wanted}, but found `{found}`."),
        )
        .at(self.span)
    }

    pub fn check_nesting(&self, depth: usize) -> Result<(), Diagnostic> {
        if depth <= MAX_NESTING {
            return Ok(());
        }
        Err(Diagnostic::new(
            ErrorKind::Limit,
            format!("The nesting here is past the limit of {MAX_NESTING} levels."),
        )
        .at(self.span)
        .help("Give some of the inner parts names of their own."))
    }
}

impl Flaw {
    fn explain(self) -> Diagnostic {
        match self {
            Self::OpenComment => Diagnostic::new(ErrorKind::Syntax, "This comment never ends.")
                .help("Close it with `*/`."),
            Self::OpenQuote => {
                Diagnostic::new(ErrorKind::Syntax, "This quote is not closed on its line.")
            }
            Self::LongName => Diagnostic::new(
                ErrorKind::Limit,
                format!("This name is past the limit of {MAX_NAME_LENGTH} characters."),
            ),
            Self::Character(SOFT_HYPHEN) => Diagnostic::new(
                ErrorKind::Syntax,
                "A soft hyphen (U+00AD) hides here, and may or may not be a minus.",
            )
            .help("Type this part of the line again."),
            Self::Character('%') => Diagnostic::new(ErrorKind::Syntax, "This operator is unknown.")
                .help("Those with `%` are `%*%`, `%%` and `%/%`. A comment starts with `#`."),
            Self::Character('\u{b2}' | '\u{b3}' | '\u{b9}' | '\u{2070}'..='\u{207b}') => {
                Diagnostic::new(ErrorKind::Syntax, "A superscript has no meaning here.")
                    .help("Write a power with `^`, as in `sigma^2` or `10^-6`.")
            }
            Self::Character(c) => Diagnostic::new(
                ErrorKind::Syntax,
                format!(
                    "The character `{}` (U+{:04X}) has no meaning here.",
                    c.escape_debug(),
                    c as u32
                ),
            )
            .help("If the text was pasted, type this part again."),
        }
    }
}

/// Reads plain characters from a text that may hold typeset ones.
#[derive(Clone, Copy)]
struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl Scanner<'_> {
    fn take_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        let mut rest = self.text[self.at..].char_indices();
        let (offset, c) = rest.find(|&(_, c)| !is_invisible(c))?;
        wanted(plain(c)).then(|| {
            self.at += offset + c.len_utf8();
            plain(c)
        })
    }

    /// Takes as many as there are, and says whether there was one.
    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> bool {
        let start = self.at;
        while self.take_if(&wanted).is_some() {}
        self.at > start
    }

    /// Takes all of `spelling` or nothing.
    fn take(&mut self, spelling: &str) -> bool {
        let mut ahead = *self;
        let found = spelling
            .chars()
            .all(|wanted| ahead.take_if(|c| c == wanted).is_some());
        if found {
            *self = ahead;
        }
        found
    }

    /// Skips spaces and comments. It stops, with `false`, at a comment that never ends.
    fn skip_blanks(&mut self) -> bool {
        loop {
            let rest = &self.text[self.at..];
            let is_blank = |c| plain(c).is_whitespace() || is_invisible(c);
            self.at += rest.len() - rest.trim_start_matches(is_blank).len();
            let start = self.at;
            // A Markdown fence comes along when code is copied from a page.
            if self.take("#") || self.take("```") {
                self.take_while(|c| c != '\n' && c != '\r');
            } else if self.take("/*") {
                while !self.take("*/") {
                    if self.take_if(|_| true).is_none() {
                        self.at = start;
                        return false;
                    }
                    self.take_while(|c| c != '*');
                }
            } else {
                return true;
            }
        }
    }

    fn token(&mut self) -> Kind {
        let start = self.at;
        if let Some(number) = self.number() {
            return Kind::Number(number);
        }
        if self.take_if(|c| c.is_alphabetic() || c == '.').is_some() {
            self.take_while(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '.' || c == '_');
            let fits = self.text[start..self.at].chars().count() <= MAX_NAME_LENGTH;
            return if fits {
                Kind::Name
            } else {
                Kind::Invalid(Flaw::LongName)
            };
        }
        if self.is_at_doubtful_hyphen() {
            self.at += SOFT_HYPHEN.len_utf8();
            return Kind::Invalid(Flaw::Character(SOFT_HYPHEN));
        }
        if self.text[start..].starts_with('&')
            && let Some((_, symbol)) = ENTITIES.iter().find(|entity| self.take(entity.0))
        {
            return Kind::Symbol(symbol);
        }
        if let Some(symbol) = SYMBOLS.iter().find(|symbol| self.take(symbol)) {
            return Kind::Symbol(symbol);
        }
        match self.take_if(|_| true) {
            None => Kind::End,
            Some('\u{2190}') => Kind::Symbol("<-"),
            Some('\u{2264}') => Kind::Symbol("<="),
            Some('\u{2265}') => Kind::Symbol(">="),
            Some('\u{2260}') => Kind::Symbol("!="),
            Some(quote @ ('"' | '\'' | '`')) => self.quoted(quote),
            Some(c) => Kind::Invalid(Flaw::Character(c)),
        }
    }

    /// Inside a word, or beside a visible minus, a soft hyphen need not be a minus.
    fn is_at_doubtful_hyphen(&self) -> bool {
        let (before, after) = self.text.split_at(self.at);
        after.strip_prefix(SOFT_HYPHEN).is_some_and(|after| {
            before.ends_with(char::is_alphabetic) && after.starts_with(char::is_alphabetic)
                || before.trim_end().ends_with('-')
                || after.trim_start().starts_with('-')
        })
    }

    fn number(&mut self) -> Option<f64> {
        let digit = |c: char| c.is_ascii_digit();
        let mut ahead = *self;
        let whole = ahead.take_while(digit);
        let fraction = ahead.take(".") && ahead.take_while(digit);
        if !whole && !fraction {
            return None;
        }
        let mut exponent = ahead;
        if exponent.take_if(|c| c == 'e' || c == 'E').is_some() {
            // Typesetting spreads `1.0E-6` into `1.0E - 6`.
            let space = |c: char| c.is_whitespace() && c != '\n';
            exponent.take_while(space);
            exponent.take_if(|c| c == '+' || c == '-');
            exponent.take_while(space);
            if exponent.take_while(digit) {
                ahead = exponent;
            }
        }
        let typed = plain_text(&self.text[self.at..ahead.at]);
        let value = typed
            .parse()
            .or_else(|_| typed.replace(char::is_whitespace, "").parse());
        ahead.take("L");
        *self = ahead;
        value.ok()
    }

    fn quoted(&mut self, quote: char) -> Kind {
        loop {
            match self.take_if(|c| c != '\n') {
                None => return Kind::Invalid(Flaw::OpenQuote),
                Some(c) if c == quote => return Kind::Quoted,
                Some('\\') => _ = self.take_if(|c| c != '\n'),
                Some(_) => {}
            }
        }
    }
}
