//! Calls of functions, and what those of whole arrays compute.

use super::elementwise::apply;
use super::function_table::{Elementwise, Function, MULTIPLY, OfMatrix, function_of};
use super::limits::{MAX_CELLS, past_limit};
use super::matrices::SINGULAR_HELP;
use super::resolve::Node;
use super::value::{Value, describe_shape, same_shape};
use super::{Attempt, Compiler, Halt};
use crate::algebra::routines::{Interpolate, MatrixExp, Ordering};
use crate::algebra::{Binary, Graph, Scalar, Sum, Unary};
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::{Definiteness, Law, definiteness, is_symmetric};
use crate::network::{Statement, add_log_density};

pub(super) fn mismatch(what: &str, a: &Value, b: &Value) -> Halt {
    let (a, b) = (describe_shape(a.dims()), describe_shape(b.dims()));
    Diagnostic::new(
        ErrorKind::Shape,
        format!("{what} do not fit together: one is {a} and the other is {b}."),
    )
    .into()
}

fn too_long() -> Halt {
    past_limit(MAX_CELLS, "cells").into()
}

/// Combines neighbours in rounds, so that a long reduction is a few wide batches.
fn reduce(graph: &mut Graph, op: Binary, mut items: Vec<Scalar>, empty: f64) -> Scalar {
    while items.len() > 1 {
        let combine = |pair: &[Scalar]| {
            pair[1..]
                .iter()
                .fold(pair[0], |a, &b| graph.binary(op, a, b))
        };
        items = items.chunks(2).map(combine).collect();
    }
    items.first().map_or(empty.into(), |&only| only)
}

fn inner_product(graph: &mut Graph, pairs: impl Iterator<Item = (Scalar, Scalar)>) -> Scalar {
    let mut sum = Sum::default();
    pairs.for_each(|(a, b)| sum.add_product(graph, 1.0, a, b));
    sum.finish(graph)
}

fn mean(graph: &mut Graph, items: &[Scalar]) -> Scalar {
    let total = graph.total(items);
    graph.divide(total, (items.len() as f64).into())
}

fn standard_deviation(graph: &mut Graph, items: &[Scalar]) -> Scalar {
    let centre = mean(graph, items);
    let deviations: Vec<Scalar> = items
        .iter()
        .map(|&item| graph.minus(item, centre))
        .collect();
    let squares = inner_product(
        graph,
        deviations.iter().map(|&deviation| (deviation, deviation)),
    );
    let variance = graph.divide(squares, (items.len() as f64 - 1.0).into());
    graph.unary(Unary::Sqrt, variance)
}

/// How many cutpoints lie below the value.
fn interval_number(graph: &mut Graph, value: Scalar, cuts: &[Scalar]) -> Scalar {
    let below: Vec<Scalar> = cuts
        .iter()
        .map(|&cut| graph.binary(Binary::Less, cut, value))
        .collect();
    graph.total(&below)
}

