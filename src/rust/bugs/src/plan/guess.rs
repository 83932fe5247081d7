//! Plausible values for the unknowns, from which chains start and approximations are fitted.

use super::Standing;
use super::problem::{Inverses, Problem, Unknown};
use crate::algebra::{Evaluator, Graph, stream};
use crate::law::Start;
use crate::network::{Network, Statement};
use distributions::draw;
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
    let mut state = ordinary(problem);
    invert(problem.graph, &problem.unconstraining, &mut state);
    state
}

/// The same on the model's scale.
pub(super) fn ordinary(problem: &Problem) -> Vec<f64> {
    let (mut state, rng) = (problem.layout.state_of(f64::NAN), &mut stream(0.0, 0.0));
    guess(
        problem.graph,
        problem.network,
        &problem.unknowns,
        Style::Tame(0.01),
        rng,
        &mut state,
    );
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
    let statements = network.factors.iter().map(|factor| factor.1);
    guess_factors(
        graph,
        network,
        unknowns,
        statements,
        style,
        (rng, &mut Evaluator::default()),
        values,
    );
}

/// The same for the slots of these factors alone.
pub fn guess_factors<'a>(
    graph: &Graph,
    network: &Network,
    unknowns: &[Unknown],
    statements: impl IntoIterator<Item = Statement<'a>>,
    style: Style,
    (rng, evaluator): (&mut Generator, &mut Evaluator),
    values: &mut [f64],
) {
    let mut drawn = Vec::new();
    for statement in statements {
        let slots = || {
            statement
                .values
                .iter()
                .enumerate()
                .filter_map(|(at, value)| Some((at, graph.slot(value.node()?)?)))
        };
        let Some((_, first)) = slots().find(|&(_, slot)| {
            values[slot].is_nan() && unknowns[slot].fate.standing() != Standing::Simulated
        }) else {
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
            (statement.law.start)(Start {
                p: &parameters,
                bounds: (lower, upper),
                jitter: &mut jitter,
                out: &mut drawn,
            });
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
