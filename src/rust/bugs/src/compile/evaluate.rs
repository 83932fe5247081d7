//! Evaluates an expression for the instance at hand.

use super::function_table::{Elementwise, Function, MULTIPLY};
use super::limits::{MAX_DEPTH, past_limit};
use super::resolve::{Kind, Node};
use super::value::{Value, describe_shape, whole_number};
use super::{Attempt, Compiler, Halt};
use crate::algebra::{Binary, LONGEST_INLINED, Scalar};
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};

impl Compiler<'_> {
    pub(super) fn evaluate(&mut self, node: &Node) -> Attempt<Value> {
        let value = match (&node.kind, node.memo) {
            (Kind::Number(value), _) => return Ok(Value::Scalar((*value).into())),
            (Kind::Counter(depth), _) => {
                return Ok(Value::Scalar(f64::from(self.counters[*depth]).into()));
            }
            (_, None) => self.evaluate_afresh(node)?,
            (_, Some(memo)) => match self.memos[memo].recall(node, &self.counters) {
                Some(value) => value,
                None => {
                    let value = self.evaluate_afresh(node)?;
                    self.memos[memo].keep(node, &self.counters, &value);
                    value
                }
            },
        };
        if let Value::Array(array) = &value {
            self.spend(array.1.len())?;
        }
        Ok(value)
    }

    fn evaluate_afresh(&mut self, node: &Node) -> Attempt<Value> {
        self.deeper(node, |compiler| match &node.kind {
            Kind::Read(access) => compiler.read(access),
            Kind::Call(function, arguments) => compiler.call(*function, arguments),
            Kind::Sum(terms) => {
                let start = compiler.terms.len();
                let outcome = compiler.sum(terms, start);
                compiler.terms.truncate(start);
                outcome
            }
            Kind::Number(_) | Kind::Counter(_) => compiler.evaluate(node),
        })
    }

    /// Works inside a node, which any error with no place of its own will point at.
    pub(super) fn deeper<T>(
        &mut self,
        node: &Node,
        work: impl FnOnce(&mut Self) -> Attempt<T>,
    ) -> Attempt<T> {
        self.depth += 1;
        let outcome = if self.depth > MAX_DEPTH {
            Err(past_limit(MAX_DEPTH, "levels in sizes that depend on one another").into())
        } else {
            work(self)
        };
        self.depth -= 1;
        outcome.map_err(|mut halt| {
            if let Halt::Error(error) = &mut halt {
                error.span.get_or_insert(node.span);
            }
            halt
        })
    }

    pub(super) fn evaluate_all(&mut self, nodes: &[Node]) -> Attempt<Vec<Value>> {
        nodes.iter().map(|node| self.evaluate(node)).collect()
    }

    /// Pushes a term as coefficients and values, so that `b * x[i]` needs no node of its own.
    fn push_term(&mut self, sign: f64, node: &Node) -> Attempt<()> {
        let value = match (&node.kind, node.memo) {
            (Kind::Call(Function::Elementwise(MULTIPLY), factors), None) => {
                match [self.evaluate(&factors[0])?, self.evaluate(&factors[1])?] {
                    [Value::Scalar(a), Value::Scalar(b)] => {
                        self.push_product(sign, a, b);
                        return Ok(());
                    }
                    arrays => self.elementwise(MULTIPLY, &arrays)?,
                }
            }
            (
                &Kind::Call(
                    function @ (Function::InnerProduct | Function::MatrixProduct),
                    ref nodes,
                ),
                None,
            ) => {
                let pair = self.deeper(node, |compiler| compiler.evaluate_all(nodes))?;
                if self.is_short_predictor(&pair[0], &pair[1]) {
                    let products = pair[0].items().iter().zip(pair[1].items());
                    products.for_each(|(&a, &b)| self.push_product(sign, a, b));
                    return Ok(());
                }
                self.deeper(node, |compiler| {
                    compiler.array_function(function, nodes, &pair)
                })?
            }
            _ => self.evaluate(node)?,
        };
        self.terms.push((sign, value));
        Ok(())
    }

    fn push_product(&mut self, sign: f64, a: Scalar, b: Scalar) {
        let (by, product) = self.graph.scaled_product(a, b);
        self.terms.push((sign * by, Value::Scalar(product)));
    }

    /// Whether a sum would take in the terms of this inner product, and leave its node unused.
    fn is_short_predictor(&self, a: &Value, b: &Value) -> bool {
        let is_continuous = |item: &Scalar| self.graph.facts(*item).continuous;
        matches!(*a.dims(), [length] if length <= LONGEST_INLINED && b.dims() == [length])
            && (a.items().iter().chain(b.items())).any(is_continuous)
    }

    fn sum(&mut self, terms: &[(bool, Node)], start: usize) -> Attempt<Value> {
        for (subtracts, node) in terms {
            self.push_term(if *subtracts { -1.0 } else { 1.0 }, node)?;
        }
        let (mut scalars, mut continuous, mut whole) = (true, false, true);
        for (_, value) in &self.terms[start..] {
            if let Value::Scalar(scalar) = *value {
                let facts = self.graph.facts(scalar);
                (continuous, whole) = (continuous || facts.continuous, whole && facts.integer);
            } else {
                scalars = false;
            }
        }
        if scalars && (continuous || whole) {
            let mut sum = self.graph.start_sum(0.0);
            self.terms[start..]
                .iter()
                .for_each(|(by, value)| sum.add(&self.graph, *by, value.items()[0]));
            return Ok(Value::Scalar(sum.finish(&mut self.graph)));
        }
        let mut total = Value::Scalar(Scalar::ZERO);
        for at in start..self.terms.len() {
            let (by, value) = self.terms[at].clone();
            let term = self.elementwise(MULTIPLY, &[Value::Scalar(by.into()), value])?;
            total = if at == start {
                term
            } else {
                self.elementwise(Elementwise::Binary(Binary::Add), &[total, term])?
            };
        }
        Ok(total)
    }

    pub(super) fn scalar(&mut self, node: &Node, role: &str) -> Attempt<Scalar> {
        match self.evaluate(node)? {
            Value::Scalar(scalar) => Ok(scalar),
            array => Err(self.wrong_shape(node, role, "a single value", &array)),
        }
    }

    pub(super) fn wrong_shape(
        &mut self,
        node: &Node,
        role: &str,
        wanted: &str,
        value: &Value,
    ) -> Halt {
        let (subject, shape) = (self.describe(node), describe_shape(value.dims()));
        let error = Diagnostic::new(
            ErrorKind::Shape,
            format!("{role} must be {wanted}, but {subject} is {shape}."),
        )
        .about(node);
        if wanted == "a single value" {
            error.help("An index may be missing.")
        } else {
            error
        }
        .into()
    }

    /// A whole number that the data fix. `role` starts the sentence of an error.
    pub(super) fn fixed_number(&mut self, node: &Node, role: &str) -> Attempt<i32> {
        let scalar = self.scalar(node, role)?;
        self.fixed(scalar, node, role)
    }

    pub(super) fn fixed_numbers(&mut self, node: &Node, role: &str) -> Attempt<Vec<i32>> {
        let value = self.evaluate(node)?;
        value
            .items()
            .iter()
            .map(|&item| self.fixed(item, node, role))
            .collect()
    }

    pub(super) fn fixed(&mut self, scalar: Scalar, node: &Node, role: &str) -> Attempt<i32> {
        if let Some(number) = scalar.value().and_then(whole_number) {
            return Ok(number);
        }
        let subject = self.describe(node);
        let error = match scalar.value() {
            Some(value) => Diagnostic::new(
                ErrorKind::Index,
                format!(
                    "{role} must be a whole number{}, but {subject} is {}.",
                    if value.abs() < 2e9 { "" } else { " below 2^31" },
                    format_number(value)
                ),
            ),
            None => Diagnostic::new(
                ErrorKind::Index,
                format!("{role} must be fixed by the data, but {subject} is random or missing."),
            )
            .help("Use the largest possible range, and switch its terms on and off with `step()`."),
        };
        Err(error.about(node).into())
    }

    /// Names an expression for a message: `site[3]`, with its backticks, or "it".
    pub(super) fn describe(&mut self, node: &Node) -> String {
        match &node.kind {
            Kind::Read(access) => format!("`{}`", self.describe_access(access)),
            _ => "it".into(),
        }
    }
}
