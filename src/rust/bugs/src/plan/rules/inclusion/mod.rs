//! Lets an inclusion indicator move together with the coefficient that it switches.
//!
//! While it is switched off, a coefficient wanders over its vague prior, from where the data seldom let
//! it back in. So a stand-in takes its slot, which is then held near the values that the data favour,
//! by a pseudo-prior (Carlin and Chib 1995; Dellaportas, Forster and Ntzoufras 2002). The coefficient
//! itself is the stand-in when on, and a draw from its prior when off. A poor pseudo-prior costs speed,
//! never exactness.

mod fit;
mod switches;

pub use switches::{Switch, find};

use crate::algebra::{Graph, Noise, Scalar, Substitution, Sum};
use crate::law::routines::OfFamily;
use crate::law::{Family, catalogue};
use crate::network::{Statement, add_log_density};
use crate::plan::problem::{Problem, Unknown};
use crate::plan::{Fate, Rule};
use crate::syntax::tree::BoundsKind;
use distributions::Tail;

/// A pseudo-prior is this much wider than the fit, whose other indicators may be otherwise.
const WIDENING: f64 = 1.3;
/// It is not worth having unless it is higher than the prior by this much, in log density.
const LEAST_GAIN: f64 = 1.0;

/// `unconstrain` takes a problem to the whole line, for the fit.
pub fn pair(problem: &mut Problem, switches: &[Switch], unconstrain: fn(&mut Problem)) {
    let (fits, mut renamed) = (
        fit::when_on(problem, switches, unconstrain),
        Substitution::default(),
    );
    for (switch, fit) in switches.iter().zip(fits) {
        let Some((mean, sd)) = fit else {
            problem.decline(
                Rule::Inclusion,
                [switch.slot],
                "no mode was found with its indicator on",
            );
            continue;
        };
        let prior = problem.network.statement_of(switch.slot);
        let parameters = [mean, (WIDENING * sd).powi(-2)].map(Scalar::known);
        let Unknown { lower, upper, .. } = problem.unknowns[switch.slot];
        let pseudo = Statement {
            law: &catalogue::normal::LAW,
            parameters: &parameters,
            bounds: Some(BoundsKind::Truncated),
            lower: lower.into(),
            upper: upper.into(),
            ..prior
        };
        let [own, other] =
            [prior, pseudo].map(|law| log_density(problem.graph, law, mean.into()).constant);
        if other - own > LEAST_GAIN {
            stand_in(problem, switch, [prior, pseudo], &mut renamed);
        } else {
            problem.decline(
                Rule::Inclusion,
                [switch.slot],
                "its prior is already near the values that the data favour",
            );
        }
    }
    renamed.apply_to_sum(problem.graph, &mut problem.log_density);
}

fn log_density(graph: &mut Graph, law: Statement, x: Scalar) -> Sum {
    let mut sum = Sum::default();
    add_log_density(
        graph,
        &mut sum,
        Statement {
            values: &[x],
            ..law
        },
    );
    sum.flatten(graph);
    sum
}

fn stand_in(
    problem: &mut Problem,
    switch: &Switch,
    [prior, pseudo]: [Statement; 2],
    renamed: &mut Substitution,
) {
    let (slot, indicator) = (switch.slot, problem.unknowns[switch.indicator]);
    let (graph, unknown) = (&mut *problem.graph, problem.unknowns[slot]);
    let by_indicator = |graph: &mut Graph, on: Scalar, off: Scalar| {
        let options: Vec<Scalar> = switch
            .is_on
            .iter()
            .map(|&is_on| if is_on { on } else { off })
            .collect();
        graph.select(indicator.node.into(), indicator.lower, &options)
    };
    let old = Scalar::from(unknown.node);
    let [own, other] = [prior, pseudo].map(|law| log_density(graph, law, old).finish(graph));
    let either = by_indicator(graph, own, other);
    problem.log_density.add(graph, -1.0, own);
    problem.log_density.add(graph, 1.0, either);

    let new = graph.variable(slot, graph.facts(old));
    renamed.set(unknown.node, new.into());
    let noise = Noise {
        key: problem.key,
        stream: Noise::FIRST_SPARE + slot,
    };
    let draw = noise.draw_between(
        graph,
        prior.law,
        prior.parameters,
        1,
        (prior.lower, prior.upper),
    )[0];
    let value = by_indicator(graph, new.into(), draw);
    // A start that is a draw from the prior becomes one from the pseudo-prior.
    let ((from, below, mass), (to, other_below, other_mass)) =
        (span(prior, unknown), span(pseudo, unknown));
    let level = graph.call(OfFamily::Cdf(from), &[&[old], prior.parameters].concat())[0];
    let ratio = other_mass / mass;
    let level = graph.combine(other_below - ratio * below, &[(ratio, level)]);
    let mapped = graph.call(
        OfFamily::Quantile(to),
        &[&[level], pseudo.parameters].concat(),
    )[0];
    problem
        .unconstraining
        .push((slot, by_indicator(graph, old, mapped)));
    problem.define(slot, Fate::Switched, value);
    problem.unknowns[slot].node = new;
}

/// A law's family, and its probabilities below an unknown's bounds and between them.
fn span(law: Statement, unknown: Unknown) -> (Family, f64, f64) {
    let family = law
        .law
        .family()
        .expect("a switched coefficient is univariate");
    let p: Vec<f64> = law.parameters.iter().map(|value| value.number()).collect();
    let below = family.log_cdf(unknown.lower, &p, Tail::Lower);
    (
        family,
        below.exp(),
        family.log_interval(unknown.lower, unknown.upper, &p).exp(),
    )
}
