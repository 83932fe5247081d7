//! A normal stand-in for an effect's prior, on the scale on which the effect moves.

use crate::algebra::{Graph, Scalar, Sum, Unary};
use crate::law::NormalForm;
use crate::plan::problem::Problem;
use crate::plan::tools::normal::Normal;
use crate::plan::tools::sharp::sharp_parameters;

/// How an effect's density reads it.
pub enum Reading {
    /// Only by its gap from the stand-in's mean.
    Gap,
    /// By its distance from a location, on the bounded scale.
    Residual(Residual),
    Otherwise,
}

/// A bounded effect less its location, which is a difference of nearly equal numbers as written.
pub struct Residual {
    pub written: Scalar,
    edges: Vec<Edge>,
    root: Scalar,
    bounds: (f64, f64),
}

struct Edge {
    /// The location's distance from it, inwards.
    gap: Scalar,
    /// The log of the mode's distance from it, in standard deviations.
    log_gap: Scalar,
    /// The reciprocal of that distance, which is also how far the edge pushes the mode from the location.
    closeness: Scalar,
}

impl Residual {
    /// The same number from the gap on the whole line, whose centre is `mean`, with nothing cancelling.
    pub fn exact(&self, graph: &mut Graph, mean: Scalar, gap: Scalar, effect: Scalar) -> Scalar {
        let exp_less_one = |graph: &mut Graph, x: Scalar| {
            let excess = graph.unary(Unary::ExpExcess, x);
            graph.plus(x, excess)
        };
        let mut sum = Sum::default();
        if let [below, above] = &self.edges[..] {
            let [against, back] = [mean, gap].map(|x| graph.scale(-1.0, x));
            let [share, rest] = [effect, against].map(|x| graph.unary(Unary::Ilogit, x));
            let (slope, growth) = (graph.multiply(share, rest), exp_less_one(graph, back));
            sum.add_product(graph, self.bounds.0 - self.bounds.1, slope, growth);
            let [low, high] = [below, above].map(|edge| graph.unary(Unary::Exp, edge.log_gap));
            let (up, down) = (
                graph.multiply(above.gap, below.closeness),
                graph.multiply(below.gap, above.closeness),
            );
            let (push, total) = (graph.minus(up, down), graph.plus(low, high));
            let push = graph.divide(push, total);
            sum.add(graph, 1.0, push);
        } else {
            let sign = if self.bounds.0.is_finite() { 1.0 } else { -1.0 };
            let (mode, growth) = (graph.unary(Unary::Exp, mean), exp_less_one(graph, gap));
            sum.add_product(graph, sign, mode, growth);
            let push = graph.divide(self.edges[0].closeness, self.root);
            sum.add(graph, sign, push);
        }
        sum.finish(graph)
    }
}

/// `None` unless the prior has a spread to learn, and the effect's bounds are fixed.
pub fn stand_in(problem: &mut Problem, slot: usize) -> Option<(Normal, Reading)> {
    let (latent, unknown) = (problem.network.latents[slot], problem.unknowns[slot]);
    let (statement, graph) = (problem.network.statement_of(slot), &mut *problem.graph);
    let (law, p) = (statement.law, statement.parameters);
    let approximation = law.hints.approximation.as_ref()?;
    let spreads = &p[approximation.spreads.clone()];
    let is_fixed = |x: &Scalar| x.node().is_none();
    if spreads.iter().all(is_fixed) || ![latent.lower, latent.upper].iter().all(is_fixed) {
        return None;
    }
    let bounds = (unknown.lower, unknown.upper);
    let p = if problem.sharpened.contains(&slot) {
        sharp_parameters(graph, statement).into()
    } else {
        law.parameters_for(graph, latent.node.into(), p)
    };
    if law.hints.normal == Some(NormalForm::Log) && bounds == (0.0, f64::INFINITY) {
        let (mean, precision) = (p[0], p[1]);
        return Some((Normal { mean, precision }, Reading::Gap));
    }
    let (mean, precision) = (approximation.moments)(graph, &p);
    let (normal, root) = (
        Normal { mean, precision },
        graph.unary(Unary::Sqrt, precision),
    );
    let edges = edges(graph, mean, root, bounds);
    let normal = unconstrained(graph, normal, root, &edges);
    let reading = if mean != p[0] {
        Reading::Otherwise
    } else if edges.is_empty() {
        Reading::Gap
    } else if mean
        .value()
        .is_some_and(|known| known <= bounds.0 || known >= bounds.1)
    {
        Reading::Otherwise
    } else {
        let written = graph.minus(latent.node.into(), mean);
        let written = problem.changes.apply(graph, written);
        Reading::Residual(Residual {
            written,
            edges,
            root,
            bounds,
        })
    };
    Some((normal, reading))
}

fn edges(graph: &mut Graph, mean: Scalar, root: Scalar, (lower, upper): (f64, f64)) -> Vec<Edge> {
    let finite = [(1.0, lower), (-1.0, upper)]
        .into_iter()
        .filter(|edge| edge.1.is_finite());
    let edge = |(sign, edge): (f64, f64)| {
        let gap = graph.combine(-sign * edge, &[(sign, mean)]);
        let scaled = graph.multiply(gap, root);
        let half = graph.scale(0.5, scaled);
        let log_gap = graph.unary(Unary::ArcSinh, half);
        let negated = graph.scale(-1.0, log_gap);
        let closeness = graph.unary(Unary::Exp, negated);
        Edge {
            gap,
            log_gap,
            closeness,
        }
    };
    finite.map(edge).collect()
}

/// The mode and curvature of a bounded normal on the log or logit scale; exact for one bound.
fn unconstrained(graph: &mut Graph, normal: Normal, root: Scalar, edges: &[Edge]) -> Normal {
    let mean = match edges {
        [below, above] => graph.minus(below.log_gap, above.log_gap),
        [only] => {
            let log_root = graph.log(root);
            graph.minus(only.log_gap, log_root)
        }
        _ => return normal,
    };
    let closeness: Vec<Scalar> = edges.iter().map(|edge| edge.closeness).collect();
    let closeness = graph.total(&closeness);
    let square = graph.unary(Unary::Square, closeness);
    let curvature = graph.unary(Unary::Reciprocal, square);
    Normal {
        mean,
        precision: graph.shift(1.0, curvature),
    }
}
