//! Files of values: assignments, lists and tables, with the headings that people put between them.

use super::table::{starts_table, table};
use super::tokens::{Flaw, Kind, Tokens};
use super::values::{Entry, Reader, Value};
use crate::data::{Array, Data};
use crate::diagnostic::{Diagnostic, ErrorKind};

#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    Data,
    Inits,
}

/// One list, one table, or a run of assignments.
struct Section {
    /// What its heading says that it is for.
    purpose: Option<Purpose>,
    entries: Vec<Entry>,
}

/// Reads an R dump file, or WinBUGS lists and tables. Variables that hold text are left out.
pub fn read_data(text: &str) -> Result<Data, Diagnostic> {
    let sections = sections(Tokens::new(text)?, true)?;
    let (inits, data): (Vec<_>, Vec<_>) = sections.into_iter().partition(Section::is_inits);
    if data.is_empty() {
        merge(inits.into_iter().take(1))
    } else {
        merge(data)
    }
}

/// Reads initial values: a set for each `list(...)`, or the one set of a dump file.
pub fn read_inits(text: &str) -> Result<Vec<Data>, Diagnostic> {
    let mut sections = sections(Tokens::new(text)?, true)?;
    if sections.iter().any(Section::is_inits) {
        sections.retain(|section| section.purpose != Some(Purpose::Data));
    }
    sections
        .into_iter()
        .map(|section| merge([section]))
        .collect()
}

/// Reads what follows a model: the data, then any initial values.
pub fn lists_after_model(tokens: Tokens) -> Result<Vec<Data>, Diagnostic> {
    let mut sections = sections(tokens, false)?;
    let Some(first) = sections.first_mut() else {
        return Ok(Vec::new());
    };
    first.purpose.get_or_insert(Purpose::Data);
    let is_data = |section: &Section| section.purpose == Some(Purpose::Data);
    let (data, inits): (Vec<_>, Vec<_>) = sections.into_iter().partition(is_data);
    let inits = inits.into_iter().map(|section| merge([section]));
    [merge(data)].into_iter().chain(inits).collect()
}

impl Section {
    fn is_inits(&self) -> bool {
        self.purpose == Some(Purpose::Inits)
    }
}

/// After a model an assignment is a stray relation, so only a file of values allows them.
fn sections(tokens: Tokens, allow_assignments: bool) -> Result<Vec<Section>, Diagnostic> {
    let mut reader = Reader::new(tokens);
    let (mut sections, mut assignments) = (Vec::new(), Vec::new());
    let mut heading_start = tokens.previous.end as usize;
    while reader.tokens.kind != Kind::End {
        let start = reader.tokens;
        let mut ahead = start.following();
        let assigns =
            matches!(start.kind, Kind::Name | Kind::Quoted) && (ahead.eat("<-") || ahead.eat("="));
        if starts_table(&start) {
            let entries = table(&mut reader.tokens)?;
            sections.push(Section {
                purpose: Some(Purpose::Data),
                entries,
            });
        } else if starts_list(&start) || assigns && (allow_assignments || starts_list(&ahead)) {
            if assigns {
                reader.tokens = ahead;
            }
            let heading = &start.text[heading_start..reader.tokens.span.start as usize];
            match reader.value()? {
                Value::List(entries) => push_lists(entries, purpose(heading), &mut sections),
                value => {
                    let name = assigns.then(|| start.word().into());
                    assignments.push(Entry {
                        name,
                        value,
                        span: start.span,
                    });
                }
            }
            let next = &mut reader.tokens;
            if !(next.eat(";") || next.starts_line() || next.kind == Kind::End || starts_list(next))
            {
                return Err(next.unexpected("a new line after the value"));
            }
        } else {
            skip_prose(&mut reader.tokens)?;
            continue;
        }
        heading_start = reader.tokens.previous.end as usize;
    }
    if !assignments.is_empty() {
        sections.insert(
            0,
            Section {
                purpose: None,
                entries: assignments,
            },
        );
    }
    if allow_assignments && sections.is_empty() {
        return Err(match tokens.kind {
            Kind::End => Diagnostic::new(ErrorKind::InvalidData, "It holds no values."),
            _ => not_values(&tokens),
        });
    }
    Ok(sections)
}

