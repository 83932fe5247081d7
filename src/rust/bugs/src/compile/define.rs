//! Evaluates relations, each after those that it needs, and finds cycles.

use super::resolve::{Definition, Relation};
use super::value::{Value, describe_shape, same_shape};
use super::{Attempt, Compiler, Halt, Progress};
use crate::algebra::Scalar;
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::network::Role;

const LONGEST_CYCLE_SHOWN: usize = 12;

/// The cells on the left of the instance at hand.
#[derive(Default)]
pub(super) struct Target {
    pub variable: usize,
    pub cells: Vec<usize>,
    /// Empty for a single cell.
    pub dims: Vec<usize>,
}

impl<'a> Compiler<'a> {
    pub(super) fn relation_of(&self, instance: u32) -> &'a Relation {
        &self.source.relations[self.instances[instance as usize].relation as usize]
    }

    pub(super) fn counters_of(&self, instance: u32) -> &[i32] {
        let start = self.instances[instance as usize].counters as usize;
        &self.stored_counters[start..][..self.relation_of(instance).loops.len()]
    }

    /// Makes this the instance at hand.
    pub(super) fn enter(&mut self, instance: u32) {
        let mut counters = std::mem::take(&mut self.counters);
        counters.clear();
        counters.extend_from_slice(self.counters_of(instance));
        self.counters = counters;
    }

    /// Repeats an evaluation until all that it needs has been defined.
    pub(super) fn settle<T>(
        &mut self,
        mut attempt: impl FnMut(&mut Self) -> Attempt<T>,
    ) -> Result<T, Diagnostic> {
        let waiting = self.needed.len();
        loop {
            match attempt(self) {
                Ok(value) => return Ok(value),
                Err(Halt::Error(error)) => return Err(*error),
                Err(Halt::Waiting) => {
                    let counters = self.counters.clone();
                    for instance in self.needed.split_off(waiting) {
                        self.define(instance)?;
                    }
                    self.counters = counters;
                }
            }
        }
    }

    /// Keeps its own stack, since a chain of relations can be as long as the data.
    pub(super) fn define(&mut self, first: u32) -> Result<(), Diagnostic> {
        if self.instances[first as usize].progress == Progress::Open {
            return Err(self.cycle(&[first]));
        }
        let (waiting, mut pending, mut next) = (self.needed.len(), Vec::new(), Some(first));
        while let Some(instance) = next {
            if self.instances[instance as usize].progress != Progress::Done {
                self.instances[instance as usize].progress = Progress::Open;
                match self.attempt(instance) {
                    Ok(()) => self.instances[instance as usize].progress = Progress::Done,
                    Err(Halt::Error(error)) => return Err(self.in_context(instance, *error)),
                    Err(Halt::Waiting) => {
                        pending.push(instance);
                        let is_open =
                            |at: &&u32| self.instances[**at as usize].progress == Progress::Open;
                        if let Some(again) = self.needed[waiting..].iter().find(is_open) {
                            let from = pending.iter().rposition(|at| at == again).unwrap_or(0);
                            let path: Vec<u32> =
                                pending[from..].iter().filter(is_open).copied().collect();
                            return Err(self.cycle(&path));
                        }
                        pending.extend(self.needed.drain(waiting..).rev());
                    }
                }
            }
            next = pending.pop();
        }
        Ok(())
    }

    fn cycle(&mut self, path: &[u32]) -> Diagnostic {
        let shown = &path[..path.len().min(LONGEST_CYCLE_SHOWN)];
        let mut names: Vec<String> = shown
            .iter()
            .map(|&instance| self.target_name(instance))
            .collect();
        if shown.len() < path.len() {
            names.push(format!("{} more", path.len() - shown.len()));
        }
        let message = format!(
            "The model has a cycle: {} needs {}.",
            names.join(" needs "),
            names[0]
        );
        let error = Diagnostic::new(ErrorKind::Cycle, message).at(self.relation_of(path[0]).span);
        let is_observation = |&at: &u32| {
            let relation = self.relation_of(at);
            relation.definition.stochastic().is_some()
                && self.tables[relation.target.variable].data.is_some()
        };
        let help = if path.iter().any(is_observation) {
            "Observations count as nodes too. Compute a summary of them, such as `mean(y)`, in R or in a `data` block."
        } else {
            "No node may depend on itself. Relations are definitions, not assignments made in order."
        };
        let others = shown.iter().zip(&names).skip(1).take(4);
        others
            .fold(error, |error, (&at, name)| {
                error.also(
                    self.relation_of(at).span,
                    format!("{name} is defined here:"),
                )
            })
            .help(help)
    }

    fn target_name(&mut self, instance: u32) -> String {
        self.enter(instance);
        format!(
            "`{}`",
            self.describe_access(&self.relation_of(instance).target)
        )
    }

    fn attempt(&mut self, instance: u32) -> Attempt<()> {
        self.enter(instance);
        let relation = self.relation_of(instance);
        let mut target = std::mem::take(&mut self.target);
        target.variable = relation.target.variable;
        target.dims = self.target_cells(&relation.target, &mut target.cells)?;
        match &relation.definition {
            Definition::Logical(node) => {
                let value = self.evaluate(node)?;
                self.define_logical(&target, &value)?;
            }
            Definition::Stochastic(stochastic) => {
                self.define_stochastic(instance, &target, stochastic)?
            }
        }
        self.target = target;
        self.check_size(0)
    }

    pub(super) fn check_shape(&self, target: &Target, dims: &[usize]) -> Attempt<()> {
        if same_shape(&target.dims, dims) {
            return Ok(());
        }
        let name = &self.source.names[target.variable];
        let (left, right) = (describe_shape(&target.dims), describe_shape(dims));
        let error = Diagnostic::new(
            ErrorKind::Shape,
            format!("The left side, in `{name}`, is {left}, but the right side is {right}."),
        );
        Err(error.help("An index may be missing, or a loop.").into())
    }

    pub(super) fn define_logical(&mut self, target: &Target, value: &Value) -> Attempt<()> {
        self.check_shape(target, value.dims())?;
        let (variable, cells) = (
            &mut self.network.variables[target.variable],
            &mut self.network.cells[target.variable],
        );
        for (&cell, &item) in target.cells.iter().zip(value.items()) {
            if self.skips_transforms && self.transforms.contains_key(&(target.variable, cell)) {
                continue;
            }
            if cells[cell] != Scalar::NAN && cells[cell] != item {
                let (name, given) = (
                    variable.cell_name(cell),
                    format_number(cells[cell].number()),
                );
                return Err(Diagnostic::new(ErrorKind::Redefinition, format!("`{name}` is defined with `<-`, but the data give it the value {given}."))
                    .help("Only a node defined with `~` can be observed. Leave it out of the data, or make it NA there.")
                    .into());
            }
            (cells[cell], variable.roles[cell]) = (item, Role::Logical);
        }
        Ok(())
    }
}
