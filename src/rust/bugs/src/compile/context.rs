//! Adds to an error the values that were involved: loop counters, and the data behind what it points at.

use super::function_table::Function;
use super::resolve::{Definition, Kind, Node};
use super::{Compiler, NO_OWNER, Progress};
use crate::diagnostic::{Context, Diagnostic, ErrorKind, Span, format_number};
use crate::network::Role;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;

const MOST_DATA_SHOWN: usize = 4;
/// How many cells may be looked at, so that an error comes soon in a model of any size.
const MOST_CELLS_VISITED: usize = 20_000_000;

/// A variable, and a cell of it.
type Place = (usize, usize);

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

    /// Whether some number is wrong, which any datum that went into it may be to blame for.
    fn is_of_a_value(&self) -> bool {
        use ErrorKind::{ImpossibleStart, Index, InvalidData, InvalidParameter};
        matches!(
            self.kind,
            ImpossibleStart | Index | InvalidData | InvalidParameter
        )
    }
}

/// A search from a relation back to data, nearest first.
#[derive(Default)]
struct Trail {
    data: Vec<Place>,
    /// The logical instances still to be read.
    pending: VecDeque<u32>,
    seen_data: FxHashSet<Place>,
    seen_instances: FxHashSet<u32>,
    visits: usize,
}

impl Compiler<'_> {
    pub(super) fn in_context(&mut self, instance: u32, mut error: Diagnostic) -> Diagnostic {
        let relation = self.relation_of(instance);
        let span = *error.span.get_or_insert(relation.span);
        if !holds(relation.span, span) || error.context == Context::Added || self.is_explaining {
            return error;
        }
        let loops = relation.loops.iter().map(|&at| &self.source.loops[at]);
        let mut values: Vec<String> = (loops.zip(self.counters_of(instance)))
            .filter(|(any, _)| any.arm.is_none())
            .map(|(any, value)| format!("{} = {value}", any.counter))
            .collect();
        self.is_explaining = true;
        let data = self.data_behind(instance, &error, span);
        self.is_explaining = false;
        let rest = if data.len() > MOST_DATA_SHOWN {
            ", among others"
        } else {
            ""
        };
        values.extend(self.oddest(data).into_iter().map(|(variable, cell)| {
            let value = format_number(self.network.cells[variable][cell].number());
            format!(
                "{} = {value}",
                self.network.variables[variable].cell_name(cell)
            )
        }));
        if !values.is_empty() {
            error.message += &format!(" Here {}{rest}.", values.join(", "));
            error.context = Context::Added;
        }
        error
    }

    fn data_behind(&mut self, instance: u32, error: &Diagnostic, span: Span) -> Vec<Place> {
        let (mut trail, goes_deep) = (Trail::default(), error.is_of_a_value());
        let target = &self.relation_of(instance).target;
        trail.seen_instances.insert(instance);
        self.enter(instance);
        if goes_deep && holds(span, target.span) {
            // An observation may itself be a transform of data.
            let cells = self.cells_read(target).into_iter();
            trail
                .pending
                .extend(cells.filter_map(|cell| self.transforms.get(&(target.variable, cell))));
        }
        let mut next = Some(instance);
        while let Some(current) = next.filter(|_| trail.visits < MOST_CELLS_VISITED) {
            self.enter(current);
            let definition = &self.relation_of(current).definition;
            let bounds = definition.stochastic().and_then(|it| it.bounds.as_ref());
            let bounds = bounds.iter().flat_map(|bounds| bounds.1.iter().flatten());
            let mut nodes: Vec<&Node> = definition.nodes().iter().chain(bounds).rev().collect();
            while let Some(node) = nodes.pop() {
                match &node.kind {
                    Kind::Number(_) | Kind::Counter(_) => {}
                    Kind::Call(Function::Dim | Function::Length, _) => {}
                    Kind::Call(_, operands) => nodes.extend(operands.iter().rev()),
                    Kind::Sum(terms) => nodes.extend(terms.iter().rev().map(|term| &term.1)),
                    Kind::Read(access) if current == instance && !holds(span, node.span) => {
                        nodes.extend(access.indices.iter().flatten().rev());
                    }
                    Kind::Read(access) => {
                        let is_named = error.context == Context::NamesSubject && node.span == span;
                        let cells = self.cells_read(access);
                        let is_shown = !is_named && (goes_deep || cells.len() == 1);
                        for cell in cells {
                            self.visit(&mut trail, (access.variable, cell), is_shown);
                        }
                    }
                }
            }
            next = trail.pending.pop_front().filter(|_| goes_deep);
        }
        trail.data
    }

    fn visit(&self, trail: &mut Trail, place @ (variable, cell): Place, is_shown: bool) {
        trail.visits += 1;
        let table = &self.tables[variable];
        let owner = self
            .transforms
            .get(&place)
            .or(table.owners.get(cell))
            .copied();
        let formula = owner.filter(|&owner| {
            owner != NO_OWNER
                && self.instances[owner as usize].progress == Progress::Done
                && matches!(self.relation_of(owner).definition, Definition::Logical(_))
        });
        if let Some(formula) = formula {
            if trail.seen_instances.insert(formula) {
                trail.pending.push_back(formula);
            }
        } else if is_shown
            && matches!(
                self.network.variables[variable].roles[cell],
                Role::Constant | Role::Observed
            )
            && trail.seen_data.insert(place)
        {
            trail.data.push(place);
        }
    }

    /// Of too many, those whose sign is rarest in their variable: the one zero, or the one negative.
    fn oddest(&self, data: Vec<Place>) -> Vec<Place> {
        let sign = |value: f64| match value {
            _ if !value.is_finite() => 0,
            0.0 => 1,
            ..0.0 => 2,
            _ => 3,
        };
        let mut tallies = FxHashMap::default();
        let mut share = |(variable, cell): Place| {
            let cells = &self.network.cells[variable];
            let tally = tallies.entry(variable).or_insert_with(|| {
                let mut tally = [0.0; 4];
                cells
                    .iter()
                    .for_each(|own| tally[sign(own.number())] += 1.0);
                tally
            });
            let own = sign(cells[cell].number());
            (tally[own] / cells.len() as f64, own)
        };
        let mut ranked: Vec<_> = (data.iter().enumerate())
            .map(|(at, &place)| (share(place), at))
            .collect();
        ranked.sort_by(|(a, _), (b, _)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        ranked.truncate(MOST_DATA_SHOWN);
        ranked.sort_by_key(|entry| entry.1);
        ranked.into_iter().map(|entry| data[entry.1]).collect()
    }
}
