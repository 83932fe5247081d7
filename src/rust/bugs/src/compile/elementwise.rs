//! Functions of scalars, which apply to arrays element by element.

use super::function_table::Elementwise;
use super::functions::mismatch;
use super::resolve::Node;
use super::value::{Value, same_shape};
use super::{Attempt, Compiler};
use crate::algebra::{Binary, Graph, Scalar, Sum, Unary};
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::routines::OfFamily;

pub fn apply(graph: &mut Graph, function: Elementwise, x: &[Scalar]) -> Scalar {
    match function {
        Elementwise::Unary(op) => graph.unary(op, x[0]),
        Elementwise::Binary(op) => graph.binary(op, x[0], x[1]),
        Elementwise::Swapped(op) => graph.binary(op, x[1], x[0]),
        Elementwise::Negate => graph.scale(-1.0, x[0]),
        Elementwise::Not => graph.binary(Binary::Equal, x[0], Scalar::ZERO),
        Elementwise::Truth => graph.truth(x[0]),
        Elementwise::Step => graph.binary(Binary::LessOrEqual, Scalar::ZERO, x[0]),
        Elementwise::Logit => graph.logit(x[0]),
        Elementwise::NotEqual => {
            let equal = graph.binary(Binary::Equal, x[0], x[1]);
            graph.one_minus(equal)
        }
        Elementwise::And | Elementwise::Or => {
            let (a, b) = (graph.truth(x[0]), graph.truth(x[1]));
            graph.binary(
                if function == Elementwise::And {
                    Binary::Multiply
                } else {
                    Binary::Max
                },
                a,
                b,
            )
        }
        Elementwise::IfElse => {
            let condition = graph.truth(x[0]);
            graph.select(condition, 0.0, &[x[2], x[1]])
        }
        Elementwise::Cloglog => {
            let mut hazard = Sum::default();
            hazard.add_log_complement(graph, -1.0, x[0]);
            let hazard = hazard.finish(graph);
            graph.log(hazard)
        }
        Elementwise::Icloglog => {
            let hazard = graph.unary(Unary::Exp, x[0]);
            let log_survival = graph.scale(-1.0, hazard);
            let survival = graph.unary(Unary::Exp, log_survival);
            graph.one_minus(survival)
        }
        Elementwise::LogFactorial => {
            let next = graph.shift(1.0, x[0]);
            graph.unary(Unary::LogGamma, next)
        }
        Elementwise::IntegerDivide | Elementwise::Modulo => {
            let ratio = graph.divide(x[0], x[1]);
            let quotient = graph.unary(Unary::Floor, ratio);
            let removed = graph.multiply(quotient, x[1]);
            if function == Elementwise::Modulo {
                graph.minus(x[0], removed)
            } else {
                quotient
            }
        }
        Elementwise::Equals if x.iter().all(|&x| graph.facts(x).integer) => {
            graph.binary(Binary::Equal, x[0], x[1])
        }
        Elementwise::Equals => {
            let gap = graph.minus(x[0], x[1]);
            let distance = graph.unary(Unary::Abs, gap);
            graph.binary(Binary::Less, distance, (16.0 * f64::EPSILON).into())
        }
        Elementwise::Round => {
            let raised = graph.shift(0.5, x[0]);
            graph.unary(Unary::Floor, raised)
        }
        Elementwise::RoundDigits => {
            let digits = graph.unary(Unary::Round, x[1]);
            let scale = graph.binary(Binary::Power, 10.0.into(), digits);
            let scaled = graph.multiply(x[0], scale);
            let rounded = round_to_even(graph, scaled);
            graph.divide(rounded, scale)
        }
        Elementwise::Density(family) | Elementwise::LogDensity(family)
            if Scalar::values(&x[1..]).is_some_and(|known| family.check(&known).is_err()) =>
        {
            Scalar::NAN
        }
        Elementwise::LogDensity(family) => graph.call(OfFamily::LogDensity(family), x)[0],
        Elementwise::Density(family) => {
            let log = graph.call(OfFamily::LogDensity(family), x)[0];
            graph.unary(Unary::Exp, log)
        }
        Elementwise::Cdf(family) => match family.law.hints.cdf {
            Some(closed) => closed(graph, x[0], &x[1..]),
            None => graph.call(OfFamily::Cdf(family), x)[0],
        },
        Elementwise::Quantile(family) => graph.call(OfFamily::Quantile(family), x)[0],
    }
}

