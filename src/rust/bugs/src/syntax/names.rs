//! The variables that a model's text mentions.

use super::tree::{Definition, Expr, ExprKind, Program, Reference, Statement};
use std::collections::BTreeSet;

/// Every variable that the program declares, defines or uses. Loop counters are not variables.
pub fn variable_names(program: &Program) -> BTreeSet<&str> {
    let mut walk = Walk::default();
    for declaration in &program.declarations {
        walk.names.insert(&declaration.name.text);
        declaration
            .dims
            .iter()
            .for_each(|extent| walk.expression(extent));
    }
    walk.statements(&program.data_block);
    walk.statements(&program.model);
    walk.names
}

#[derive(Default)]
struct Walk<'a> {
    names: BTreeSet<&'a str>,
    counters: Vec<&'a str>,
}

impl<'a> Walk<'a> {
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
            self.names.insert(&reference.name.text);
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
