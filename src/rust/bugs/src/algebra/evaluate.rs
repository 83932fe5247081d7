//! Evaluates expressions one node at a time, for the few values needed before the first sweep.

use super::{Graph, Id, Op, Scalar, Scratch, Substitution, option_number};
use rustc_hash::FxHashMap;

/// Remembers each node's value until [`Evaluator::forget`] says that the state has changed.
#[derive(Default)]
pub struct Evaluator {
    values: Vec<f64>,
    /// The round in which each value was computed.
    rounds: Vec<u32>,
    round: u32,
    results: FxHashMap<Id, Vec<f64>>,
    pending: Vec<Id>,
    scratch: Scratch,
}

impl Evaluator {
    pub fn forget(&mut self) {
        self.round += 1;
    }

    pub fn value(&mut self, graph: &Graph, state: &[f64], root: Scalar) -> f64 {
        self.value_given(graph, &Substitution::default(), state, root)
    }

    /// As [`Evaluator::value`], reading each defined node from its definition.
    pub fn value_given(
        &mut self,
        graph: &Graph,
        definitions: &Substitution,
        state: &[f64],
        root: Scalar,
    ) -> f64 {
        let Some(id) = root.node() else {
            return root.number();
        };
        if self.rounds.get(id.index()) == Some(&self.round) {
            return self.values[id.index()];
        }
        self.make_room(graph);
        self.pending.push(id);
        while let Some(&id) = self.pending.last() {
            let waiting = self.pending.len();
            if self.rounds[id.index()] != self.round {
                let definition = definitions.get(id);
                let unknown = definition
                    .map_or(graph.operands(id), std::slice::from_ref)
                    .iter()
                    .filter_map(|source| source.node())
                    .filter(|input| self.rounds[input.index()] != self.round);
                self.pending.extend(unknown);
                if self.pending.len() > waiting {
                    continue;
                }
                self.values[id.index()] = match definition {
                    Some(source) => source
                        .node()
                        .map_or(source.number(), |own| self.values[own.index()]),
                    None => self.compute(graph, state, id),
                };
                self.rounds[id.index()] = self.round;
            }
            self.pending.pop();
        }
        self.values[id.index()]
    }

    /// Computes nodes whose operands come before them, which is quicker than searching from a root.
    pub fn compute_in_order(&mut self, graph: &Graph, state: &[f64], nodes: &[Id]) {
        self.make_room(graph);
        for &id in nodes {
            self.values[id.index()] = self.compute(graph, state, id);
            self.rounds[id.index()] = self.round;
        }
    }

    fn make_room(&mut self, graph: &Graph) {
        self.values.resize(graph.len(), 0.0);
        self.rounds.resize(graph.len(), u32::MAX);
    }

    pub fn values(&mut self, graph: &Graph, state: &[f64], roots: &[Scalar]) -> Vec<f64> {
        roots
            .iter()
            .map(|&root| self.value(graph, state, root))
            .collect()
    }

    fn compute(&mut self, graph: &Graph, state: &[f64], id: Id) -> f64 {
        let operands = graph.operands(id);
        let values = &self.values;
        let at = |position: usize| {
            let operand = operands[position];
            operand
                .node()
                .map_or(operand.number(), |input| values[input.index()])
        };
        match graph.op(id) {
            Op::Variable => state[at(0) as usize],
            Op::Unary(op) => op.apply(at(0)),
            Op::Binary(op) => op.apply(at(0), at(1)),
            Op::Linear => (1..operands.len())
                .step_by(2)
                .fold(at(0), |sum, i| sum + at(i) * at(i + 1)),
            Op::Select => {
                option_number(at(0), at(1), operands.len() - 2).map_or(f64::NAN, |i| at(i + 2))
            }
            Op::Call(routine) => {
                let routine = graph.routine(routine);
                let arguments: Vec<f64> = (0..operands.len()).map(at).collect();
                let mut results = vec![0.0; routine.outputs(operands)];
                routine.apply(&arguments, &mut results, &mut self.scratch);
                self.results.insert(id, results);
                0.0
            }
            Op::Output => operands[0]
                .node()
                .map_or(f64::NAN, |call| self.results[&call][at(1) as usize]),
        }
    }
}
