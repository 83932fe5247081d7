//! Unrolls a variable's relations, finds its extents, and gives each cell the relation that defines it.

use super::function_table::Function;
use super::limits::{MAX_CELLS, MAX_RELATIONS, MAX_WAITING, past_limit};
use super::resolve::{Definition, Kind, Loop, Node, Relation};
use super::value::{describe_shape, same_shape, squeezed, without_ones};
use super::{Compiler, Instance, NO_OWNER, Progress, advice};
use crate::algebra::Scalar;
use crate::diagnostic::{Diagnostic, ErrorKind, Span, nearest};
use crate::law::{Form, Shape};
use crate::network::Role;

type Outcome<T> = Result<T, Diagnostic>;

enum Counts {
    Range(std::ops::RangeInclusive<i32>),
    List(Vec<i32>),
}

impl Counts {
    fn len(&self) -> usize {
        match self {
            Self::Range(range) => {
                (i64::from(*range.end()) - i64::from(*range.start()) + 1).max(0) as usize
            }
            Self::List(list) => list.len(),
        }
    }

    fn get(&self, at: usize) -> i32 {
        match self {
            Self::Range(range) => range.start().wrapping_add(at as i32),
            Self::List(list) => list[at],
        }
    }
}

impl Compiler<'_> {
    /// Declares a variable unless that is done. `wanted_at` is where it is being read.
    pub(super) fn declare(&mut self, variable: usize, wanted_at: Option<Span>) -> Outcome<()> {
        let (name, table) = (&self.source.names[variable], &self.tables[variable]);
        let located = |error: Diagnostic| Diagnostic {
            span: wanted_at,
            ..error
        };
        match table.progress {
            Progress::Done => return Ok(()),
            Progress::Open if !self.network.variables[variable].dims.is_empty() => return Ok(()),
            Progress::Open => return Err(located(self.circular_extent(variable))),
            Progress::Fresh
                if table.data.is_none()
                    && self.source.definitions[variable].is_empty()
                    && !self.source.declared.contains_key(&variable) =>
            {
                return Err(located(self.unknown_variable(name)));
            }
            Progress::Fresh if self.declaring.len() == MAX_WAITING => {
                return Err(located(Diagnostic::new(
                    ErrorKind::Limit,
                    format!(
                        "The size of `{name}` ends a chain of more than {MAX_WAITING} sizes that depend on one another."
                    ),
                )));
            }
            Progress::Fresh => {}
        }
        self.tables[variable].progress = Progress::Open;
        self.declaring.push(variable);
        let outer = std::mem::take(&mut self.counters);
        let given = self.given_dims(variable)?;
        if let Some(dims) = given.clone() {
            self.allocate(variable, dims)?;
        }
        for &relation in &self.source.definitions[variable] {
            self.unroll(relation)?;
        }
        if given.is_none() {
            let dims = self.infer_dims(variable)?;
            self.allocate(variable, dims)?;
        }
        self.assign_owners(variable)?;
        self.counters = outer;
        self.declaring.pop();
        self.tables[variable].progress = Progress::Done;
        Ok(())
    }

    pub(super) fn circular_extent(&self, variable: usize) -> Diagnostic {
        let circle = self
            .declaring
            .iter()
            .skip_while(|&&at| at != variable)
            .chain([&variable]);
        let names: Vec<String> = circle
            .map(|&at| format!("`{}`", self.source.names[at]))
            .collect();
        Diagnostic::new(ErrorKind::Cycle, format!("The model has a cycle: {}.", names.join(" needs ")))
            .help("Relations are definitions, not assignments made in order, so no node may depend on itself. Nor may the loop ranges and indices that set its size.")
    }

    fn unknown_variable(&self, name: &str) -> Diagnostic {
        let error = Diagnostic::new(
            ErrorKind::UnknownName,
            format!("`{name}` is neither defined in the model nor given in the data."),
        );
        let defined = self
            .source
            .names
            .iter()
            .zip(&self.source.definitions)
            .filter(|entry| !entry.1.is_empty());
        let known = defined
            .map(|entry| entry.0)
            .chain(self.data.keys())
            .map(String::as_str);
        if let Some(help) = advice::for_variable(name) {
            return error.help(help);
        }
        match nearest(name, known) {
            _ if self.source.loops.iter().any(|any| any.counter == name) => error.help(format!(
                "`{name}` counts a loop, but this is outside it. Check the braces."
            )),
            Some(near) => error.help(format!("Did you mean `{near}`?")),
            None => error.help("Add it to `data`, or give it a prior."),
        }
    }

    fn given_dims(&mut self, variable: usize) -> Outcome<Option<Vec<usize>>> {
        let (source, data) = (self.source, self.tables[variable].data);
        let Some((nodes, span)) = source.declared.get(&variable) else {
            return Ok(data.map(|array| array.dims.clone()));
        };
        let mut dims = Vec::new();
        for node in nodes {
            dims.push(
                self.settle(|compiler| compiler.fixed_number(node, "An extent"))?
                    .max(0) as usize,
            );
        }
        dims.resize(dims.len().max(1), 1);
        match data {
            Some(array) if !same_shape(&array.dims, &dims) => Err(Diagnostic::new(
                ErrorKind::Shape,
                format!(
                    "`{}` is declared as {}, but in the data it is {}.",
                    source.names[variable],
                    describe_shape(&dims),
                    describe_shape(&array.dims)
                ),
            )
            .at(*span)),
            _ => Ok(Some(dims)),
        }
    }

    fn allocate(&mut self, variable: usize, dims: Vec<usize>) -> Outcome<()> {
        let size = dims
            .iter()
            .fold(1usize, |size, &extent| size.saturating_mul(extent));
        let (name, first) = (
            &self.source.names[variable],
            self.source.definitions[variable].first(),
        );
        self.cell_count = self.cell_count.saturating_add(size);
        if self.cell_count > MAX_CELLS {
            let message = format!(
                "`{name}` is {}, which takes the model past its limit of {MAX_CELLS} cells.",
                describe_shape(&dims)
            );
            let span = first.map(|&relation| self.source.relations[relation].target.span);
            return Err(Diagnostic {
                span,
                ..Diagnostic::new(ErrorKind::Limit, message)
            });
        }
        let cells: Vec<Scalar> = match self.tables[variable].data {
            Some(array) if array.values.len() != size => {
                return Err(Diagnostic::new(
                    ErrorKind::Shape,
                    format!(
                        "`{name}` has {} values, but is {}.",
                        array.values.len(),
                        describe_shape(&dims)
                    ),
                ));
            }
            Some(array) => array.values.iter().map(|&value| value.into()).collect(),
            None => vec![Scalar::NAN; size],
        };
        let role = |&cell: &Scalar| {
            if cell == Scalar::NAN {
                Role::Undefined
            } else {
                Role::Constant
            }
        };
        self.network.variables[variable].roles = cells.iter().map(role).collect();
        self.network.variables[variable].dims = dims;
        self.network.cells[variable] = cells;
        self.tables[variable].owners = vec![NO_OWNER; if first.is_some() { size } else { 0 }];
        Ok(())
    }

    fn counts(
        &mut self,
        Loop {
            values: node, arm, ..
        }: &Loop,
    ) -> Outcome<Counts> {
        if let Some(wanted) = *arm {
            let runs = self.settle(|compiler| compiler.decide(node))? == wanted;
            return Ok(Counts::Range(1..=i32::from(runs)));
        }
        self.settle(|compiler| match &node.kind {
            Kind::Call(Function::Range, ends) => {
                let [from, to] =
                    [0, 1].map(|end| compiler.fixed_number(&ends[end], "A loop's limit"));
                Ok(Counts::Range(from?..=to?))
            }
            _ => Ok(Counts::List(
                compiler.fixed_numbers(node, "A loop's counter")?,
            )),
        })
    }

    /// How many times the loops run their body, without running them where the data allow.
    fn count_passes(&mut self, loops: &[usize]) -> Outcome<usize> {
        let Some((&first, inner)) = loops.split_first() else {
            return Ok(1);
        };
        let (source, depth) = (self.source, self.counters.len());
        let counts = self.counts(&source.loops[first])?;
        let is_ragged = inner
            .iter()
            .any(|&at| source.loops[at].values.counters >> depth & 1 == 1);
        let (visits, each) = if is_ragged && counts.len() <= MAX_RELATIONS {
            (counts.len(), 1)
        } else {
            (counts.len().min(1), counts.len())
        };
        let mut passes = 0usize;
        for at in 0..visits {
            self.counters.push(counts.get(at));
            passes = passes.saturating_add(self.count_passes(inner)?.max(1).saturating_mul(each));
            self.counters.pop();
            if passes > MAX_RELATIONS {
                break;
            }
        }
        Ok(passes)
    }

    fn unroll(&mut self, position: usize) -> Outcome<()> {
        let relation = &self.source.relations[position];
        self.counters.clear();
        let passes = self.count_passes(&relation.loops)?;
        if passes.saturating_add(self.instances.len()) > MAX_RELATIONS {
            return Err(past_limit(MAX_RELATIONS, "relations")
                .at(relation.span)
                .help("Check the limits of its loops."));
        }
        let work = passes.saturating_mul(relation.size);
        self.spend(work).map_err(|error| error.at(relation.span))?;
        // A loop's limits may declare other variables, so the instances join the shared list at the end.
        let (mut counters, mut count) = (Vec::new(), 0);
        self.list_counters(&relation.loops, &mut counters, &mut count)?;
        let (start, stored) = (self.instances.len() as u32, self.stored_counters.len());
        self.stored_counters.append(&mut counters);
        self.instances.extend((0..count).map(|at| Instance {
            relation: position as u32,
            counters: (stored + at * relation.loops.len()) as u32,
            progress: Progress::Fresh,
        }));
        self.unrolled[position] = start..self.instances.len() as u32;
        Ok(())
    }

    fn list_counters(
        &mut self,
        loops: &[usize],
        list: &mut Vec<i32>,
        count: &mut usize,
    ) -> Outcome<()> {
        let Some((&first, inner)) = loops.split_first() else {
            list.extend_from_slice(&self.counters);
            *count += 1;
            return Ok(());
        };
        let counts = self.counts(&self.source.loops[first])?;
        for at in 0..counts.len() {
            self.counters.push(counts.get(at));
            self.list_counters(inner, list, count)?;
            self.counters.pop();
        }
        Ok(())
    }

    /// The largest index on the left in each dimension; where all are blank, the shape on the right.
    fn infer_dims(&mut self, variable: usize) -> Outcome<Vec<usize>> {
        let source = self.source;
        // The arms of an `if` may give a variable different shapes.
        let mut live = source.definitions[variable].clone();
        live.retain(|&at| !self.is_switched_off(at));
        let relations = || live.iter().map(|&at| (at, &source.relations[at]));
        let rank = relations()
            .map(|(_, relation)| relation.target.indices.len())
            .max()
            .unwrap_or(0);
        let (mut dims, mut blank) = (vec![0; rank], None);
        for (position, relation) in relations() {
            for instance in self.unrolled[position].clone() {
                self.enter(instance);
                let indices = &relation.target.indices;
                if indices.is_empty() || indices.iter().any(Option::is_none) {
                    blank = blank.or(Some((instance, relation)));
                }
                for (extent, index) in dims.iter_mut().zip(indices) {
                    let Some(index) = index else { continue };
                    let largest = self.settle(|compiler| compiler.largest_index(index));
                    *extent =
                        (*extent).max(largest.map_err(|error| self.in_context(instance, error))?);
                }
            }
        }
        let Some((instance, relation)) = blank.filter(|_| rank == 0 || dims.contains(&0)) else {
            return Ok(if rank == 0 { vec![0] } else { dims });
        };
        self.enter(instance);
        let shape = self
            .shape_on_right(relation)
            .map_err(|error| self.in_context(instance, error))?;
        if rank == 0 {
            return Ok(shape);
        }
        let mut extents = squeezed(&shape);
        for (extent, index) in dims.iter_mut().zip(&relation.target.indices) {
            let found = Node::spans(index).then(|| extents.next().unwrap_or(1));
            if *extent == 0 {
                *extent = found.unwrap_or(1);
            }
        }
        Ok(dims)
    }

    fn shape_on_right(&mut self, relation: &Relation) -> Outcome<Vec<usize>> {
        let (node, law) = match &relation.definition {
            Definition::Logical(node) => (node, None),
            Definition::Stochastic(stochastic) if stochastic.is_elementwise => {
                (&stochastic.arguments[0], None)
            }
            Definition::Stochastic(stochastic) => {
                let (law, forms) = (stochastic.law, stochastic.law.parameters.iter());
                let mut arguments = stochastic.arguments.iter().zip(forms.map(|own| own.form));
                match arguments.find(|argument| argument.1 != Form::Single) {
                    Some((node, form)) if !law.is_scalar() => (node, Some((law, form))),
                    _ => return Ok(vec![1]),
                }
            }
        };
        let dims = if law.is_some_and(|law| law.1 == Form::Order) {
            let order = self.settle(|compiler| compiler.fixed_number(node, "The order"))?;
            vec![order.max(1) as usize]
        } else {
            without_ones(&self.settle(|compiler| compiler.shape_of(node))?)
        };
        Ok(match law {
            Some((law, form)) if law.shape == Shape::Matrix && form != Form::Matrix => {
                vec![dims[0]; 2]
            }
            _ => dims,
        })
    }

    fn assign_owners(&mut self, variable: usize) -> Outcome<()> {
        let mut cells = Vec::new();
        for &position in &self.source.definitions[variable] {
            let target = &self.source.relations[position].target;
            for instance in self.unrolled[position].clone() {
                self.enter(instance);
                let found = self.settle(|compiler| compiler.target_cells(target, &mut cells));
                found.map_err(|error| self.in_context(instance, error))?;
                for &cell in &cells {
                    self.assign_owner(variable, cell, instance)?;
                }
            }
        }
        Ok(())
    }

    fn assign_owner(&mut self, variable: usize, cell: usize, instance: u32) -> Outcome<()> {
        let earlier = std::mem::replace(&mut self.tables[variable].owners[cell], instance);
        if earlier == NO_OWNER {
            return Ok(());
        }
        let is_logical =
            |at: u32| matches!(self.relation_of(at).definition, Definition::Logical(_));
        let (logical, stochastic) = if is_logical(earlier) {
            (earlier, instance)
        } else {
            (instance, earlier)
        };
        if is_logical(logical)
            && !is_logical(stochastic)
            && self.transforms.insert((variable, cell), logical).is_none()
        {
            self.tables[variable].owners[cell] = stochastic;
            return Ok(());
        }
        Err(self.defined_twice(variable, cell, earlier, instance))
    }

    pub(super) fn defined_twice(
        &self,
        variable: usize,
        cell: usize,
        earlier: u32,
        later: u32,
    ) -> Diagnostic {
        let name = self.network.variables[variable].cell_name(cell);
        let (first, second) = (self.relation_of(earlier), self.relation_of(later));
        let error = Diagnostic::new(
            ErrorKind::Redefinition,
            format!("`{name}` is defined more than once."),
        )
        .at(second.target.span);
        if !std::ptr::eq(first, second) {
            return error.also(first.target.span, "It is also defined here:");
        }
        let mut passes = second.loops.iter().zip(
            self.counters_of(earlier)
                .iter()
                .zip(self.counters_of(later)),
        );
        match passes.find(|(_, (a, b))| a != b).map(|(&at, _)| &self.source.loops[at].counter) {
            Some(counter) => error.help(format!(
                "Every pass of the loop over `{counter}` defines it again. Index it by `{counter}`, or move it out of the loop."
            )),
            None => error.help("The same index is repeated on the left."),
        }
    }
}
