//! How far apart two draws put each observation's distribution: the terms of Plummer's (2002) pD.

use super::observations::Observation;
use crate::algebra::{Graph, Scalar, Sum, stream};
use crate::law::Law;
use crate::network::{Network, Statement, add_log_density};
use crate::syntax::tree::BoundsKind;
use mcmc::Generator;

/// An observation's distribution, in terms of the recorded columns.
pub struct Predictive {
    law: Law,
    size: usize,
    is_censored: bool,
    /// The bounds of truncation, those of censoring, and then the parameters.
    operands: Vec<Operand>,
}

enum Operand {
    Known(f64),
    Column(usize),
}

impl Predictive {
    /// `column_of` gives the column that records an expression.
    pub fn new(
        observation: &Observation,
        network: &Network,
        mut column_of: impl FnMut(Scalar) -> usize,
    ) -> Self {
        let statement = network.factors.get(observation.factor);
        let truncation = match statement.bounds {
            Some(BoundsKind::Truncated) => [statement.lower, statement.upper],
            _ => [Scalar::NEG_INFINITY, Scalar::INFINITY],
        };
        let censored = observation.censored.as_ref();
        let interval = censored.map_or(truncation, |censored| [censored.lower, censored.upper]);
        let operand = |scalar: &Scalar| match scalar.value() {
            Some(value) => Operand::Known(value),
            None => Operand::Column(column_of(*scalar)),
        };
        let scalars = truncation.iter().chain(&interval);
        Self {
            law: statement.law,
            size: statement.values.len(),
            is_censored: censored.is_some(),
            operands: scalars.chain(statement.parameters).map(operand).collect(),
        }
    }

    /// Fills `out` with an unbiased estimate, for each row of two column-major matrices of draws,
    /// of the mean of the two Kullback-Leibler divergences between the distributions they give.
    pub fn divergences(&self, chains: [&[f64]; 2], key: f64, first_stream: usize, out: &mut [f64]) {
        let rows = out.len();
        let (mut a, mut b, mut x) = (Vec::new(), Vec::new(), vec![0.0; self.size]);
        for (row, divergence) in out.iter_mut().enumerate() {
            for (values, draws) in [(&mut a, chains[0]), (&mut b, chains[1])] {
                values.clear();
                values.extend(self.operands.iter().map(|operand| match *operand {
                    Operand::Known(value) => value,
                    Operand::Column(column) => draws[column * rows + row],
                }));
            }
            let rng = stream(key, (first_stream + row) as f64);
            let mut within = |at: usize| {
                let [a, b] = [&a, &b].map(|values| Bounded {
                    law: self.law,
                    bounds: (values[at], values[at + 1]),
                    parameters: &values[4..],
                });
                0.5 * (a.log_ratio(&b, rng.clone(), &mut x) + b.log_ratio(&a, rng.clone(), &mut x))
            };
            *divergence = if a == b {
                0.0
            } else if !self.is_censored {
                within(0)
            } else if a[2..4] == b[2..4] {
                // What the whole value would tell, less what is missing (Louis 1982).
                within(0) - within(2)
            } else {
                f64::NAN
            };
        }
    }
}

struct Bounded<'a> {
    law: Law,
    bounds: (f64, f64),
    parameters: &'a [f64],
}

impl Bounded<'_> {
    /// The log ratio of densities at a draw from this one.
    ///
    /// Both directions share their random numbers, which cancels most of the noise in their sum.
    /// The constants of truncation cancel there too, so are left out.
    fn log_ratio(&self, other: &Self, mut rng: Generator, x: &mut [f64]) -> f64 {
        self.law.draw(&mut rng, self.bounds, self.parameters, x);
        self.log_density(x) - other.log_density(x)
    }

    fn log_density(&self, x: &[f64]) -> f64 {
        if x[0] < self.bounds.0 || x[0] > self.bounds.1 {
            return f64::NEG_INFINITY;
        }
        if let Some(family) = self.law.family() {
            return family.log_density(x[0], self.parameters);
        }
        // The other densities exist only as expressions, which fold to a number.
        let known = |values: &[f64]| values.iter().map(|&value| value.into()).collect();
        let [values, parameters]: [Vec<Scalar>; 2] = [x, self.parameters].map(known);
        let (graph, mut sum) = (&mut Graph::default(), Sum::default());
        let statement = Statement::unbounded(self.law, &values, &parameters);
        add_log_density(graph, &mut sum, statement);
        sum.finish(graph).number()
    }
}
