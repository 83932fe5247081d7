//! Takes the funnel out of the random effects that no earlier rule could integrate or standardise.
//!
//! Each effect is measured from the mean of its prior times a normal stand-in for its likelihood, in
//! units of their joint spread (Papaspiliopoulos and others 2007). The prior's part follows the other
//! unknowns. The likelihood's part is a pair of numbers in the state, which each chain fits in warm-up,
//! so it suits any likelihood. This is only a change of variables, and starts as none at all.
//! An effect is held as its gap from its prior mean, so that no spread is too small for its prior to read.

mod datum;
mod fit;
mod levels;
mod prior;

use crate::algebra::{Facts, Graph, Scalar, Sum};
use crate::batch::Program;
use crate::law::limits::HIGHEST_SHARP_SHAPE;
use crate::network::add_log_density;
use crate::plan::limits::{note_ceiling, watched};
use crate::plan::problem::{Inverses, Problem};
use crate::plan::reparameterisation::{JointUpdate, Pilot, Reparameterisation};
use crate::plan::tools::normal::{Normal, Offset};
use crate::plan::tools::sharp::add_sharp_density;
use crate::plan::{Fate, steps};
use levels::{Effect, levels};
use prior::Reading;

/// The slots of the state that hold one effect's stand-in, in order, as they are before any fit:
/// the weight of the prior, and the likelihood's precision and its slope at zero.
const UNFITTED: [f64; 3] = [0.0, 1.0, 0.0];

/// Effects whose priors depend on no effect of a later level.
struct Level {
    slots: Vec<usize>,
    /// Where the first effect's stand-in lies in the state. The others follow it.
    first_stand_in: usize,
    /// The log density of the slots, without their own prior.
    likelihood: Program,
    /// Give the effects from the state, and the state from the effects.
    values: Inverses,
    inverses: Inverses,
}

/// The levels, parents first.
struct Recentring(Vec<Level>);

impl Reparameterisation for Recentring {
    fn needs_pilot(&self) -> bool {
        true
    }

    fn end_pilot(&self, pilot: &mut Pilot) -> Option<Box<dyn JointUpdate + '_>> {
        fit::fit(pilot.graph, &self.0, pilot.state, pilot.rng);
        None
    }
}

pub fn recentre(problem: &mut Problem) -> Option<Box<dyn Reparameterisation>> {
    let (mut pending, levels) = (Vec::new(), levels(problem));
    // The priors must be in the log density's present variables, to cancel their part of it.
    let priors: Vec<Sum> = (levels.values().map(|effects| log_prior(problem, effects))).collect();
    for (effects, mut prior) in levels.into_values().zip(priors) {
        let first_stand_in = problem.layout.tuned().end;
        let (mut values, mut inverses) = (Vec::new(), Vec::new());
        let watched: Vec<usize> = watched(&effects).map(|effect| effect.slot).collect();
        for effect in effects {
            let (slot, graph) = (effect.slot, &mut *problem.graph);
            let (old, first_slot) = (
                problem.unknowns[slot].node,
                problem.layout.reserve(&UNFITTED).start,
            );
            let offset = Offset::new(graph, old, effect.prior.mean);
            let (stand_in, noise) = (
                StandIn::at(graph, first_slot),
                effect.datum.map(|own| own.law),
            );
            let known: Vec<Normal> = [effect.prior].into_iter().chain(noise).collect();
            let normal = stand_in.gap_from(graph, offset.mean, &known);
            let new = normal.standardise(graph, slot, offset.gap);
            let value = offset.effect(graph, new.value);
            inverses.push((slot, new.inverse));
            values.push((slot, value));
            for sum in [&mut prior, &mut problem.log_density] {
                sum.add_log(graph, -0.5, normal.precision);
            }
            problem.change(offset.gap, new.value);
            problem.change(old.into(), value);
            if let Some(Normal { mean: datum, .. }) = noise {
                let graph = &mut *problem.graph;
                let gap = stand_in.gap_from(graph, datum, &known).at(graph, new.node);
                let (written, exact) = (graph.minus(datum, old.into()), graph.scale(-1.0, gap));
                problem.change(written, exact);
                problem.pinned.insert(slot);
            }
            if let Reading::Residual(residual) = &effect.reading {
                let exact = residual.exact(problem.graph, effect.prior.mean, new.value, value);
                problem.change(residual.written, exact);
            }
            if !matches!(effect.reading, Reading::Otherwise) {
                problem.uncentred.insert(slot);
            }
            if problem.sharpened.contains(&slot) && watched.contains(&slot) {
                note_ceiling(problem, slot, stand_in.precision, HIGHEST_SHARP_SHAPE);
            }
            (problem.unknowns[slot].node, problem.unknowns[slot].fate) =
                (new.node, Fate::Recentred);
        }
        pending.push((first_stand_in, prior, values, inverses));
    }
    if pending.is_empty() {
        return None;
    }
    (problem.changes).apply_to_sum(problem.graph, &mut problem.log_density);
    let level = |(first_stand_in, mut prior, mut values, inverses): (usize, Sum, Inverses, _)| {
        problem.changes.apply_to_sum(problem.graph, &mut prior);
        for (_, value) in &mut values {
            *value = problem.changes.apply(problem.graph, *value);
        }
        let slots: Vec<usize> = values.iter().map(|value| value.0).collect();
        Level {
            likelihood: likelihood(problem, &slots, &prior),
            slots,
            first_stand_in,
            values,
            inverses,
        }
    };
    Some(Box::new(Recentring(
        pending.into_iter().map(level).collect(),
    )))
}

