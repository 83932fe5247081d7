//! Proves a log density concave where its form allows, by the rules of disciplined convex
//! programming (Grant, Boyd and Ye 2006). Such a density has one mode, so none need be sought.

use crate::algebra::{Binary, Graph, Id, Op, Scalar, Sum, Unary};

/// What is proved of an expression. An affine one is both.
#[derive(Clone, Copy, PartialEq)]
struct Curvature {
    convex: bool,
    concave: bool,
}

const AFFINE: Curvature = Curvature {
    convex: true,
    concave: true,
};
const UNKNOWN: Curvature = Curvature {
    convex: false,
    concave: false,
};

impl Curvature {
    fn convex_if(holds: bool) -> Self {
        Self {
            convex: holds,
            concave: false,
        }
    }

    fn concave_if(holds: bool) -> Self {
        Self {
            convex: false,
            concave: holds,
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            convex: self.convex && other.convex,
            concave: self.concave && other.concave,
        }
    }

    /// Times a factor that lies in this range.
    fn times(self, lower: f64, upper: f64) -> Self {
        match (lower >= 0.0, upper <= 0.0) {
            (true, _) => self,
            (_, true) => Self {
                convex: self.concave,
                concave: self.convex,
            },
            _ if self == AFFINE => AFFINE,
            _ => UNKNOWN,
        }
    }
}

/// What the form of a log density says of its modes.
#[derive(Clone, Copy, PartialEq)]
pub enum Terrain {
    /// It has one.
    Concave,
    Smooth,
    /// It has floors, steps or waves, each of which can make a mode.
    Kinked,
}

/// The terrain in `variables`, whatever the other unknowns are.
pub fn terrain(graph: &Graph, sum: &Sum, variables: &[Id]) -> Terrain {
    let depends = graph.dependents(variables.iter().copied());
    let mut nodes = graph.reach(sum.nodes(), |id| !depends[id.index()]);
    nodes.retain(|id| depends[id.index()]);
    let is_kink = |&id: &Id| match graph.op(id) {
        Op::Unary(op) => matches!(
            op,
            Unary::Sin | Unary::Cos | Unary::Tan | Unary::Floor | Unary::Round | Unary::Trunc
        ),
        Op::Binary(op) => op.is_comparison() || matches!(op, Binary::Max | Binary::Min),
        _ => false,
    };
    match nodes.iter().any(is_kink) {
        _ if is_concave(graph, sum, &nodes, &depends) => Terrain::Concave,
        true => Terrain::Kinked,
        false => Terrain::Smooth,
    }
}

fn is_concave(graph: &Graph, sum: &Sum, nodes: &[Id], depends: &[bool]) -> bool {
    let mut known = vec![AFFINE; graph.len()];
    let moves = |x: Scalar| x.node().is_some_and(|id| depends[id.index()]);
    for &id in nodes {
        let of = |x: Scalar| x.node().map_or(AFFINE, |id| known[id.index()]);
        let own = curvature(graph, id, of, moves);
        if own == UNKNOWN {
            return false;
        }
        known[id.index()] = own;
    }
    sum.terms
        .iter()
        .all(|&(id, by)| known[id.index()].times(by, by).concave)
}

fn curvature(
    graph: &Graph,
    id: Id,
    of: impl Fn(Scalar) -> Curvature,
    moves: impl Fn(Scalar) -> bool,
) -> Curvature {
    match (graph.op(id), graph.operands(id)) {
        (Op::Variable, _) => AFFINE,
        (Op::Linear, [_, terms @ ..]) => {
            let term = |pair: &[Scalar]| of(pair[0]).times(pair[1].number(), pair[1].number());
            terms
                .chunks_exact(2)
                .map(term)
                .fold(AFFINE, Curvature::plus)
        }
        (Op::Select, [index, _, options @ ..]) if !moves(*index) => options
            .iter()
            .map(|&option| of(option))
            .fold(AFFINE, Curvature::plus),
        (Op::Binary(Binary::Multiply), &[a, b]) if moves(a) != moves(b) => {
            let (own, factor) = if moves(a) { (a, b) } else { (b, a) };
            of(own).times(graph.facts(factor).lower, graph.facts(factor).upper)
        }
        (Op::Binary(Binary::Add), &[a, b]) => of(a).plus(of(b)),
        (Op::Binary(Binary::LogAddExp | Binary::Max), &[a, b]) => {
            Curvature::convex_if(of(a).convex && of(b).convex)
        }
        (Op::Binary(Binary::Min), &[a, b]) => Curvature::concave_if(of(a).concave && of(b).concave),
        (Op::Unary(Unary::Same), &[x]) => of(x),
        (Op::Unary(Unary::Exp | Unary::Softplus), &[x]) => Curvature::convex_if(of(x).convex),
        (Op::Unary(Unary::Square | Unary::Abs | Unary::Cosh), &[x]) => {
            Curvature::convex_if(of(x) == AFFINE || (of(x).convex && graph.facts(x).lower >= 0.0))
        }
        (
            Op::Unary(
                Unary::Log
                | Unary::LogOnePlus
                | Unary::LogPhi
                | Unary::Sqrt
                | Unary::Guard
                | Unary::Wall,
            ),
            &[x],
        ) => Curvature::concave_if(of(x).concave),
        (Op::Unary(Unary::LogOneMinusExp), &[x]) => Curvature::concave_if(of(x).convex),
        _ => UNKNOWN,
    }
}
