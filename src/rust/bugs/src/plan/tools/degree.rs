//! Finds where the log density is a polynomial in some variables, and of what degree.

use crate::algebra::{Binary, Graph, Id, Op, Scalar, Sum, Unary};

/// Stands for any degree above two, and for what is no polynomial.
pub const NONLINEAR: u8 = 3;

/// Each node's degree in the chosen variables, and how many users it has.
pub struct Degrees {
    degrees: Vec<u8>,
    uses: Vec<u8>,
    /// The nodes under the log density, operands first.
    pub nodes: Vec<Id>,
}

impl Degrees {
    pub fn new(graph: &Graph, log_density: &Sum) -> Self {
        let (nodes, mut uses) = (graph.under(log_density.nodes()), vec![0u8; graph.len()]);
        for input in nodes.iter().flat_map(|&id| graph.inputs(id)) {
            uses[input.index()] = uses[input.index()].saturating_add(1);
        }
        Self {
            degrees: vec![0; graph.len()],
            uses,
            nodes,
        }
    }

    /// Takes in expressions that the log density has only in pieces. [`Self::choose`] must follow.
    pub fn include(&mut self, graph: &Graph, roots: &[Scalar]) {
        (self.nodes).extend(graph.under(roots.iter().filter_map(|root| root.node())));
        self.nodes.sort();
        self.nodes.dedup();
        self.degrees.resize(graph.len(), 0);
    }

    pub fn of(&self, scalar: Scalar) -> u8 {
        scalar
            .node()
            .and_then(|id| self.degrees.get(id.index()).copied())
            .unwrap_or(0)
    }

    /// The number of nodes that use this one, up to 255.
    pub fn uses(&self, scalar: Scalar) -> u8 {
        scalar
            .node()
            .and_then(|id| self.uses.get(id.index()).copied())
            .unwrap_or(0)
    }

    pub fn choose(&mut self, graph: &Graph, variables: &[Id]) {
        self.degrees.fill(0);
        variables.iter().for_each(|id| self.degrees[id.index()] = 1);
        for &id in &self.nodes {
            let operands = graph.operands(id);
            let highest = operands
                .iter()
                .map(|&operand| self.of(operand))
                .max()
                .unwrap_or(0);
            self.degrees[id.index()] = match graph.op(id) {
                _ if highest == 0 => continue,
                Op::Linear => highest,
                Op::Select if self.of(operands[0]) == 0 => highest,
                Op::Unary(Unary::Square) => 2 * highest,
                Op::Binary(Binary::Multiply) => self.of(operands[0]) + self.of(operands[1]),
                _ => NONLINEAR,
            }
            .min(NONLINEAR);
        }
    }

    /// Chooses, and returns, as many of the variables as leave the log density quadratic.
    pub fn choose_quadratic(
        &mut self,
        graph: &Graph,
        log_density: &Sum,
        mut variables: Vec<Id>,
    ) -> Vec<Id> {
        // The first pass drops what lies under other functions; the second settles products.
        for settles_products in [false, true] {
            let mut allowed = vec![2u8; graph.len()];
            for &id in self.nodes.iter().rev() {
                let (own, operands) = (allowed[id.index()], graph.operands(id));
                let mut limits = [own; 2];
                match (graph.op(id), operands) {
                    (Op::Linear, _) => {}
                    (Op::Select, _) => limits[0] = 0,
                    (Op::Unary(Unary::Square), _) => limits[0] = own / 2,
                    (Op::Binary(Binary::Multiply), &[a, b])
                        if settles_products && self.of(a).min(self.of(b)) > 0 =>
                    {
                        // The factor that more rows share, such as a loading, is the one to give up.
                        limits = match self.uses(a) >= self.uses(b) {
                            _ if own == 2 && self.of(a) + self.of(b) == 2 => [1, 1],
                            true => [0, own],
                            false => [own, 0],
                        };
                    }
                    (Op::Binary(Binary::Multiply), _) => {}
                    _ => limits = [0; 2],
                }
                for (position, operand) in operands.iter().enumerate() {
                    if let Some(input) = operand.node() {
                        allowed[input.index()] =
                            allowed[input.index()].min(limits[position.min(1)]);
                    }
                }
            }
            variables.retain(|id| allowed[id.index()] > 0);
            if variables.is_empty() {
                break;
            }
            self.choose(graph, &variables);
        }
        debug_assert!(
            variables.is_empty() || log_density.nodes().all(|id| self.of(id.into()) < NONLINEAR)
        );
        variables
    }
}
