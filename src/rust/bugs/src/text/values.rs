//! The literal values that R's `dump()` and WinBUGS write. They are parsed, never evaluated.

use super::MAX_EXPANDED_VALUES;
use super::tokens::{Kind, Tokens};
use crate::data::Array;
use crate::diagnostic::{Diagnostic, ErrorKind, Span};

pub enum Value {
    Numbers(Array),
    /// Strings, or none for `NULL`.
    Text(Vec<String>),
    List(Vec<Entry>),
}

/// An element of a list, or an argument of a call.
pub struct Entry {
    pub name: Option<String>,
    pub value: Value,
    pub span: Span,
}

pub struct Reader<'a> {
    pub tokens: Tokens<'a>,
    depth: usize,
    /// How many lists enclose the current value.
    lists: usize,
    expanded: usize,
}

/// Takes a number with any sign, or a word that stands for one.
pub fn number(tokens: &mut Tokens) -> Option<f64> {
    let mut ahead = *tokens;
    let negative = !ahead.eat("+") && ahead.eat("-");
    let size = match ahead.kind {
        Kind::Number(size) => size,
        Kind::Name => match &*ahead.word() {
            "NA" | "NA_real_" | "NA_integer_" | "NaN" => f64::NAN,
            "Inf" => f64::INFINITY,
            "TRUE" | "T" => 1.0,
            "FALSE" | "F" => 0.0,
            _ => return None,
        },
        _ => return None,
    };
    *tokens = ahead.following();
    Some(if negative { -size } else { size })
}

impl<'a> Reader<'a> {
    pub fn new(tokens: Tokens<'a>) -> Self {
        Self {
            tokens,
            depth: 0,
            lists: 0,
            expanded: 0,
        }
    }

    pub fn value(&mut self) -> Result<Value, Diagnostic> {
        let mut numbers = Vec::new();
        if self.numbers(&mut numbers)? {
            return Ok(Value::Numbers(Array::vector(numbers)));
        }
        let word = self.tokens.word();
        if self.tokens.kind == Kind::Quoted || self.tokens.is("NA_character_") {
            self.tokens.advance();
            return Ok(Value::Text(vec![word.into()]));
        }
        if self.tokens.eat("NULL") {
            return Ok(Value::Text(Vec::new()));
        }
        if self.tokens.kind != Kind::Name || !self.tokens.following().is("(") {
            return Err(self.tokens.unexpected("a number, `NA` or `c(...)`"));
        }
        self.depth += 1;
        self.tokens.check_nesting(self.depth)?;
        let value = self.call(&word);
        self.depth -= 1;
        value
    }

    /// Appends a number or a range, if one comes next.
    fn numbers(&mut self, into: &mut Vec<f64>) -> Result<bool, Diagnostic> {
        let start = self.tokens.span;
        let Some(first) = number(&mut self.tokens) else {
            return Ok(false);
        };
        if !self.tokens.eat(":") {
            into.push(first);
            return Ok(true);
        }
        let last = number(&mut self.tokens).ok_or_else(|| self.tokens.unexpected("a number"))?;
        let count = self.expand((last - first).abs().floor() + 1.0, start)?;
        let step = (last - first).signum();
        into.extend((0..count).map(|i| first + step * i as f64));
        Ok(true)
    }

    /// Allows `count` more values that the text does not spell out.
    fn expand(&mut self, count: f64, start: Span) -> Result<usize, Diagnostic> {
        if !(0.0..=(MAX_EXPANDED_VALUES - self.expanded) as f64).contains(&count) {
            return Err(Diagnostic::new(
                ErrorKind::Limit,
                format!(
                    "This asks for {count} values; a file's ranges and repeats have a limit of \
                 {MAX_EXPANDED_VALUES} in all."
                ),
            )
            .at(start.to(self.tokens.previous)));
        }
        self.expanded += count as usize;
        Ok(count as usize)
    }

    fn call(&mut self, function: &str) -> Result<Value, Diagnostic> {
        let start = self.tokens.advance();
        let build = match function {
            "c" => return self.combine(),
            "list" => {
                self.lists += 1;
                let entries = self.entries();
                self.lists -= 1;
                return entries.map(Value::List);
            }
            "structure" => Self::structure,
            "matrix" => Self::matrix,
            "array" => Self::array,
            "rep" => Self::repeat,
            "as.integer" => Self::truncate,
            "as.numeric" | "as.double" => Self::flatten,
            "numeric" | "integer" | "logical" | "character" => Self::zeros,
            _ => {
                return Err(Diagnostic::new(ErrorKind::InvalidData, format!(
                    "A data file holds values and is never run, so it cannot call `{function}()`."
                ))
                .at(start)
                .help("Compute the values in R, and pass them as a list."));
            }
        };
        let entries = self.entries()?;
        build(
            self,
            Arguments {
                entries,
                span: start,
            },
        )
    }