fn starts_list(tokens: &Tokens) -> bool {
    tokens.is_call("list") || tokens.is_call("structure")
}

/// Adds a list, or each list of a list that has one for every chain.
fn push_lists(entries: Vec<Entry>, purpose: Option<Purpose>, sections: &mut Vec<Section>) {
    let is_list = |entry: &Entry| matches!(entry.value, Value::List(_));
    if entries.is_empty() || !entries.iter().all(is_list) {
        return sections.push(Section { purpose, entries });
    }
    for entry in entries {
        if let Value::List(entries) = entry.value {
            sections.push(Section { purpose, entries });
        }
    }
}

/// What the nearest line of a heading that names one purpose says.
fn purpose(heading: &str) -> Option<Purpose> {
    heading.to_lowercase().lines().rev().find_map(|line| {
        let words: Vec<_> = line.split(|c: char| !c.is_alphabetic()).collect();
        let inits = words
            .iter()
            .any(|word| ["init", "inits", "initials"].contains(word))
            || ["initial val", "starting val", "start val"]
                .iter()
                .any(|phrase| line.contains(phrase));
        match (words.contains(&"data"), inits) {
            (true, false) => Some(Purpose::Data),
            (false, true) => Some(Purpose::Inits),
            _ => None,
        }
    })
}

/// Skips a rule, or words up to the end of their line. Whatever could be a value is refused.
fn skip_prose(tokens: &mut Tokens) -> Result<(), Diagnostic> {
    let start = *tokens;
    let is_rule = |tokens: &Tokens| {
        ["-", "=", "==", "*", "**", ";"]
            .iter()
            .any(|mark| tokens.is(mark))
    };
    loop {
        let is_prose = if start.kind == Kind::Name {
            let is_code = ["~", "<-", "=", "{", "}", "["]
                .iter()
                .any(|mark| tokens.is(mark));
            !is_code && !tokens.is_call("c") && tokens.kind != Kind::Invalid(Flaw::OpenComment)
        } else {
            is_rule(tokens)
        };
        if !is_prose {
            return Err(not_values(&start));
        }
        tokens.advance();
        if tokens.kind == Kind::End || tokens.starts_line() || starts_list(tokens) {
            return Ok(());
        }
    }
}

fn not_values(tokens: &Tokens) -> Diagnostic {
    tokens
        .unexpected("values, as in `x <- c(1, 2)` or `list(x = c(1, 2))`")
        .help(
            "The formats are R's dump() and WinBUGS's lists and tables. \
         Read a spreadsheet with read.csv(), and pass the data frame.",
        )
}

fn merge(sections: impl IntoIterator<Item = Section>) -> Result<Data, Diagnostic> {
    let mut data = Data::new();
    for Entry { name, value, span } in sections.into_iter().flat_map(|section| section.entries) {
        let Some(name) = name else {
            return Err(
                Diagnostic::new(ErrorKind::InvalidData, "This value has no name.")
                    .at(span)
                    .help("Write `name = value`, and put several numbers in `c(...)`."),
            );
        };
        let array = match value {
            Value::Numbers(array) => array,
            // The name of a generator is the one string that means something. It travels as a factor.
            Value::Text(levels) if name == ".RNG.name" => Array {
                levels: Some(levels),
                ..Array::vector(vec![1.0])
            },
            Value::Text(_) => continue,
            Value::List(_) => {
                return Err(Diagnostic::new(
                    ErrorKind::InvalidData,
                    format!("`{name}` is a list, where numbers are needed."),
                )
                .at(span));
            }
        };
        if data.insert(name.clone(), array).is_some() {
            return Err(Diagnostic::new(
                ErrorKind::InvalidData,
                format!("`{name}` is given twice."),
            )
            .at(span)
            .help("Keep one of the two."));
        }
    }
    Ok(data)
}
