//! WinBUGS's rectangular format: headings such as `x[] Y[,1] Y[,2]`, rows of numbers, and `END`.

use super::MAX_EXPANDED_VALUES;
use super::tokens::{Kind, Tokens};
use super::values::{Entry, Value, number};
use crate::data::Array;
use crate::diagnostic::{Diagnostic, ErrorKind, Span};
use std::collections::BTreeMap;

struct Heading {
    /// The indices after the first, which runs down the rows. They count from zero.
    indices: Vec<usize>,
    column: usize,
    span: Span,
}

pub fn starts_table(tokens: &Tokens) -> bool {
    let mut ahead = tokens.following();
    tokens.kind == Kind::Name && ahead.eat("[") && (ahead.is("]") || ahead.is(","))
}

pub fn table(tokens: &mut Tokens) -> Result<Vec<Entry>, Diagnostic> {
    let start = tokens.span;
    let mut variables = BTreeMap::<String, Vec<Heading>>::new();
    let mut width = 0;
    while starts_table(tokens) {
        let name = tokens.word().into();
        variables
            .entry(name)
            .or_default()
            .push(heading(tokens, width)?);
        width += 1;
    }
    let mut cells = Vec::new();
    // The first line that ends within a row, which is where a value most likely went missing.
    let mut ragged = None;
    while let Some(value) = number(tokens) {
        cells.push(value);
        if cells.len() % width != 0 && tokens.starts_line() {
            ragged.get_or_insert(tokens.previous);
        }
    }
    let last = tokens.previous;
    if !tokens.eat("END") && tokens.kind != Kind::End {
        return Err(tokens.unexpected("a number, `NA` or `END`"));
    }
    if cells.len() % width != 0 {
        return Err(Diagnostic::new(
            ErrorKind::InvalidData,
            format!(
                "The table's {} values do not fill rows of {width} columns.",
                cells.len()
            ),
        )
        .at(ragged.unwrap_or(last))
        .also(start, "The table starts here:")
        .help("Write `NA` for each missing value."));
    }
    let mut room = cells.len() + MAX_EXPANDED_VALUES;
    let entry = |(name, headings): (String, Vec<Heading>)| {
        let array = gather(&name, &headings, &cells, width, room)?;
        room -= array.values.len();
        Ok(Entry {
            name: Some(name),
            value: Value::Numbers(array),
            span: headings[0].span,
        })
    };
    variables.into_iter().map(entry).collect()
}

fn heading(tokens: &mut Tokens, column: usize) -> Result<Heading, Diagnostic> {
    let start = tokens.advance();
    let open = tokens.advance();
    let mut indices = Vec::new();
    while tokens.eat(",") {
        match tokens.kind {
            Kind::Number(index) if index >= 1.0 && index.fract() == 0.0 => {
                indices.push(index as usize - 1)
            }
            _ => return Err(tokens.unexpected("an index, as in `Y[,1]`")),
        }
        tokens.advance();
    }
    let span = start.to(tokens.close("]", open)?);
    Ok(Heading {
        indices,
        column,
        span,
    })
}

/// Builds one variable, of at most `room` cells, from its columns.
fn gather(
    name: &str,
    headings: &[Heading],
    cells: &[f64],
    width: usize,
    room: usize,
) -> Result<Array, Diagnostic> {
    let rows = cells.len() / width;
    let mut extents = vec![0; headings[0].indices.len()];
    let mut seen = BTreeMap::new();
    for heading in headings {
        let twin = seen.insert(&heading.indices, heading.span);
        if twin.is_some() || heading.indices.len() != extents.len() {
            return Err(Diagnostic::new(
                ErrorKind::InvalidData,
                format!("Two headings of `{name}` clash."),
            )
            .at(heading.span)
            .also(twin.unwrap_or(headings[0].span), "The other is here:"));
        }
        for (extent, index) in extents.iter_mut().zip(&heading.indices) {
            *extent = (index + 1).max(*extent);
        }
    }
    let size = extents
        .iter()
        .fold(rows.max(1), |size, &extent| size.saturating_mul(extent));
    if size > room {
        return Err(Diagnostic::new(ErrorKind::Limit, format!(
            "The headings of `{name}` leave more empty cells than the limit of {MAX_EXPANDED_VALUES}."
        ))
        .at(headings[0].span));
    }
    let mut values = vec![f64::NAN; size * rows.min(1)];
    for heading in headings {
        let indices = heading.indices.iter().zip(&extents).rev();
        let slice = indices.fold(0, |at, (index, extent)| at * extent + index);
        for row in 0..rows {
            values[slice * rows + row] = cells[row * width + heading.column];
        }
    }
    extents.insert(0, rows);
    Ok(Array::new(extents, values))
}
