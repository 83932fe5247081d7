//! Errors and warnings that point at the model's text.

pub use mcmc::ErrorKind;
use mcmc::{Failure, Location};

/// A range of bytes in the model's text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span {
            start: self.start,
            end: last.end,
        }
    }

    fn location(self, text: &str) -> Location {
        let place = |offset: u32| {
            let head = &text[..boundary(text, offset)];
            let before = head.rsplit('\n').next().unwrap_or("");
            [head.matches('\n').count(), before.chars().count()].map(|count| count as u32 + 1)
        };
        Location {
            first: place(self.start),
            last: place(self.end.saturating_sub(1).max(self.start)),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Diagnostic {
    pub kind: ErrorKind,
    pub message: String,
    pub span: Option<Span>,
    /// Other places that bear on the problem, each with a sentence.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    pub(crate) context: Context,
    /// The factor at fault, where a stage after the compiler found it.
    pub(crate) factor: Option<u32>,
    /// The data that it names, by variable and cell.
    pub(crate) data: Box<[(String, usize)]>,
}

/// How far a message has been given the values that were involved.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Context {
    Lacking,
    /// It names the variable at its span, and no more.
    NamesSubject,
    Added,
}

impl Diagnostic {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            span: None,
            related: Vec::new(),
            help: None,
            context: Context::Lacking,
            factor: None,
            data: Box::default(),
        }
    }

    pub fn at(mut self, span: Span) -> Self {
        self.span = Some(span);
        self
    }

    /// Blames a factor, so that [`crate::with_data_behind`] can lead back from it.
    pub(crate) fn of_factor(mut self, factor: usize) -> Self {
        self.factor = Some(factor as u32);
        self
    }

    pub fn also(mut self, span: Span, note: impl Into<String>) -> Self {
        self.related.push((span, note.into()));
        self
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Words the diagnostic for the user. `text` is what its spans point into.
    pub fn render(&self, text: &str) -> String {
        let mut parts = vec![self.message.clone()];
        parts.extend(self.span.map(|span| excerpt(text, span)));
        for (span, note) in &self.related {
            parts.extend([note.clone(), excerpt(text, *span)]);
        }
        parts.extend(self.help.iter().map(|help| format!("Help: {help}")));
        parts.join("\n")
    }

    /// As [`Diagnostic::render`], with its kind and its place.
    pub fn shown_in(&self, text: &str) -> Failure {
        Failure {
            location: self.span.map(|span| span.location(text)),
            ..Failure::new(self.kind, self.render(text))
        }
    }
}

/// The start of the character that holds this byte.
fn boundary(text: &str, offset: u32) -> usize {
    let mut offsets = (0..=text.len().min(offset as usize)).rev();
    offsets.find(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 60;

/// Shows the line of `text` that holds `span`, with carets beneath the span.
fn excerpt(text: &str, span: Span) -> String {
    let (head, tail) = text.split_at(boundary(text, span.start));
    let line = head.matches('\n').count() + 1;
    let before = head.rsplit('\n').next().unwrap_or("");
    let after = tail.split('\n').next().unwrap_or("").trim_end();
    let marked = boundary(text, span.end).saturating_sub(head.len());
    let carets = after[..marked.min(after.len())].chars().count();

    let hidden = before.chars().count().saturating_sub(CONTEXT);
    let mut shown = String::from(if hidden > 0 { "..." } else { "" });
    shown.extend(before.chars().skip(hidden));
    let indent = " ".repeat(shown.chars().count());
    let mut rest = after.chars();
    shown.extend(rest.by_ref().take(2 * CONTEXT));
    shown.extend(rest.next().map(|_| "..."));

    let label = format!("  line {line}");
    format!(
        "{label} | {}\n{} | {indent}{}",
        shown.replace(char::is_control, " "),
        " ".repeat(label.len()),
        "^".repeat(carets.clamp(1, 2 * CONTEXT))
    )
}

/// A number as R would show it.
pub fn format_number(value: f64) -> String {
    match value.abs() {
        size if size.is_nan() => "NaN".into(),
        f64::INFINITY => if value > 0.0 { "Inf" } else { "-Inf" }.into(),
        size if size != 0.0 && !(1e-5..1e15).contains(&size) => format!("{value:e}"),
        _ => format!("{value:.14e}").parse().unwrap_or(value).to_string(),
    }
}

pub fn six_figures(value: f64) -> f64 {
    format!("{value:.5e}").parse().unwrap_or(value)
}

/// The candidate that `name` is most likely a slip for, if any is close.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Case and separators are the commonest slips, so they cost nothing.
    let fold = |word: &str| word.replace(['.', '_'], "").to_lowercase();
    let folded = fold(name);
    let allowed = (folded.chars().count() / 3).min(3);
    candidates
        .filter(|&candidate| candidate != name)
        .map(|candidate| (fold(candidate), candidate))
        .filter(|(other, _)| other.len().abs_diff(folded.len()) <= allowed)
        .map(|(other, candidate)| (strsim::osa_distance(&folded, &other), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}
