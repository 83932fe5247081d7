//! Constructors that fold what is known and simplify the rest.

use super::{Binary, Graph, Id, Op, Routine, RoutineId, Scalar, Scratch, Unary};

impl Graph {
    /// The operand of `scalar`, if it is a node of this operation.
    pub fn inside(&self, op: Unary, scalar: Scalar) -> Option<Scalar> {
        self.view(scalar)
            .and_then(|(own, operands)| (own == Op::Unary(op)).then(|| operands[0]))
    }

    pub fn unary(&mut self, op: Unary, x: Scalar) -> Scalar {
        if let Some(value) = x.value() {
            return op.apply(value).into();
        }
        let simpler = match op {
            Unary::Log => Some(self.log(x)),
            Unary::Guard | Unary::Wall if self.facts(x).lower >= 0.0 => Some(Scalar::ZERO),
            Unary::Guard | Unary::Wall if self.facts(x).upper < 0.0 => Some(Scalar::NEG_INFINITY),
            Unary::Floor | Unary::Round | Unary::Trunc if self.facts(x).integer => Some(x),
            Unary::Abs if self.facts(x).lower >= 0.0 => Some(x),
            _ if self.facts(x).continuous => self.simplify_continuous(op, x),
            _ => None,
        };
        simpler.unwrap_or_else(|| self.intern(Op::Unary(op), &[x]))
    }

    fn simplify_continuous(&mut self, op: Unary, x: Scalar) -> Option<Scalar> {
        let exponent = match op {
            Unary::Reciprocal => -1.0,
            Unary::Square => 2.0,
            Unary::Sqrt => 0.5,
            Unary::Exp => {
                return self
                    .inside(Unary::Log, x)
                    .filter(|&y| self.facts(y).lower >= 0.0);
            }
            _ => return None,
        };
        let (constant, by, rest) = self.affine(x);
        let by_itself = op.apply(by);
        if rest != x && constant == 0.0 && by_itself.is_normal() {
            let inner = self.unary(op, rest);
            return Some(self.scale(by_itself, inner));
        }
        match (op, self.view(rest)?) {
            (_, (Op::Unary(Unary::Exp), &[power])) if rest == x => {
                let power = self.scale(exponent, power);
                Some(self.unary(Unary::Exp, power))
            }
            (Unary::Reciprocal, (Op::Unary(Unary::Exp), &[power]))
                if (constant, by) == (1.0, 1.0) =>
            {
                let power = self.scale(-1.0, power);
                Some(self.unary(Unary::Ilogit, power))
            }
            (Unary::Reciprocal, (Op::Unary(Unary::Reciprocal), &[y])) if rest == x => Some(y),
            (Unary::Square, (Op::Unary(Unary::Sqrt), &[y])) if rest == x => {
                (self.facts(y).lower >= 0.0).then_some(y)
            }
            _ => None,
        }
    }

    pub fn binary(&mut self, op: Binary, a: Scalar, b: Scalar) -> Scalar {
        if let (Some(a), Some(b)) = (a.value(), b.value()) {
            return op.apply(a, b).into();
        }
        let (left, right) = (self.facts(a), self.facts(b));
        let is_weightless = |x: Scalar| x == Scalar::NEG_INFINITY || x == Scalar::NAN;
        match op {
            Binary::Multiply => self.multiply(a, b),
            Binary::Add if self.may_reorder(a, b) => self.plus(a, b),
            Binary::Divide if left.continuous || right.continuous => self.divide_continuous(a, b),
            Binary::Power => self.power(a, b),
            Binary::LogAddExp if is_weightless(a) => b,
            Binary::LogAddExp if is_weightless(b) => a,
            Binary::Max if left.lower >= right.upper => a,
            Binary::Max if right.lower >= left.upper => b,
            Binary::Min if left.upper <= right.lower => a,
            Binary::Min if right.upper <= left.lower => b,
            Binary::Less if left.upper < right.lower => Scalar::ONE,
            Binary::Less if left.lower >= right.upper => Scalar::ZERO,
            Binary::LessOrEqual if left.upper <= right.lower => Scalar::ONE,
            Binary::LessOrEqual | Binary::Equal if left.lower > right.upper => Scalar::ZERO,
            Binary::Equal if left.upper < right.lower => Scalar::ZERO,
            _ => self.literal(op, a, b),
        }
    }

    /// Whether it is always 0 or 1.
    pub fn is_truth(&self, x: Scalar) -> bool {
        let facts = self.facts(x);
        facts.integer && facts.lower >= 0.0 && facts.upper <= 1.0
    }

    /// 0 where `x` is, and 1 elsewhere.
    pub fn truth(&mut self, x: Scalar) -> Scalar {
        if self.is_truth(x) {
            return x;
        }
        let is_zero = self.binary(Binary::Equal, x, Scalar::ZERO);
        self.one_minus(is_zero)
    }

    fn literal(&mut self, op: Binary, a: Scalar, b: Scalar) -> Scalar {
        let swap = op.is_commutative() && b.rank() < a.rank();
        self.intern(Op::Binary(op), &if swap { [b, a] } else { [a, b] })
    }

    /// Fractions of discrete values keep the text's arithmetic: a comparison may hang on the last bit.
    pub fn may_reorder(&self, a: Scalar, b: Scalar) -> bool {
        let (a, b) = (self.facts(a), self.facts(b));
        a.continuous || b.continuous || (a.integer && b.integer)
    }

    pub fn multiply(&mut self, a: Scalar, b: Scalar) -> Scalar {
        let (by, product) = self.scaled_product(a, b);
        self.scale(by, product)
    }