/// The terms that the change follows by formula.
fn log_prior(problem: &mut Problem, effects: &[Effect]) -> Sum {
    let mut prior = Sum::default();
    for effect in effects {
        let (slot, statement) = (effect.slot, problem.network.statement_of(effect.slot));
        if let Some(datum) = effect.datum {
            add_log_density(problem.graph, &mut prior, datum.statement);
        }
        if !effect.follows_prior() {
            continue;
        }
        if problem.sharpened.contains(&slot) {
            add_sharp_density(problem.graph, &mut prior, statement);
        } else {
            add_log_density(problem.graph, &mut prior, statement);
        }
        prior.append(&problem.jacobians.remove(&slot).unwrap_or_default());
    }
    problem.changes.apply_to_sum(problem.graph, &mut prior);
    prior
}

/// The variables that hold one effect's stand-in, in the order of [`UNFITTED`].
struct StandIn {
    weight: Scalar,
    precision: Scalar,
    slope: Scalar,
}

impl StandIn {
    fn at(graph: &mut Graph, first_slot: usize) -> Self {
        let positive = Facts::real(0.0, f64::INFINITY);
        let [weight, precision, slope] = [(0, positive), (1, positive), (2, Facts::REAL)]
            .map(|(offset, facts)| graph.variable(first_slot + offset, facts).into());
        Self {
            weight,
            precision,
            slope,
        }
    }

    /// The law of an effect's gap from `origin`, under the stand-in times the `known` laws.
    fn gap_from(&self, graph: &mut Graph, origin: Scalar, known: &[Normal]) -> Normal {
        let (mut precision, mut pull) = (Sum::default(), Sum::default());
        precision.add(graph, 1.0, self.precision);
        pull.add(graph, 1.0, self.slope);
        pull.add_product(graph, -1.0, self.precision, origin);
        for law in known {
            let weighted = graph.multiply(self.weight, law.precision);
            let distance = graph.minus(law.mean, origin);
            precision.add(graph, 1.0, weighted);
            pull.add_product(graph, 1.0, weighted, distance);
        }
        let (precision, pull) = (precision.finish(graph), pull.finish(graph));
        let mean = graph.divide(pull, precision);
        Normal { mean, precision }
    }
}

fn likelihood(problem: &mut Problem, slots: &[usize], prior: &Sum) -> Program {
    let mut terms = problem.log_density.clone();
    terms
        .terms
        .extend(prior.terms.iter().map(|&(id, by)| (id, -by)));
    terms.merge();
    steps::density_of(problem, slots, terms)
}
