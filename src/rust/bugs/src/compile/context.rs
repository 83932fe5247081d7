//! Adds to an error the values that were involved: loop counters, and the data that it points at.

use super::Compiler;
use super::resolve::{Access, Kind, Node};
use super::value::whole_number;
use crate::diagnostic::format_number;
use crate::diagnostic::{Context, Diagnostic, Span};

const MOST_DATA_SHOWN: usize = 4;

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Diagnostic {
    /// Points at a node that the message calls what [`Compiler::describe`] does.
    pub(super) fn about(mut self, node: &Node) -> Self {
        if matches!(node.kind, Kind::Read(_)) {
            self.context = Context::NamesSubject;
        }
        self.at(node.span)
    }
}

impl Compiler<'_> {
    pub(super) fn in_context(&self, instance: u32, mut error: Diagnostic) -> Diagnostic {
        let (relation, counters) = (self.relation_of(instance), self.counters_of(instance));
        let span = *error.span.get_or_insert(relation.span);
        if !holds(relation.span, span) || error.context == Context::Added {
            return error;
        }
        let loops = relation.loops.iter().zip(counters);
        let mut values: Vec<String> = loops
            .map(|(&at, value)| format!("{} = {value}", self.source.loops[at].counter))
            .collect();
        let bounds = relation
            .definition
            .stochastic()
            .and_then(|it| it.bounds.as_ref());
        let bounds = bounds.iter().flat_map(|bounds| bounds.1.iter().flatten());
        let mut pending: Vec<&Node> = relation
            .definition
            .nodes()
            .iter()
            .chain(bounds)
            .rev()
            .collect();
        let most = values.len() + MOST_DATA_SHOWN;
        while let Some(node) = pending.pop().filter(|_| values.len() < most) {
            match &node.kind {
                Kind::Number(_) | Kind::Counter(_) => {}
                Kind::Call(_, operands) => pending.extend(operands.iter().rev()),
                Kind::Sum(terms) => pending.extend(terms.iter().rev().map(|term| &term.1)),
                Kind::Read(access) => {
                    let found = self
                        .datum(access, counters)
                        .filter(|_| holds(span, node.span));
                    let Some((cell, value)) = found else { continue };
                    let name = self.network.variables[access.variable].cell_name(cell);
                    let shown = format!("{name} = {}", format_number(value));
                    let is_named = error.context == Context::NamesSubject && node.span == span;
                    if !is_named && !values.contains(&shown) {
                        values.push(shown);
                    }
                }
            }
        }
        if !values.is_empty() {
            error.message += &format!(" Here {}.", values.join(", "));
            error.context = Context::Added;
        }
        error
    }

    /// The cell and value of a plain read of data. The compiler has failed, so nothing is evaluated.
    fn datum(&self, access: &Access, counters: &[i32]) -> Option<(usize, f64)> {
        let values = &self.tables[access.variable].data?.values;
        let dims = &self.network.variables[access.variable].dims;
        let is_scalar = access.indices.is_empty() && values.len() == 1;
        if dims.is_empty() || (access.indices.len() != dims.len() && !is_scalar) {
            return None;
        }
        let mut cell = 0;
        for (index, &extent) in access.indices.iter().zip(dims).rev() {
            let number = whole_number(self.plain_index(index.as_ref()?, counters)?)?;
            let at = usize::try_from(number).ok()?.checked_sub(1);
            cell = cell * extent + at.filter(|&at| at < extent)?;
        }
        Some((cell, *values.get(cell)?)).filter(|found| !found.1.is_nan())
    }

    fn plain_index(&self, node: &Node, counters: &[i32]) -> Option<f64> {
        match &node.kind {
            Kind::Number(value) => Some(*value),
            Kind::Counter(depth) => counters.get(*depth).map(|&value| value.into()),
            Kind::Read(access) => Some(self.datum(access, counters)?.1),
            Kind::Sum(terms) => terms.iter().try_fold(0.0, |sum, (subtracts, term)| {
                let value = self.plain_index(term, counters)?;
                Some(if *subtracts { sum - value } else { sum + value })
            }),
            Kind::Call(..) => None,
        }
    }
}
