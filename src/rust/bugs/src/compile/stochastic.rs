//! Turns a stochastic relation into a factor, and its unobserved cells into latents.

use super::define::Target;
use super::function_table::{Function, function_of};
use super::index::Located;
use super::limits::{MAX_CELLS, past_limit};
use super::resolve::{Kind, Node, Stochastic};
use super::value::{Value, describe_shape, snapped};
use super::{Attempt, Compiler, Halt, NO_OWNER, Progress};
use crate::algebra::{Binary, Facts, Scalar};
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::{Cell, Form, Law, Shape};
use crate::network::{Latent, Role, Statement};
use crate::syntax::tree::BoundsKind;

/// A known total that differs from its observation only by rounding is that observation.
fn settled_total(total: Scalar, observed: Scalar) -> Scalar {
    let gap = (total.number() - observed.number()).abs();
    if gap <= 1e-8 * observed.number().abs().max(1.0) {
        observed
    } else {
        total
    }
}

impl Compiler<'_> {
    /// Flattens a law's parameters into `flat`, and returns the shape of its values: empty for a scalar.
    pub(super) fn gather_parameters(
        &mut self,
        law: Law,
        nodes: &[Node],
        flat: &mut Vec<Scalar>,
    ) -> Attempt<Vec<usize>> {
        if law.is_total() {
            flat.push(self.call(Function::Sum, nodes)?.items()[0]);
            return Ok(Vec::new());
        }
        let mut order = None;
        for (position, node) in nodes.iter().enumerate() {
            let (mut value, parameter) = (self.evaluate(node)?, &law.parameters[position]);
            let form = parameter.form;
            let is_array = matches!(form, Form::Vector | Form::Matrix);
            if let (Value::Scalar(size), true) = (&mut value, parameter.range.is_size) {
                *size = snapped(*size);
            }
            let own = match form {
                Form::Single | Form::Order | Form::Terms => {
                    matches!(value, Value::Scalar(_)).then_some(1)
                }
                Form::Vector => Some(value.items().len()),
                Form::Matrix => value.square_order(),
            };
            let wanted = order.filter(|_| is_array);
            if own.is_none_or(|own| own == 0 || wanted.is_some_and(|wanted| wanted != own)) {
                let wanted = match (form, wanted) {
                    (Form::Single | Form::Order | Form::Terms, _) => "a single value".into(),
                    (Form::Vector, None) => "a vector of one or more values".into(),
                    (Form::Matrix, None) => "a square matrix".into(),
                    (Form::Vector, Some(order)) => format!("a vector of {order}"),
                    (Form::Matrix, Some(order)) => format!("a {order} x {order} matrix"),
                };
                let role = format!("The parameter `{}` of `{}`", parameter.name, law.name());
                return Err(self.wrong_shape(node, &role, &wanted, &value));
            }
            if form == Form::Vector && !value.is_vector() {
                let (subject, shape) = (self.describe(node), describe_shape(value.dims()));
                let message = format!(
                    "`{}` takes a vector here, but {subject} is {shape}, so all its columns are joined.",
                    law.name()
                );
                self.warn(
                    Diagnostic::new(ErrorKind::Shape, message)
                        .at(node.span)
                        .help("An index may be missing."),
                );
            }
            if is_array {
                order = own;
            }
            self.check_parameter(law, position, node, value.items(), order.unwrap_or(1))?;
            if form == Form::Order {
                let own = value.items()[0].number() as usize;
                if own.saturating_mul(own) > MAX_CELLS {
                    return Err(past_limit(MAX_CELLS, "cells").at(node.span).into());
                }
                order = Some(own);
            }
            flat.extend_from_slice(value.items());
        }
        let rank = match law.shape {
            Shape::Scalar => 0,
            Shape::Vector => 1,
            Shape::Matrix => 2,
        };
        Ok(vec![order.unwrap_or(1); rank])
    }

    pub(super) fn define_stochastic(
        &mut self,
        instance: u32,
        target: &Target,
        relation: &Stochastic,
    ) -> Attempt<()> {
        self.await_transforms(instance, target)?;
        let law = relation.law;
        let (mut values, mut parameters) = std::mem::take(&mut self.operands);
        values.clear();
        for &cell in &target.cells {
            let value = &mut self.network.cells[target.variable][cell];
            if law.is_discrete() {
                *value = snapped(*value);
            }
            values.push(*value);
        }
        if law.is_total() && values.len() > 1 {
            return self.define_elementwise_sum(instance, target, relation);
        }
        if values.iter().all(|&value| value == Scalar::NAN)
            && let Some(function) = function_of(law)
        {
            let value = self.call(function, &relation.arguments)?;
            return self.define_logical(target, &value);
        }
        parameters.clear();
        let dims = self.gather_parameters(law, &relation.arguments, &mut parameters)?;
        self.check_shape(target, &dims)?;
        if law.is_total() {
            parameters[0] = settled_total(parameters[0], values[0]);
        }
        let mut statement = Statement::unbounded(law, &[], &parameters);
        if let Some((kind, nodes)) = &relation.bounds {
            let sides = if self.is_upper_mirrored(instance, target)? {
                1
            } else {
                2
            };
            for (bound, node) in [&mut statement.lower, &mut statement.upper]
                .into_iter()
                .zip(&nodes[..sides])
            {
                if let Some(node) = node {
                    *bound = self.scalar(node, "A bound")?;
                }
            }
            // With known parameters the two kinds differ by a constant, and truncation can be simulated.
            let is_fixed = statement.parents().all(|parent| parent.node().is_none());
            statement.bounds = Some(if is_fixed && values[0] == Scalar::NAN {
                BoundsKind::Truncated
            } else {
                *kind
            });
        }
        self.check_distribution(statement, &relation.arguments)?;
        self.check_observed(
            target.variable,
            &target.cells,
            Statement {
                values: &values,
                ..statement
            },
        )?;
        self.add_latents(target, statement, &mut values)?;
        self.add_factor(
            instance,
            target.variable,
            &target.cells,
            Statement {
                values: &values,
                ..statement
            },
        );
        self.operands = (values, parameters);
        Ok(())
    }

    /// WinBUGS orders two nodes by `a ~ ... I(, b)` and `b ~ ... I(a, )`. Neither renormalises, so the
    /// second says it all, and leaving out the first breaks the cycle.
    fn is_upper_mirrored(&mut self, instance: u32, target: &Target) -> Attempt<bool> {
        let Some((variable, cell)) = self.censoring_cell(instance, 1)? else {
            return Ok(false);
        };
        let owner = self.tables[variable].owners.get(cell).copied();
        let Some(owner) = owner.filter(|&owner| owner != NO_OWNER && owner != instance) else {
            return Ok(false);
        };
        self.enter(owner);
        let lower = self.censoring_cell(owner, 0);
        self.enter(instance);
        Ok(lower? == Some((target.variable, target.cells[0])))
    }

    /// The variable and cell that are one side of the `I(,)` of the instance at hand.
    fn censoring_cell(&mut self, instance: u32, side: usize) -> Attempt<Option<(usize, usize)>> {
        if let Some(stochastic) = self.relation_of(instance).definition.stochastic()
            && let Some((BoundsKind::Censored, nodes)) = &stochastic.bounds
            && let Some(Kind::Read(access)) = nodes[side].as_ref().map(|node| &node.kind)
            && let Located::Cell(cell) = self.locate(access)?
        {
            return Ok(Some((access.variable, cell)));
        }
        Ok(None)
    }

    fn add_factor(
        &mut self,
        instance: u32,
        variable: usize,
        cells: &[usize],
        statement: Statement,
    ) {
        let span = self.relation_of(instance).span;
        self.network.add_factor(statement, variable, cells, span);
    }

    /// `y[] ~ dsum(a[], b[])` observes each element's sum.
    fn define_elementwise_sum(
        &mut self,
        instance: u32,
        target: &Target,
        relation: &Stochastic,
    ) -> Attempt<()> {
        let terms = self.evaluate_all(&relation.arguments)?;
        let totals = self.add_elementwise(&terms)?;
        self.check_shape(target, totals.dims())?;
        for (&cell, &total) in target.cells.iter().zip(totals.items()) {
            let (value, role) = (
                &mut self.network.cells[target.variable][cell],
                &mut self.network.variables[target.variable].roles[cell],
            );
            if *value == Scalar::NAN {
                (*value, *role) = (total, Role::Logical);
            } else {
                *role = Role::Observed;
                let (values, parameters) = ([*value], [settled_total(total, *value)]);
                let statement = Statement::unbounded(relation.law, &values, &parameters);
                self.check_observed(target.variable, &[cell], statement)?;
                self.add_factor(instance, target.variable, &[cell], statement);
            }
        }
        Ok(())
    }

    fn await_transforms(&mut self, instance: u32, target: &Target) -> Attempt<()> {
        if self.transforms.is_empty() || self.skips_transforms {
            return Ok(());
        }
        let waiting = self.needed.len();
        for &cell in &target.cells {
            let Some(&logical) = self.transforms.get(&(target.variable, cell)) else {
                continue;
            };
            if self.instances[logical as usize].progress != Progress::Done {
                self.needed.push(logical);
            } else if self.network.cells[target.variable][cell]
                .value()
                .is_none_or(f64::is_nan)
            {
                let help = "A node may have both `<-` and `~` only where `<-` transforms data into a valid number.";
                return Err(self
                    .defined_twice(target.variable, cell, logical, instance)
                    .help(help)
                    .into());
            }
        }
        if self.needed.len() > waiting {
            Err(Halt::Waiting)
        } else {
            Ok(())
        }
    }

    fn add_latents(
        &mut self,
        target: &Target,
        statement: Statement,
        values: &mut [Scalar],
    ) -> Attempt<()> {
        let (law, joint) = (statement.law, statement.law.joint());
        let missing = values.iter().filter(|&&value| value == Scalar::NAN).count();
        for (&cell, &value) in target.cells.iter().zip(&*values) {
            let role = if value == Scalar::NAN {
                Role::Unobserved
            } else {
                Role::Observed
            };
            self.network.variables[target.variable].roles[cell] = role;
        }
        if missing == 0 {
            return Ok(());
        }
        if missing < values.len() && joint.is_some() {
            let (name, law) = (&self.source.names[target.variable], law.name());
            return Err(Diagnostic::new(
                ErrorKind::Unsupported,
                format!("`{name}` is partly observed, which `{law}` does not allow."),
            )
            .into());
        }
        let (from, to) = law.support(&mut self.graph, statement.parameters);
        let lower = self.graph.binary(Binary::Max, from, statement.lower);
        let upper = self.graph.binary(Binary::Min, to, statement.upper);
        let (least, most) = (self.graph.facts(lower).lower, self.graph.facts(upper).upper);
        let cells = joint.map(|joint| (joint.cells)(values.len(), statement.parameters));
        for (at, &cell) in target.cells.iter().enumerate() {
            values[at] = match cells.as_ref().map_or(Cell::FREE, |cells| cells[at]) {
                _ if values[at] != Scalar::NAN => continue,
                Cell::Known(value) => value.into(),
                Cell::Mirror(other) => values[other],
                Cell::Unknown(floor) => {
                    let least = least.max(floor);
                    let facts = if law.is_discrete() {
                        Facts::discrete(least, most)
                    } else {
                        Facts::real(least, most)
                    };
                    let node = self.graph.variable(self.network.latents.len(), facts);
                    let factor = self.network.factors.list.len() as u32;
                    self.network.latents.push(Latent {
                        node,
                        factor,
                        cell: cell as u32,
                        lower,
                        upper,
                    });
                    node.into()
                }
            };
            self.network.cells[target.variable][cell] = values[at];
        }
        if joint.is_some_and(|joint| joint.sums_to_one) {
            self.graph.declare_simplex(values);
        }
        Ok(())
    }
}