    /// Reads `(name = item, item, ...)`.
    fn each_item(
        &mut self,
        mut item: impl FnMut(&mut Self, Option<String>, Span) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let open = self.tokens.expect("(")?;
        while !self.tokens.is(")") {
            let start = self.tokens.span;
            let mut name = None;
            if matches!(self.tokens.kind, Kind::Name | Kind::Quoted)
                && self.tokens.following().is("=")
            {
                name = Some(self.tokens.word().into());
                self.tokens = self.tokens.following().following();
            }
            item(self, name, start)?;
            if !self.tokens.eat(",") {
                break;
            }
        }
        self.tokens.close(")", open).map(drop)
    }

    fn entries(&mut self) -> Result<Vec<Entry>, Diagnostic> {
        let mut entries = Vec::new();
        self.each_item(|reader, name, span| {
            let value = reader.value()?;
            entries.push(Entry { name, value, span });
            Ok(())
        })?;
        Ok(entries)
    }

    fn combine(&mut self) -> Result<Value, Diagnostic> {
        let (mut numbers, mut strings) = (Vec::new(), Vec::new());
        self.each_item(|reader, _, span| {
            if !reader.numbers(&mut numbers)? {
                match reader.value()? {
                    Value::Numbers(array) => numbers.extend(array.values),
                    Value::Text(more) => strings.extend(more),
                    Value::List(_) => {
                        return Err(Diagnostic::new(
                            ErrorKind::InvalidData,
                            "A vector cannot hold a list.",
                        )
                        .at(span));
                    }
                }
            }
            if !strings.is_empty() && numbers.drain(..).any(|number| !number.is_nan()) {
                return Err(Diagnostic::new(
                    ErrorKind::InvalidData,
                    "This vector mixes numbers and text.",
                )
                .at(span));
            }
            Ok(())
        })?;
        Ok(if strings.is_empty() {
            Value::Numbers(Array::vector(numbers))
        } else {
            Value::Text(strings)
        })
    }

    fn structure(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        // WinBUGS always names `.Data`, and R never does.
        let named = arguments.named(".Data");
        let by_row = named.is_some() && self.lists > 0;
        let mut array = match named.or_else(|| arguments.next()) {
            Some(Value::Numbers(array)) => array,
            Some(other) => return Ok(other),
            None => return Err(arguments.lacks(".Data")),
        };
        if let Some(dims) = arguments.named(".Dim").or_else(|| arguments.named("dim")) {
            array = arguments.shape(array.values, &arguments.as_numbers(dims, ".Dim")?, by_row)?;
        }
        if let Some(Value::Text(levels)) = arguments
            .named(".Label")
            .or_else(|| arguments.named("levels"))
        {
            array.levels = Some(levels);
        }
        // A misspelt `.Dim` must not leave a matrix as a vector.
        let misspelt =
            |name: &str| name.trim_matches('.').to_lowercase().trim_end_matches('s') == "dim";
        arguments
            .entries
            .retain(|entry| entry.name.as_deref().is_none_or(misspelt));
        arguments.finish(array)
    }

    fn matrix(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        let values = arguments.required("data")?;
        let (rows, columns) = (arguments.scalar("nrow")?, arguments.scalar("ncol")?);
        let by_row = arguments.scalar("byrow")?.is_some_and(|flag| flag != 0.0);
        let rows = rows.unwrap_or(values.len() as f64 / columns.unwrap_or(1.0));
        let columns = columns.unwrap_or(values.len() as f64 / rows);
        self.fill(arguments, values, &[rows, columns], by_row)
    }

    fn array(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        let (values, dims) = (arguments.required("data")?, arguments.required("dim")?);
        self.fill(arguments, values, &dims, false)
    }

    /// Makes an array from all of its values, or from one for every cell.
    fn fill(
        &mut self,
        mut arguments: Arguments,
        mut values: Vec<f64>,
        dims: &[f64],
        by_row: bool,
    ) -> Result<Value, Diagnostic> {
        if let [value] = values[..] {
            values = vec![value; self.expand(dims.iter().product(), arguments.span)?];
        }
        arguments.named("dimnames");
        let array = arguments.shape(values, dims, by_row)?;
        arguments.finish(array)
    }

