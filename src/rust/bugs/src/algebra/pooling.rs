//! Reduces the products of many deviations from shared means to their sufficient statistics.

use super::{Binary, Graph, Id, Op, Scalar, Sum, Unary};

pub(super) const FEWEST_POOLED: usize = 8;

/// `weight * (nodes[0] + shifts[0]) * (nodes[1] + shifts[1])`, and its place in the sum.
struct Product {
    nodes: [Id; 2],
    shifts: [f64; 2],
    weight: f64,
    place: usize,
}

impl Product {
    fn read(graph: &Graph, place: usize, (id, mut weight): (Id, f64)) -> Option<Self> {
        let factors = match (graph.op(id), graph.operands(id)) {
            (Op::Unary(Unary::Square), &[x]) => [x, x],
            (Op::Binary(Binary::Multiply), &[a, b]) => [a, b],
            _ => return None,
        };
        let mut deviation = |factor: Scalar| {
            let (constant, by, rest) = graph.affine(factor);
            weight *= by;
            let is_deviation = constant != 0.0 && graph.facts(rest).continuous;
            Some((rest.node().filter(|_| is_deviation)?, constant / by))
        };
        let (a, b) = (deviation(factors[0])?, deviation(factors[1])?);
        let (a, b) = if a.0 <= b.0 { (a, b) } else { (b, a) };
        let (nodes, shifts) = ([a.0, b.0], [a.1, b.1]);
        (weight * a.1 * b.1).is_finite().then_some(Self {
            nodes,
            shifts,
            weight,
            place,
        })
    }

    /// Weights of one sign, so that their mean shift is well defined.
    fn pool(&self) -> ([Id; 2], bool) {
        (self.nodes, self.weight > 0.0)
    }
}

impl Sum {
    /// Each pool becomes one product about its mean shifts, and a constant. Nothing cancels.
    pub(super) fn pool_products(&mut self, graph: &mut Graph) {
        let terms = self.terms.iter().enumerate();
        let mut products: Vec<Product> = terms
            .filter_map(|(place, &term)| Product::read(graph, place, term))
            .collect();
        products.sort_by_key(Product::pool);
        let pools = products.chunk_by(|a, b| a.pool() == b.pool());
        for pool in pools.filter(|pool| pool.len() >= FEWEST_POOLED) {
            let total: f64 = pool.iter().map(|product| product.weight).sum();
            let share =
                |product: &Product, side: usize| product.weight / total * product.shifts[side];
            let means: [f64; 2] = [0, 1].map(|side| pool.iter().map(|own| share(own, side)).sum());
            for Product {
                shifts,
                weight,
                place,
                ..
            } in pool
            {
                self.constant += weight * (shifts[0] - means[0]) * (shifts[1] - means[1]);
                self.terms[*place].1 = 0.0;
            }
            let [a, b] =
                [0, 1].map(|side| graph.shift(means[side], Scalar::from(pool[0].nodes[side])));
            self.add_product(graph, total, a, b);
        }
        self.merge();
    }
}
