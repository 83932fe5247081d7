//! Adds to an error the values that were involved: loop counters, and the data behind what it points at.

use super::function_table::Function;
use super::resolve::{Access, Definition, Kind, Node, Relation};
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

/// The reads on the right of a relation that lie within `span`, and whose values matter.
fn reads(relation: &Relation, span: Span) -> Vec<(&Access, Span)> {
    let definition = &relation.definition;
    let bounds = definition.stochastic().and_then(|it| it.bounds.as_ref());
    let bounds = bounds.iter().flat_map(|bounds| bounds.1.iter().flatten());
    let mut nodes: Vec<&Node> = definition.nodes().iter().chain(bounds).rev().collect();
    let mut found = Vec::new();
    while let Some(node) = nodes.pop() {
        match &node.kind {
            Kind::Number(_) | Kind::Counter(_) => {}
            Kind::Call(Function::Dim | Function::Length, _) => {}
            Kind::Call(_, operands) => nodes.extend(operands.iter().rev()),
            Kind::Sum(terms) => nodes.extend(terms.iter().rev().map(|term| &term.1)),
            Kind::Read(access) if holds(span, node.span) => found.push((access, node.span)),
            Kind::Read(access) => nodes.extend(access.indices.iter().flatten().rev()),
        }
    }
    found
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
    /// The cells that the message names itself.
    subject: Vec<Place>,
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
        let trail = self.trail_from(instance, &error, span);
        self.is_explaining = false;
        let named = [self.oddest(&trail.subject), self.oddest(&trail.data)].concat();
        let by_name = |(variable, cell): Place| (self.source.names[variable].clone(), cell);
        if error.is_of_a_value() {
            error.data = named.into_iter().map(by_name).collect();
        }
        values.extend(self.list_data(&trail.data));
        if !values.is_empty() {
            error.message += &format!(" Here {}.", values.join(", "));
            error.context = Context::Added;
        }
        error
    }

    pub(super) fn blame_factor(&mut self, error: &Diagnostic) -> Option<Diagnostic> {
        let factor = self.network.factors.list[error.factor? as usize];
        let owner = self.tables[factor.variable as usize].owners[factor.cells[0] as usize];
        Some(self.in_context(owner, error.clone()))
    }

    /// Adds what this data block computed the error's data from, if it computed any of them.
    pub(super) fn blame_sources(&mut self, error: &Diagnostic) -> Option<Diagnostic> {
        let mut trail = Trail::default();
        for (name, cell) in &error.data {
            let variable = self
                .network
                .find(name)
                .filter(|&at| *cell < self.network.cells[at].len());
            if let Some(variable) = variable {
                self.visit(&mut trail, (variable, *cell), false);
            }
        }
        self.follow(&mut trail);
        let (sources, mut error) = (self.list_data(&trail.data)?, error.clone());
        error.message += &format!(" The data block starts from {sources}.");
        Some(error)
    }

    fn list_data(&self, data: &[Place]) -> Option<String> {
        let show = |(variable, cell): Place| {
            let value = format_number(self.network.cells[variable][cell].number());
            format!(
                "{} = {value}",
                self.network.variables[variable].cell_name(cell)
            )
        };
        let mut shown: Vec<String> = self.oddest(data).into_iter().map(show).collect();
        shown.extend((data.len() > shown.len()).then(|| "among others".into()));
        (!shown.is_empty()).then(|| shown.join(", "))
    }

    fn trail_from(&mut self, instance: u32, error: &Diagnostic, span: Span) -> Trail {
        let (mut trail, goes_deep) = (Trail::default(), error.is_of_a_value());
        let relation = self.relation_of(instance);
        trail.seen_instances.insert(instance);
        self.enter(instance);
        let target = &relation.target;
        if holds(span, target.span) {
            // An observation may itself have been computed from data.
            for cell in self.cells_read(target) {
                trail.subject.push((target.variable, cell));
                trail
                    .pending
                    .extend(self.transforms.get(&(target.variable, cell)));
            }
        }
        for (access, at) in reads(relation, span) {
            let is_named = error.context == Context::NamesSubject && at == span;
            let cells = self.cells_read(access);
            let is_shown = !is_named && (goes_deep || cells.len() == 1);
            for place in cells.into_iter().map(|cell| (access.variable, cell)) {
                trail.subject.extend(is_named.then_some(place));
                self.visit(&mut trail, place, is_shown);
            }
        }
        if goes_deep {
            self.follow(&mut trail);
        }
        trail
    }

    fn follow(&mut self, trail: &mut Trail) {
        while let Some(instance) = trail.pending.pop_front()
            && trail.visits < MOST_CELLS_VISITED
        {
            self.enter(instance);
            let relation = self.relation_of(instance);
            for (access, _) in reads(relation, relation.span) {
                for cell in self.cells_read(access) {
                    self.visit(trail, (access.variable, cell), true);
                }
            }
        }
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
    fn oddest(&self, data: &[Place]) -> Vec<Place> {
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
