//! Supports, and the probabilities of intervals, as expressions.

use super::Statement;
use crate::algebra::{Binary, Graph, Routine, Scalar, Sum, Unary};
use crate::law::Law;
use distributions::Family;

/// The least and greatest value of a law, or of each of its elements.
pub fn support(graph: &mut Graph, law: Law, p: &[Scalar]) -> (Scalar, Scalar) {
    let count = Scalar::known(p.len() as f64);
    match (law, p) {
        (Law::Univariate(Family::Uniform), &[from, to]) => (from, to),
        (Law::Univariate(Family::Pareto), &[_, scale]) => (scale, Scalar::INFINITY),
        (
            Law::Univariate(Family::Binomial | Family::BetaBinomial) | Law::Multinomial,
            &[.., size],
        ) => (Scalar::ZERO, size),
        (Law::Univariate(Family::Hypergeometric), &[first, second, drawn, _]) => {
            let excess = graph.minus(drawn, second);
            (
                graph.binary(Binary::Max, excess, Scalar::ZERO),
                graph.binary(Binary::Min, first, drawn),
            )
        }
        (Law::Univariate(Family::Bernoulli) | Law::Dirichlet | Law::Sample, _) => {
            (Scalar::ZERO, Scalar::ONE)
        }
        // The other families' supports do not depend on their parameters.
        (Law::Univariate(family), _) => {
            let (lower, upper) = family.support(&[0.5; 4][..p.len()]);
            (lower.into(), upper.into())
        }
        (Law::Categorical | Law::OrderedLogit | Law::OrderedProbit, _) => (Scalar::ONE, count),
        (Law::Interval, _) => (Scalar::ZERO, graph.shift(-1.0, count)),
        _ => (Scalar::NEG_INFINITY, Scalar::INFINITY),
    }
}

/// The closed interval in which an observed `dinterval` or `dround` puts its first parameter.
pub fn observed_interval(graph: &mut Graph, statement: Statement) -> (Scalar, Scalar) {
    let (observed, p) = (statement.values[0], statement.parameters);
    let is_whole = graph.facts(p[0]).integer;
    if statement.law == Law::Round {
        let digits = graph.unary(Unary::Round, p[1]);
        let exponent = graph.scale(-1.0, digits);
        let unit = graph.binary(Binary::Power, 10.0.into(), exponent);
        // Halves round to even, which matters only to whole numbers.
        let is_odd = (observed.number() / unit.number()).round().abs() % 2.0 == 1.0;
        let reach = if is_whole && is_odd { 0.5 - 1e-9 } else { 0.5 };
        let [from, to] =
            [-1.0, 1.0].map(|side| graph.combine(observed.number(), &[(side * reach, unit)]));
        return (from, to);
    }
    let class = observed.number() as usize;
    let from = match p[class].value() {
        _ if class == 0 => Scalar::NEG_INFINITY,
        _ if is_whole => {
            let floor = graph.unary(Unary::Floor, p[class]);
            graph.shift(1.0, floor)
        }
        Some(cut) if !graph.facts(p[0]).continuous => cut.next_up().into(),
        _ => p[class],
    };
    (from, p.get(class + 1).copied().unwrap_or(Scalar::INFINITY))
}

/// Adds `by * log P(lower <= X <= upper)` for a univariate law.
pub fn add_log_interval(
    graph: &mut Graph,
    sum: &mut Sum,
    by: f64,
    law: Law,
    p: &[Scalar],
    (lower, upper): (Scalar, Scalar),
) {
    let Law::Univariate(family) = law else { return };
    let (from, to) = support(graph, law, p);
    let cuts_below = graph.facts(lower).upper > graph.facts(from).lower;
    let cuts_above = graph.facts(upper).lower < graph.facts(to).upper;
    let closed = match (cuts_below, cuts_above) {
        (false, false) => return,
        (true, false) => log_tail(graph, family, p, lower, true),
        (false, true) => log_tail(graph, family, p, upper, false),
        (true, true) => None,
    };
    if closed.is_some() {
        // A closed form does not check its parameters. The guards ignore `by`, or two of them could cancel.
        let has_mean = matches!(family, Family::Normal | Family::LogNormal);
        for &parameter in &p[usize::from(has_mean)..] {
            let guard = graph.unary(Unary::Guard, parameter);
            sum.add(graph, 1.0, guard);
        }
    }
    let log = closed.unwrap_or_else(|| {
        graph.call(Routine::LogInterval(family), &[&[lower, upper], p].concat())[0]
    });
    sum.add(graph, by, log);
}

/// The log probability above or below `x`, for the families where it vectorises.
fn log_tail(
    graph: &mut Graph,
    family: Family,
    p: &[Scalar],
    x: Scalar,
    above: bool,
) -> Option<Scalar> {
    let sign = if above { -1.0 } else { 1.0 };
    let positive = graph.binary(Binary::Max, x, Scalar::ZERO);
    let survival = |graph: &mut Graph, hazard: Scalar| {
        let log = graph.scale(-1.0, hazard);
        if above {
            log
        } else {
            graph.unary(Unary::LogOneMinusExp, log)
        }
    };
    match (family, p) {
        (Family::Normal | Family::LogNormal, &[mean, precision]) => {
            let x = if family == Family::Normal {
                x
            } else {
                graph.log(positive)
            };
            let (residual, root) = (
                graph.combine(0.0, &[(sign, x), (-sign, mean)]),
                graph.unary(Unary::Sqrt, precision),
            );
            let standard = graph.multiply(residual, root);
            Some(graph.unary(Unary::LogPhi, standard))
        }
        (Family::Exponential, &[rate]) => {
            let hazard = graph.multiply(rate, positive);
            Some(survival(graph, hazard))
        }
        (Family::Weibull, &[shape, rate]) => {
            let hazard = weibull_hazard(graph, positive, shape, rate);
            Some(survival(graph, hazard))
        }
        _ => None,
    }
}

/// `rate * x^shape`. A steep Weibull's two factors underflow and overflow, so their logs are added.
pub(super) fn weibull_hazard(graph: &mut Graph, x: Scalar, shape: Scalar, rate: Scalar) -> Scalar {
    let raised = graph.binary(Binary::Power, x, shape);
    match [rate, raised].map(|factor| graph.inside(Unary::Exp, factor)) {
        [Some(log_rate), Some(log_raised)] => {
            let log = graph.plus(log_rate, log_raised);
            graph.unary(Unary::Exp, log)
        }
        _ => graph.multiply(rate, raised),
    }
}