fn round_to_even(graph: &mut Graph, x: Scalar) -> Scalar {
    let rounded = graph.unary(Unary::Round, x);
    if graph.facts(x).continuous {
        return rounded;
    }
    let (change, half) = (graph.minus(rounded, x), graph.scale(0.5, x));
    let (distance, pairs) = (
        graph.unary(Unary::Abs, change),
        graph.unary(Unary::Round, half),
    );
    let (is_tie, even) = (
        graph.binary(Binary::Equal, distance, 0.5.into()),
        graph.scale(2.0, pairs),
    );
    graph.select(is_tie, 0.0, &[rounded, even])
}

fn undefined_at(operands: &[Scalar]) -> Diagnostic {
    let show = |operand: &Scalar| {
        operand
            .value()
            .map_or("a random value".into(), format_number)
    };
    let shown: Vec<String> = operands.iter().map(show).collect();
    Diagnostic::new(
        ErrorKind::InvalidParameter,
        format!("This is undefined (NaN) at {}.", shown.join(" and ")),
    )
}

impl Compiler<'_> {
    pub(super) fn elementwise(
        &mut self,
        function: Elementwise,
        arguments: &[Value],
    ) -> Attempt<Value> {
        let mut arrays = arguments
            .iter()
            .filter(|argument| matches!(argument, Value::Array(_)));
        let Some(first) = arrays.next() else {
            return Ok(Value::Scalar(self.element(function, arguments, 0)?));
        };
        if let Some(other) = arrays.find(|other| !same_shape(first.dims(), other.dims())) {
            return Err(mismatch("The operands", first, other));
        }
        self.check_size(first.items().len())?;
        let items = (0..first.items().len()).map(|at| self.element(function, arguments, at));
        Ok(Value::shaped(
            first.dims().to_vec(),
            items.collect::<Attempt<_>>()?,
        ))
    }

    fn element(
        &mut self,
        function: Elementwise,
        arguments: &[Value],
        at: usize,
    ) -> Attempt<Scalar> {
        let mut scalars = [Scalar::ZERO; 5];
        for (scalar, argument) in scalars.iter_mut().zip(arguments) {
            *scalar = match argument {
                Value::Scalar(only) => *only,
                Value::Array(array) => array.1[at],
            };
        }
        let operands = &scalars[..arguments.len()];
        let result = apply(&mut self.graph, function, operands);
        // A difference of infinities may yet be multiplied by zero.
        let is_excused = || {
            self.branches > 0
                || function == Elementwise::Binary(Binary::Add)
                || operands.contains(&Scalar::NAN)
        };
        if result == Scalar::NAN && !is_excused() {
            return Err(undefined_at(operands).into());
        }
        Ok(result)
    }

    pub(super) fn if_else(&mut self, condition: &Node, yes: &Node, no: &Node) -> Attempt<Value> {
        let condition = self.evaluate(condition)?;
        self.branches += 1;
        let branches = self
            .evaluate(yes)
            .and_then(|yes| Ok((yes, self.evaluate(no)?)));
        self.branches -= 1;
        let (yes, no) = branches?;
        self.elementwise(Elementwise::IfElse, &[condition, yes, no])
    }

    pub(super) fn add_elementwise(&mut self, terms: &[Value]) -> Attempt<Value> {
        terms[1..].iter().try_fold(terms[0].clone(), |total, term| {
            self.elementwise(Elementwise::Binary(Binary::Add), &[total, term.clone()])
        })
    }
}