    fn repeat(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        let values = arguments.required("x")?;
        let times = arguments.scalar("times")?.unwrap_or(1.0).trunc();
        let each = arguments.scalar("each")?.unwrap_or(1.0).trunc();
        let count = self.expand(values.len() as f64 * times * each.max(0.0), arguments.span)?;
        let repeated = (0..count).map(|i| values[i / each as usize % values.len()]);
        arguments.finish(Array::vector(repeated.collect()))
    }

    fn truncate(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        let values = arguments.required("x")?.into_iter().map(f64::trunc);
        arguments.finish(Array::vector(values.collect()))
    }

    fn flatten(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        let values = arguments.required("x")?;
        arguments.finish(Array::vector(values))
    }

    fn zeros(&mut self, mut arguments: Arguments) -> Result<Value, Diagnostic> {
        let count = self.expand(arguments.scalar("length")?.unwrap_or(0.0), arguments.span)?;
        arguments.finish(Array::vector(vec![0.0; count]))
    }
}

/// The arguments of a call that have not been used yet.
struct Arguments {
    entries: Vec<Entry>,
    span: Span,
}

impl Arguments {
    fn take(&mut self, name: Option<&str>) -> Option<Value> {
        let at = self
            .entries
            .iter()
            .position(|entry| entry.name.as_deref() == name)?;
        Some(self.entries.remove(at).value)
    }

    fn named(&mut self, name: &str) -> Option<Value> {
        self.take(Some(name))
    }

    fn next(&mut self) -> Option<Value> {
        self.take(None)
    }

    fn lacks(&self, name: &str) -> Diagnostic {
        Diagnostic::new(
            ErrorKind::InvalidData,
            format!("This call needs numbers for `{name}`."),
        )
        .at(self.span)
    }

    fn as_numbers(&self, value: Value, name: &str) -> Result<Vec<f64>, Diagnostic> {
        match value {
            Value::Numbers(array) => Ok(array.values),
            _ => Err(self.lacks(name)),
        }
    }

    fn optional(&mut self, name: &str) -> Result<Option<Vec<f64>>, Diagnostic> {
        let value = self.named(name).or_else(|| self.next());
        value.map(|value| self.as_numbers(value, name)).transpose()
    }

    fn required(&mut self, name: &str) -> Result<Vec<f64>, Diagnostic> {
        self.optional(name)?.ok_or_else(|| self.lacks(name))
    }

    fn scalar(&mut self, name: &str) -> Result<Option<f64>, Diagnostic> {
        match self.optional(name)?.as_deref() {
            None => Ok(None),
            Some(&[value]) if !value.is_nan() => Ok(Some(value)),
            Some(_) => Err(Diagnostic::new(
                ErrorKind::InvalidData,
                format!("`{name}` must be one number."),
            )
            .at(self.span)),
        }
    }

    fn shape(&self, values: Vec<f64>, dims: &[f64], by_row: bool) -> Result<Array, Diagnostic> {
        let whole = dims
            .iter()
            .all(|&extent| extent >= 0.0 && extent.fract() == 0.0);
        let cells: f64 = dims.iter().product();
        if dims.is_empty() || !whole || cells != values.len() as f64 {
            let extents: Vec<_> = dims.iter().take(20).map(f64::to_string).collect();
            return Err(Diagnostic::new(
                ErrorKind::InvalidData,
                format!(
                    "This array has {} values, which do not fit its dimensions, {}.",
                    values.len(),
                    extents.join(" x ")
                ),
            )
            .at(self.span));
        }
        let dims: Vec<usize> = dims.iter().map(|&extent| extent as usize).collect();
        let values = if by_row {
            first_index_fastest(&values, &dims)
        } else {
            values
        };
        Ok(Array::new(dims, values))
    }

    fn finish(self, array: Array) -> Result<Value, Diagnostic> {
        match self.entries.first() {
            Some(extra) => Err(Diagnostic::new(
                ErrorKind::InvalidData,
                "This argument is not understood.",
            )
            .at(extra.span)),
            None => Ok(Value::Numbers(array)),
        }
    }
}

/// Reorders values in which the last index varies fastest.
fn first_index_fastest(values: &[f64], dims: &[usize]) -> Vec<f64> {
    let dims: Vec<usize> = dims.iter().copied().filter(|&extent| extent > 1).collect();
    let source = |cell: usize| {
        let step = |(rest, at), extent| (rest / extent, at * extent + rest % extent);
        dims.iter().fold((cell, 0), step).1
    };
    (0..values.len()).map(|cell| values[source(cell)]).collect()
}
