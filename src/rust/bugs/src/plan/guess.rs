//! Plausible values for the unknowns, from which chains start and approximations are fitted.

use super::Fate;
use super::problem::{Inverses, Problem, Unknown};
use crate::algebra::{Evaluator, Graph};
use crate::law::{Law, stream};
use crate::network::{Network, Statement};
use distributions::{Family, draw, special};
use mcmc::Generator;

/// A value on the edge of its support moves in to this point on the unconstrained scale.
const EDGE: f64 = 20.0;

#[derive(Clone, Copy)]
pub enum Style {
    /// Near ordinary values such as 0 and 1, within this spread: vague priors give absurd draws.
    Tame(f64),
    Prior,
}

/// A tame state on the problem's present scale, the same for every run.
pub(super) fn reference(problem: &Problem) -> Vec<f64> {
    let (mut state, rng) = (
        vec![f64::NAN; problem.unknowns.len() + 1],
        &mut stream(0.0, 0.0),
    );
    guess(
        problem.graph,
        problem.network,
        &problem.unknowns,
        Style::Tame(0.01),
        rng,
        &mut state,
    );
    invert(problem.graph, &problem.unconstraining, &mut state);
    state
}

/// Fills the NaN slots of `values`, parents first. Nodes that are simulated forward are left alone.
pub fn guess(
    graph: &Graph,
    network: &Network,
    unknowns: &[Unknown],
    style: Style,
    rng: &mut Generator,
    values: &mut [f64],
) {
    let (mut evaluator, mut drawn) = (Evaluator::default(), Vec::new());
    for (_, statement) in network.factors.iter() {
        let slots = || {
            statement
                .values
                .iter()
                .enumerate()
                .filter_map(|(at, value)| Some((at, graph.slot(value.node()?)?)))
        };
        let Some((_, first)) = slots()
            .find(|&(_, slot)| values[slot].is_nan() && unknowns[slot].fate != Fate::Forward)
        else {
            continue;
        };
        let parameters = evaluator.values(graph, values, statement.parameters);
        let (latent, unknown) = (network.latents[first], unknowns[first]);
        let lower = evaluator
            .value(graph, values, latent.lower)
            .max(unknown.lower);
        let upper = evaluator
            .value(graph, values, latent.upper)
            .min(unknown.upper);
        drawn.clear();
        drawn.resize(statement.values.len(), f64::NAN);
        if unknown.is_discrete || matches!(style, Style::Prior) {
            statement
                .law
                .draw(rng, (lower, upper), &parameters, &mut drawn);
        }
        if !drawn.iter().all(|value| value.is_finite()) {
            let spread = if let Style::Tame(spread) = style {
                spread
            } else {
                1.0
            };
            let mut jitter = || spread * (2.0 * draw::uniform(rng) - 1.0);
            tame(
                statement,
                &parameters,
                (lower, upper),
                &mut jitter,
                &mut drawn,
            );
        }
        for (at, slot) in slots() {
            let Unknown {
                lower,
                upper,
                is_discrete,
                ..
            } = unknowns[slot];
            if values[slot].is_nan() {
                values[slot] = if is_discrete {
                    drawn[at].round()
                } else {
                    drawn[at]
                }
                .min(upper)
                .max(lower);
            }
        }
    }
}

fn tame(
    statement: Statement,
    p: &[f64],
    bounds: (f64, f64),
    jitter: &mut impl FnMut() -> f64,
    out: &mut [f64],
) {
    let size = out.len();
    match statement.law {
        Law::Dirichlet => {
            for (share, &shape) in out.iter_mut().zip(p) {
                *share = if shape == 0.0 {
                    0.0
                } else {
                    shape.max(1.0) * jitter().exp()
                };
            }
            let total: f64 = out.iter().sum();
            out.iter_mut().for_each(|share| *share /= total);
        }
        Law::Wishart | Law::ScaledWishart => {
            for (at, entry) in out.iter_mut().enumerate() {
                *entry = if at % (size.isqrt() + 1) == 0 {
                    jitter().exp()
                } else {
                    0.0
                };
            }
        }
        Law::MvNormal | Law::MvNormalCovariance | Law::MvT => {
            for (at, value) in out.iter_mut().enumerate() {
                let diagonal = p[size + at * (size + 1)];
                let variance = if statement.law == Law::MvNormalCovariance {
                    diagonal
                } else {
                    diagonal.recip()
                };
                *value = within(p[at], variance.sqrt(), bounds, jitter());
            }
        }
        Law::Univariate(
            Family::Normal | Family::StudentT | Family::Logistic | Family::DoubleExponential,
        ) => {
            out[0] = within(p[0], p[1].sqrt().recip(), bounds, jitter());
        }
        Law::Univariate(Family::LogNormal) => {
            let log_bounds = (bounds.0.ln(), bounds.1.ln());
            out[0] = within(p[0], p[1].sqrt().recip(), log_bounds, jitter()).exp();
        }
        _ => out.fill_with(|| within(0.0, 1.0, bounds, jitter())),
    }
}

/// A value near `centre`, or else a little inside the nearer bound.
fn within(centre: f64, scale: f64, (lower, upper): (f64, f64), jitter: f64) -> f64 {
    let (centre, scale) = (
        if centre.is_finite() { centre } else { 0.0 },
        scale.min(1.0),
    );
    match upper - lower {
        _ if lower < centre - scale && centre + scale < upper => {
            centre + scale * jitter.clamp(-0.99, 0.99)
        }
        width if width <= 4.0 * scale => lower + width * special::ilogit(jitter),
        _ if centre - lower <= upper - centre => lower + scale * jitter.exp(),
        _ => upper - scale * jitter.exp(),
    }
}

/// Rewrites slots of the state by expressions that read its present values.
pub fn invert(graph: &Graph, inverses: &Inverses, state: &mut [f64]) {
    let (before, mut evaluator) = (state.to_vec(), Evaluator::default());
    for &(slot, inverse) in inverses {
        let value = evaluator.value(graph, &before, inverse);
        state[slot] = if value.is_infinite() {
            EDGE.copysign(value)
        } else {
            value
        };
    }
}