impl Compiler<'_> {
    pub(super) fn call(&mut self, function: Function, nodes: &[Node]) -> Attempt<Value> {
        let numbers =
            |values: &[usize]| Value::vector(values.iter().map(|&n| (n as f64).into()).collect());
        match (function, nodes) {
            (Function::Elementwise(function), [x]) => {
                let x = self.evaluate(x)?;
                self.elementwise(function, &[x])
            }
            (Function::Elementwise(function), [a, b]) => {
                let arguments = [self.evaluate(a)?, self.evaluate(b)?];
                self.elementwise(function, &arguments)
            }
            (Function::Elementwise(Elementwise::IfElse), [condition, yes, no]) => {
                self.if_else(condition, yes, no)
            }
            (Function::Dim, [x]) => Ok(numbers(&self.shape_of(x)?)),
            (Function::Length, [x]) => Ok(numbers(&[self.shape_of(x)?.iter().product()])),
            (Function::Range, [from, to]) => {
                let (from, to) = (
                    self.fixed_number(from, "A range's limit")?,
                    self.fixed_number(to, "A range's limit")?,
                );
                if i64::from(to) - i64::from(from) >= MAX_CELLS as i64 {
                    return Err(too_long());
                }
                Ok(Value::vector(
                    (from..=to).map(|number| f64::from(number).into()).collect(),
                ))
            }
            (Function::LogDensity(law), [x, parameters @ ..]) => {
                self.log_density(law, x, parameters)
            }
            _ => {
                let arguments = self.evaluate_all(nodes)?;
                self.array_function(function, nodes, &arguments)
            }
        }
    }

    pub(super) fn array_function(
        &mut self,
        function: Function,
        nodes: &[Node],
        arguments: &[Value],
    ) -> Attempt<Value> {
        if arguments
            .iter()
            .map(|argument| argument.items().len())
            .sum::<usize>()
            > MAX_CELLS
        {
            return Err(too_long());
        }
        let all = || {
            arguments
                .iter()
                .flat_map(Value::items)
                .copied()
                .collect::<Vec<Scalar>>()
        };
        let (first, last, graph) = (
            &arguments[0],
            &arguments[arguments.len() - 1],
            &mut self.graph,
        );
        let scalar = match function {
            Function::Elementwise(function) => return self.elementwise(function, arguments),
            Function::ElementSum => return self.add_elementwise(arguments),
            Function::Transition => return self.transition(nodes, arguments),
            Function::Combine => return Ok(Value::vector(all())),
            Function::MatrixProduct => return self.matrix_product(first, last),
            Function::Repeat => return self.repeat(first, &nodes[1]),
            Function::Matrix(function) => return self.matrix_function(function, &nodes[0], first),
            Function::Transpose => return self.transpose(&nodes[0], first),
            Function::RankOf | Function::Ranked => self.by_rank(function, first, &nodes[1])?,
            Function::Sum => graph.total(&all()),
            Function::Product => reduce(graph, Binary::Multiply, all(), 1.0),
            Function::InnerProduct if first.items().len() != last.items().len() => {
                return Err(mismatch("The arguments of `inprod`", first, last));
            }
            Function::InnerProduct => inner_product(
                graph,
                first
                    .items()
                    .iter()
                    .copied()
                    .zip(last.items().iter().copied()),
            ),
            _ if last.items().is_empty() => {
                return Err(self.wrong_shape(
                    &nodes[nodes.len() - 1],
                    "The argument",
                    "one or more values",
                    last,
                ));
            }
            Function::Ordering(routine) => {
                return Ok(Value::vector(graph.call(routine, first.items())));
            }
            Function::Extreme(op) => reduce(graph, op, all(), f64::NAN),
            Function::Mean => mean(graph, first.items()),
            Function::Sd if first.items().len() == 1 => {
                return Err(self.wrong_shape(
                    &nodes[0],
                    "The argument of `sd`",
                    "two or more values",
                    first,
                ));
            }
            Function::Sd => standard_deviation(graph, first.items()),
            _ if first.items().len() != 1 => {
                return Err(self.wrong_shape(
                    &nodes[0],
                    "The first argument",
                    "a single value",
                    first,
                ));
            }
            Function::Interval => interval_number(graph, first.items()[0], last.items()),
            _ if arguments[1].items().len() != last.items().len() => {
                return Err(mismatch("The points of `interp.lin`", &arguments[1], last));
            }
            _ if Scalar::values(arguments[1].items()).is_some_and(|knots| !knots.is_sorted()) => {
                let message = "The points of `interp.lin` must be in increasing order.";
                return Err(Diagnostic::new(ErrorKind::InvalidParameter, message)
                    .at(nodes[1].span)
                    .into());
            }
            _ => graph.call(Interpolate, &all())[0],
        };
        Ok(Value::Scalar(scalar))
    }

    fn by_rank(&mut self, function: Function, values: &Value, place: &Node) -> Attempt<Scalar> {
        let (items, number) = (values.items(), self.fixed_number(place, "A rank's place")?);
        if number < 1 || number as usize > items.len() {
            let message = format!("There are {} values, but this is {number}.", items.len());
            return Err(Diagnostic::new(ErrorKind::Index, message)
                .at(place.span)
                .into());
        }
        let (graph, at) = (&mut self.graph, number as usize - 1);
        if function == Function::Ranked {
            return Ok(graph.call(Ordering::Sort, items)[at]);
        }
        let is_at_most = |&item: &Scalar| graph.binary(Binary::LessOrEqual, item, items[at]);
        let marks: Vec<Scalar> = items.iter().map(is_at_most).collect();
        Ok(graph.total(&marks))
    }

    fn log_density(&mut self, law: Law, x: &Node, nodes: &[Node]) -> Attempt<Value> {
        let (value, mut parameters) = (self.evaluate(x)?, Vec::new());
        if let Some(family) = law.family() {
            let mut arguments = self.evaluate_all(nodes)?;
            parameters.extend(arguments.iter().flat_map(|each| each.items().first()));
            if parameters.len() == nodes.len() {
                self.check_family(family, &parameters, nodes)?;
            }
            arguments.insert(0, value);
            return self.elementwise(Elementwise::LogDensity(family), &arguments);
        }
        let dims = self.gather_parameters(law, nodes, &mut parameters)?;
        if !same_shape(&dims, value.dims()) {
            return Err(self.wrong_shape(x, "The value", &describe_shape(&dims), &value));
        }
        if let Some(function) = function_of(law) {
            let (result, graph) = (self.call(function, nodes)?.items()[0], &mut self.graph);
            let agrees = apply(graph, Elementwise::Equals, &[value.items()[0], result]);
            return Ok(Value::Scalar(graph.log(agrees)));
        }
        let mut sum = Sum::default();
        add_log_density(
            &mut self.graph,
            &mut sum,
            Statement::unbounded(law, value.items(), &parameters),
        );
        Ok(Value::Scalar(sum.finish(&mut self.graph)))
    }

    fn repeat(&mut self, values: &Value, times: &Node) -> Attempt<Value> {
        let (items, counts) = (
            values.items(),
            self.fixed_numbers(times, "The count of `rep`")?,
        );
        if counts.iter().any(|&count| count < 0)
            || (counts.len() != 1 && counts.len() != items.len())
        {
            let message = "`rep` needs one count, or one for each value, and none may be negative.";
            return Err(Diagnostic::new(ErrorKind::InvalidParameter, message)
                .at(times.span)
                .into());
        }
        let total: usize = counts.iter().map(|&count| count as usize).sum();
        match counts[..] {
            _ if total > MAX_CELLS => Err(too_long()),
            [_] if total * items.len() > MAX_CELLS => Err(too_long()),
            [_] => Ok(Value::vector(items.repeat(total))),
            _ => {
                let runs = items
                    .iter()
                    .zip(counts)
                    .flat_map(|(&item, count)| std::iter::repeat_n(item, count as usize));
                Ok(Value::vector(runs.collect()))
            }
        }
    }

    fn transpose(&mut self, node: &Node, value: &Value) -> Attempt<Value> {
        let (rows, columns) = match *value.dims() {
            [rows] => (rows, 1),
            [rows, columns] => (rows, columns),
            _ => return Err(self.wrong_shape(node, "The argument of `t`", "a matrix", value)),
        };
        let items = (0..rows * columns).map(|at| value.items()[at / columns + at % columns * rows]);
        Ok(Value::shaped(vec![columns, rows], items.collect()))
    }

    fn transition(&mut self, nodes: &[Node], arguments: &[Value]) -> Attempt<Value> {
        let state = self.scalar(&nodes[0], "The state of `dmstate`")?;
        let time = Value::Scalar(self.scalar(&nodes[1], "The time of `dmstate`")?);
        let scaled = self.elementwise(MULTIPLY, &[time, arguments[2].clone()])?;
        let chances = self.matrix_function(OfMatrix::Exp, &nodes[2], &scaled)?;
        let columns = chances.items().chunks(chances.dims()[0]);
        let row: Vec<Scalar> = columns
            .map(|column| self.graph.select(state, 1.0, column))
            .collect();
        if row[0] == Scalar::NAN {
            let (count, state) = (row.len(), format_number(state.number()));
            let message =
                format!("The states of `dmstate` run from 1 to {count}, but this is {state}.");
            return Err(Diagnostic::new(ErrorKind::Index, message)
                .at(nodes[0].span)
                .into());
        }
        // Rounding leaves some impossible moves a hair below zero.
        self.elementwise(
            Elementwise::Binary(Binary::Max),
            &[Value::vector(row), Value::Scalar(Scalar::ZERO)],
        )
    }

    /// A vector is a row or a column, whichever fits.
    fn matrix_product(&mut self, a: &Value, b: &Value) -> Attempt<Value> {
        let (rows, inner, columns) = match (a.dims(), b.dims()) {
            (&[n], &[m]) if n == m => (1, n, 1),
            (&[n], &[m, columns]) if n == m => (1, n, columns),
            (&[rows, n], &[m]) if n == m => (rows, n, 1),
            (&[rows, n], &[m, columns]) if n == m => (rows, n, columns),
            (&[rows], &[1, columns]) | (&[rows, 1] | &[rows @ 1], &[columns]) => (rows, 1, columns),
            (&[rows], &[1]) => (rows, 1, 1),
            _ => return Err(mismatch("The operands of `%*%`", a, b)),
        };
        self.check_size(rows.saturating_mul(columns))?;
        let products = rows.saturating_mul(columns).saturating_mul(inner);
        self.spend(products)?;
        if a.items()
            .iter()
            .chain(b.items())
            .any(|item| item.node().is_some())
        {
            self.check_size(products)?;
        }
        let mut entry = |at: usize| {
            let pair = |k: usize| {
                (
                    a.items()[at % rows + k * rows],
                    b.items()[k + at / rows * inner],
                )
            };
            inner_product(&mut self.graph, (0..inner).map(pair))
        };
        let items = (0..rows * columns).map(&mut entry).collect();
        Ok(if rows == 1 || columns == 1 {
            Value::vector(items)
        } else {
            Value::shaped(vec![rows, columns], items)
        })
    }

    fn matrix_function(
        &mut self,
        function: OfMatrix,
        node: &Node,
        matrix: &Value,
    ) -> Attempt<Value> {
        if matrix.square_order().is_none_or(|order| order == 0) {
            return Err(self.wrong_shape(node, "The argument", "a square matrix", matrix));
        }
        // Dense algebra on known numbers is far quicker, value for value, than the rest of compiling.
        self.spend(matrix.items().len() * matrix.dims()[0] / 16)?;
        let items = match function {
            OfMatrix::Inverse => self.graph.inverse(matrix.items()),
            OfMatrix::LogDeterminant => vec![self.graph.log_determinant(matrix.items())],
            OfMatrix::Exp => self.graph.call(MatrixExp, matrix.items()),
        };
        // Rounding gives most singular matrices an inverse, which is all noise.
        let is_singular = function == OfMatrix::Inverse
            && Scalar::values(matrix.items()).is_some_and(|known| {
                is_symmetric(&known) && definiteness(&known) == Definiteness::Singular
            });
        if items[0] == Scalar::NAN || is_singular {
            let (kind, problem) = if function == OfMatrix::LogDeterminant {
                (ErrorKind::InvalidParameter, "not positive definite")
            } else {
                (ErrorKind::SingularMatrix, "singular or not finite")
            };
            let message = format!(
                "This needs a valid matrix, but {} is {problem}.",
                self.describe(node)
            );
            let mut error = Diagnostic::new(kind, message).about(node);
            error.help = (function == OfMatrix::Inverse).then(|| SINGULAR_HELP.into());
            return Err(error.into());
        }
        Ok(Value::shaped(matrix.dims().to_vec(), items))
    }
}
