//! Keeps densities accurate as a shape parameter grows without bound.
//!
//! A vague prior on a dispersion gives real weight to shapes of 1e20, where the terms of a density
//! cancel to rounding noise that a chain would climb. Long before that the law has reached its limit
//! (a normal, a Poisson or a point), so the shape is held at a ceiling, keeping the law's mean.

use crate::algebra::{Binary, Graph, Op, Scalar, Unary};

/// A latent with this shape is within a ten-thousandth of its mean.
pub const HIGHEST_SHAPE: f64 = 1e8;
/// The same for a density by ratios to the mean, whose logarithms have five digits left here.
pub const HIGHEST_SHARP_SHAPE: f64 = 1e20;
/// The log density of such a t is within 1e-4 of the normal's, out to four standard deviations.
const HIGHEST_DEGREES: f64 = 1e6;

fn may_exceed(graph: &Graph, x: Scalar, ceiling: f64) -> bool {
    let facts = graph.facts(x);
    facts.continuous && facts.upper > ceiling
}

fn at_most(graph: &mut Graph, x: Scalar, ceiling: f64) -> Scalar {
    if !may_exceed(graph, x, ceiling) {
        return x;
    }
    graph.binary(Binary::Min, x, ceiling.into())
}

pub fn degrees(graph: &mut Graph, degrees: Scalar) -> Scalar {
    at_most(graph, degrees, HIGHEST_DEGREES)
}

/// A shape must stay far above the counts for their law to be at its limit.
pub fn ceiling_for(count: Scalar) -> f64 {
    let digits = count.value().unwrap_or(1.0).log10().ceil();
    HIGHEST_SHAPE.max(10f64.powf(digits + 3.0))
}

/// A negative binomial's size.
pub fn size(graph: &mut Graph, size: Scalar, count: Scalar) -> Scalar {
    at_most(graph, size, ceiling_for(count))
}

pub fn may_reach_ceiling(graph: &Graph, shape: Scalar) -> bool {
    may_exceed(graph, shape, HIGHEST_SHAPE)
}

/// Scales all the parameters alike, so that `shape` stays below the ceiling.
pub fn scaled(
    graph: &mut Graph,
    parameters: &[Scalar],
    shape: Scalar,
    ceiling: f64,
) -> Vec<Scalar> {
    if !may_exceed(graph, shape, ceiling) {
        return parameters.to_vec();
    }
    let excess = graph.scale(ceiling.recip(), shape);
    let excess = graph.binary(Binary::Max, excess, Scalar::ONE);
    parameters
        .iter()
        .map(|&x| graph.divide(x, excess))
        .collect()
}

/// A negative binomial's mean, if its size is unknown and its chance is written as a ratio.
///
/// The chance itself rounds to one as the size grows, and the mean is lost with it.
pub fn mean_of_count(graph: &mut Graph, chance: Scalar, size: Scalar) -> Option<Scalar> {
    if !graph.facts(size).continuous {
        return None;
    }
    let complement = graph.one_minus(chance);
    let (successes, failures) = match shares(graph, chance) {
        Some(shares) => shares,
        None => shares(graph, complement).map(|(own, other)| (other, own))?,
    };
    if successes == size {
        return Some(failures);
    }
    let odds = graph.divide(failures, successes);
    Some(graph.multiply(size, odds))
}

/// Reads a probability as `a / (a + b)`, and gives `a` and `b`.
fn shares(graph: &mut Graph, probability: Scalar) -> Option<(Scalar, Scalar)> {
    let (by, ratio) = graph.scaled(probability);
    let (part, whole) = match graph.view(ratio)? {
        (Op::Unary(Unary::Ilogit), &[logit]) if by == 1.0 => {
            let negated = graph.scale(-1.0, logit);
            return Some((Scalar::ONE, graph.unary(Unary::Exp, negated)));
        }
        (Op::Unary(Unary::Reciprocal), &[whole]) => (Scalar::ONE, whole),
        (Op::Binary(Binary::Multiply), &[a, b]) => {
            [(a, b), (b, a)].into_iter().find_map(|pair| {
                let whole = graph.inside(Unary::Reciprocal, pair.1)?;
                let (_, mut terms) = graph.linear(whole.node()?)?;
                let is_a_term = terms.any(|term| pair.0 == term.0.into());
                is_a_term.then_some((pair.0, whole))
            })?
        }
        _ => return None,
    };
    let part = graph.scale(by, part);
    Some((part, graph.minus(whole, part)))
}
