//! Logarithms, pushed inwards: this fuses links with densities and exposes sufficient statistics.

use super::{Binary, Graph, Op, Scalar, Sum, Unary};

/// Products nest deeper than this only in long recursions, which gain nothing from being opened.
const DEEPEST: u32 = 12;
const MOST_OPTIONS: usize = 64;

impl Graph {
    pub fn log(&mut self, x: Scalar) -> Scalar {
        self.log_to_depth(x, DEEPEST)
    }

    fn log_to_depth(&mut self, x: Scalar, depth: u32) -> Scalar {
        let mut sum = Sum::default();
        sum.add_log_to_depth(self, 1.0, x, depth);
        sum.finish(self)
    }

    pub fn logit(&mut self, p: Scalar) -> Scalar {
        let mut sum = Sum::default();
        sum.add_log(self, 1.0, p);
        sum.add_log_complement(self, -1.0, p);
        sum.finish(self)
    }
}

impl Sum {
    /// Adds `coefficient * log(x)`.
    pub fn add_log(&mut self, graph: &mut Graph, coefficient: f64, x: Scalar) {
        self.add_log_to_depth(graph, coefficient, x, DEEPEST);
    }

    /// Adds `coefficient * log(1 - x)`.
    pub fn add_log_complement(&mut self, graph: &mut Graph, coefficient: f64, x: Scalar) {
        if !self.add_fused_complement(graph, coefficient, x, DEEPEST) {
            let complement = graph.one_minus(x);
            self.add_log(graph, coefficient, complement);
        }
    }

    fn add_log_to_depth(&mut self, graph: &mut Graph, coefficient: f64, x: Scalar, depth: u32) {
        if coefficient == 0.0 {
            return;
        }
        if let Some(value) = x.value() {
            self.constant += coefficient * value.ln();
        } else if depth == 0 || !self.add_opened_log(graph, coefficient, x, depth - 1) {
            let log = graph.intern(Op::Unary(Unary::Log), &[x]);
            self.add(graph, coefficient, log);
        }
    }

    fn add_unary(&mut self, graph: &mut Graph, coefficient: f64, op: Unary, x: Scalar) {
        let value = graph.unary(op, x);
        self.add(graph, coefficient, value);
    }

    /// Every rule keeps the logarithm of a negative number NaN, which densities rely on.
    fn add_opened_log(&mut self, graph: &mut Graph, by: f64, x: Scalar, depth: u32) -> bool {
        let Some((op, operands)) = graph.view(x) else {
            return false;
        };
        let is_nonnegative = |y: Scalar| graph.facts(y).lower >= 0.0;
        match (op, operands) {
            (Op::Unary(Unary::Exp), &[y]) => self.add(graph, by, y),
            (Op::Unary(Unary::Ilogit), &[y]) => {
                self.add(graph, by, y);
                self.add_unary(graph, -by, Unary::Softplus, y);
            }
            (Op::Unary(Unary::Phi), &[y]) => self.add_unary(graph, by, Unary::LogPhi, y),
            (Op::Unary(Unary::Reciprocal), &[y]) => {
                self.add_log_to_depth(graph, -by, y, depth);
                // That may cancel another term's `log(y)`, and with it the objection to a negative `y`.
                self.add_unary(graph, 1.0, Unary::Guard, y);
            }
            (Op::Unary(Unary::Sqrt), &[y]) => self.add_log_to_depth(graph, 0.5 * by, y, depth),
            (Op::Unary(Unary::Square), &[y]) if is_nonnegative(y) => {
                self.add_log_to_depth(graph, 2.0 * by, y, depth);
            }
            (Op::Binary(Binary::Multiply), &[a, b]) if is_nonnegative(a) && is_nonnegative(b) => {
                self.add_log_to_depth(graph, by, a, depth / 2);
                self.add_log_to_depth(graph, by, b, depth - depth / 4);
            }
            (Op::Select, &[index, first, ref options @ ..]) if options.len() <= MOST_OPTIONS => {
                let mut logs = options.to_vec();
                logs.iter_mut()
                    .for_each(|log| *log = graph.log_to_depth(*log, depth / 2));
                let chosen = graph.select(index, first.number(), &logs);
                self.add(graph, by, chosen);
            }
            (Op::Linear, &[constant, y, slope]) => {
                let (constant, slope) = (constant.number(), slope.number());
                match graph.inside(Unary::Exp, y) {
                    _ if constant == 0.0 && slope > 0.0 => {
                        self.add_log_to_depth(graph, by, y, depth)
                    }
                    _ if constant <= 0.0 => return false,
                    Some(power) if slope == constant => {
                        self.add_unary(graph, by, Unary::Softplus, power);
                    }
                    _ if slope == -constant && self.add_fused_complement(graph, by, y, depth) => {}
                    // A tiny `y` would round away, and a large factor on this log then makes a false peak.
                    _ if constant == 1.0 && slope > 0.0 && graph.facts(y).continuous => {
                        let excess = graph.scale(slope, y);
                        self.add_unary(graph, by, Unary::LogOnePlus, excess);
                        return true;
                    }
                    _ => return false,
                }
                self.constant += by * slope.abs().ln();
            }
            _ => return false,
        }
        true
    }

    fn add_fused_complement(&mut self, graph: &mut Graph, by: f64, x: Scalar, depth: u32) -> bool {
        match graph.view(x) {
            Some((Op::Unary(Unary::Ilogit), &[y])) => {
                self.add_unary(graph, -by, Unary::Softplus, y)
            }
            Some((Op::Unary(Unary::Exp), &[y])) => {
                self.add_unary(graph, by, Unary::LogOneMinusExp, y)
            }
            Some((Op::Unary(Unary::Phi), &[y])) => {
                let negated = graph.scale(-1.0, y);
                self.add_unary(graph, by, Unary::LogPhi, negated);
            }
            Some((Op::Select, &[index, first, ref options @ ..]))
                if options.len() <= MOST_OPTIONS =>
            {
                let mut logs = options.to_vec();
                for log in &mut logs {
                    let complement = graph.one_minus(*log);
                    *log = graph.log_to_depth(complement, depth / 2);
                }
                let chosen = graph.select(index, first.number(), &logs);
                self.add(graph, by, chosen);
            }
            _ => return false,
        }
        true
    }
}

impl Graph {
    /// `log(sum(exp(logs)))`, added in pairs so that long sums run in batches.
    pub fn log_sum_exp(&mut self, logs: &[Scalar]) -> Scalar {
        let mut level = logs.to_vec();
        while level.len() > 1 {
            let (left, right) = level.split_at(level.len().div_ceil(2));
            let partners = right.iter().copied().chain([Scalar::NEG_INFINITY]);
            level = left
                .iter()
                .zip(partners)
                .map(|(&a, b)| self.binary(Binary::LogAddExp, a, b))
                .collect();
        }
        level.first().copied().unwrap_or(Scalar::NEG_INFINITY)
    }
}