    /// The product as a finite coefficient and the rest, which spares a node when it joins a sum.
    pub fn scaled_product(&mut self, a: Scalar, b: Scalar) -> (f64, Scalar) {
        if let (Some(a), Some(b)) = (a.value(), b.value()) {
            return (1.0, Binary::Multiply.apply(a, b).into());
        }
        let ((first, x), (second, y)) = (self.scaled(a), self.scaled(b));
        let by = first * second;
        if first == 0.0 || second == 0.0 {
            (1.0, Scalar::ZERO)
        } else if a == Scalar::ONE || b == Scalar::ONE {
            (1.0, if a == Scalar::ONE { b } else { a })
        } else if !by.is_normal() || !self.may_reorder(a, b) {
            (1.0, self.literal(Binary::Multiply, a, b))
        } else if x == Scalar::ONE || y == Scalar::ONE {
            (by, if x == Scalar::ONE { y } else { x })
        } else if x == y {
            (by, self.unary(Unary::Square, x))
        } else {
            (by, self.literal(Binary::Multiply, x, y))
        }
    }

    pub fn divide(&mut self, a: Scalar, b: Scalar) -> Scalar {
        self.binary(Binary::Divide, a, b)
    }

    fn divide_continuous(&mut self, a: Scalar, b: Scalar) -> Scalar {
        if let Some(power) = self.inside(Unary::Exp, a)
            && self.affine(b) == (1.0, 1.0, a)
        {
            return self.unary(Unary::Ilogit, power);
        }
        let reciprocal = self.unary(Unary::Reciprocal, b);
        self.multiply(a, reciprocal)
    }

    fn power(&mut self, base: Scalar, exponent: Scalar) -> Scalar {
        let continuous = self.facts(base).continuous || self.facts(exponent).continuous;
        match exponent.value() {
            Some(0.0) => Scalar::ONE,
            Some(1.0) => base,
            Some(2.0) => self.unary(Unary::Square, base),
            Some(0.5) => self.unary(Unary::Sqrt, base),
            Some(3.0) => {
                let square = self.unary(Unary::Square, base);
                self.multiply(square, base)
            }
            Some(negative @ (-2.0 | -1.0 | -0.5)) => {
                let positive = self.power(base, (-negative).into());
                self.unary(Unary::Reciprocal, positive)
            }
            _ if continuous && self.facts(base).lower >= 0.0 => {
                let log = self.log(base);
                let power = self.multiply(exponent, log);
                self.unary(Unary::Exp, power)
            }
            _ => self.literal(Binary::Power, base, exponent),
        }
    }

    /// The option numbered `index`, counting from `first`; NaN if there is none.
    pub fn select(&mut self, index: Scalar, first: f64, options: &[Scalar]) -> Scalar {
        if let Some(index) = index.value() {
            return option_number(index, first, options.len())
                .map_or(Scalar::NAN, |at| options[at]);
        }
        let facts = self.facts(index);
        let last = first + options.len() as f64 - 1.0;
        let in_range = facts.integer && facts.lower >= first && facts.upper <= last;
        if in_range && options.iter().all(|&option| option == options[0]) {
            return options[0];
        }
        self.intern(Op::Select, &[&[index, first.into()], options].concat())
    }

    pub fn call(&mut self, routine: impl Routine + PartialEq, arguments: &[Scalar]) -> Vec<Scalar> {
        let (outputs, routine) = (routine.outputs(arguments), self.enter_routine(routine));
        let call = self.call_node(routine, arguments);
        (0..outputs)
            .map(|position| self.output(call, position))
            .collect()
    }

    fn call_node(&mut self, routine: RoutineId, arguments: &[Scalar]) -> Scalar {
        let call = self.intern(Op::Call(routine), arguments);
        if let Some(id) = call.node().filter(|id| !self.folded.contains_key(id))
            && let Some(values) = Scalar::values(arguments)
        {
            let routine = self.routine(routine);
            let mut results = vec![0.0; routine.outputs(arguments)];
            routine.apply(&values, &mut results, &mut Scratch::default());
            self.folded.insert(id, results);
        }
        call
    }

    fn output(&mut self, call: Scalar, position: usize) -> Scalar {
        match call.node().and_then(|id| self.folded.get(&id)) {
            Some(results) => results[position].into(),
            None => self.intern(Op::Output, &[call, (position as f64).into()]),
        }
    }

    /// If `scalar` is a result of this routine, the call's arguments and the result's position.
    pub fn call_behind(
        &self,
        routine: &(impl Routine + PartialEq),
        scalar: Scalar,
    ) -> Option<(&[Scalar], usize)> {
        let (Op::Output, &[call, position]) = self.view(scalar)? else {
            return None;
        };
        let (op, arguments) = self.view(call)?;
        (op == Op::Call(self.find_routine(routine)?))
            .then_some((arguments, position.number() as usize))
    }

    /// The node `id` with other operands, simplified afresh.
    pub(super) fn rebuild(&mut self, id: Id, operands: &[Scalar]) -> Scalar {
        match self.op(id) {
            Op::Variable => id.into(),
            Op::Unary(op) => self.unary(op, operands[0]),
            Op::Binary(op) => self.binary(op, operands[0], operands[1]),
            Op::Linear => {
                let mut sum = self.start_sum(operands[0].number());
                for term in operands[1..].chunks_exact(2) {
                    sum.add(self, term[1].number(), term[0]);
                }
                sum.finish(self)
            }
            Op::Select => self.select(operands[0], operands[1].number(), &operands[2..]),
            Op::Call(routine) => self.call_node(routine, operands),
            Op::Output => self.output(operands[0], operands[1].number() as usize),
        }
    }
}

/// Which of `count` options an index picks.
#[inline(always)]
pub fn option_number(index: f64, first: f64, count: usize) -> Option<usize> {
    let offset = index - first;
    let at = offset as usize;
    (at as f64 == offset && at < count).then_some(at)
}
