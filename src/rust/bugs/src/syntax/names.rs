//! The variables that a model's text mentions.

use super::tree::{Definition, Expr, ExprKind, Name, Program, Reference, Statement};
use std::collections::BTreeMap;

/// Every variable that the program declares, defines or uses. Loop counters are not variables.
///
/// They come in the order of their first mention.
pub fn variable_names(program: &Program) -> Vec<&str> {
    let mut walk = Walk::default();
    for declaration in &program.declarations {
        walk.mention(&declaration.name);
        declaration
            .dims
            .iter()
            .for_each(|extent| walk.expression(extent));
    }
    walk.statements(&program.data_block);
    walk.statements(&program.model);
    let mut names: Vec<&str> = walk.names.keys().copied().collect();
    names.sort_by_key(|name| walk.names[name]);
    names
}

#[derive(Default)]
struct Walk<'a> {
    /// Where in the text each first stands.
    names: BTreeMap<&'a str, u32>,
    counters: Vec<&'a str>,
}

impl<'a> Walk<'a> {
    fn mention(&mut self, name: &'a Name) {
        let first = self.names.entry(&name.text).or_insert(u32::MAX);
        *first = name.span.start.min(*first);
    }

    fn statements(&mut self, statements: &'a [Statement]) {
        for statement in statements {
            match statement {
                Statement::Loop {
                    counter,
                    values,
                    body,
                } => {
                    self.expression(values);
                    self.counters.push(&counter.text);
                    self.statements(body);
                    self.counters.pop();
                }
                Statement::Branch {
                    condition,
                    then,
                    otherwise,
                } => {
                    self.expression(condition);
                    self.statements(then);
                    self.statements(otherwise);
                }
                Statement::Relation(relation) => {
                    self.reference(&relation.target);
                    self.definition(&relation.definition);
                }
            }
        }
    }

    fn definition(&mut self, definition: &'a Definition) {
        match definition {
            Definition::Logical { value, .. } => self.expression(value),
            Definition::Stochastic {
                arguments, bounds, ..
            } => {
                let bounds = bounds
                    .iter()
                    .flat_map(|bounds| bounds.lower.iter().chain(&bounds.upper));
                arguments
                    .iter()
                    .chain(bounds)
                    .for_each(|part| self.expression(part));
            }
        }
    }

    fn reference(&mut self, reference: &'a Reference) {
        if !self.counters.contains(&reference.name.text.as_str()) {
            self.mention(&reference.name);
        }
        reference
            .indices
            .iter()
            .flatten()
            .for_each(|index| self.expression(index));
    }

    fn expression(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Number(_) => {}
            ExprKind::Variable(reference) => self.reference(reference),
            ExprKind::Call { arguments, .. } => {
                arguments.iter().for_each(|part| self.expression(part))
            }
            ExprKind::Negate(inner) | ExprKind::Not(inner) => self.expression(inner),
            ExprKind::Sum(terms) => terms.iter().for_each(|(_, term)| self.expression(term)),
            ExprKind::Binary(_, left, right) => {
                self.expression(left);
                self.expression(right);
            }
        }
    }
}
