//! Scatters points of one block widely: over its priors, over the data's scales, and over all others.

use crate::algebra::{Evaluator, Scalar};
use crate::network::Role;
use crate::plan::guess::{Style, guess_factors};
use crate::plan::{Fate, Planned};
use distributions::draw::{standard_normal, uniform};
use mcmc::Generator;
use mcmc::temper::Mode;
use rand::RngExt;
use rand::seq::IndexedRandom;

/// A logarithm or a logit is drawn no further out than this: vague priors give values of 1e-300.
const FURTHEST_LOG: f64 = 40.0;
/// Blind magnitudes span so many powers of ten on each side of one.
const DECADES: f64 = 9.0;
/// Where a value comes from.
#[derive(Clone, Copy)]
enum Source {
    Prior,
    /// Near 0 or 1, if draws from the prior would be absurd.
    Ordinary,
    Data,
    /// An observation, as a location might be.
    Outcome,
    Magnitude,
}

/// Each point draws its factors' sources from one of these, in turn.
const BLENDS: [&[Source]; 5] = {
    use Source::{Data, Magnitude, Ordinary, Outcome, Prior};
    [
        &[Prior],
        &[Outcome],
        &[Prior, Ordinary],
        &[Prior, Ordinary, Data, Outcome],
        &[Prior, Ordinary, Data, Magnitude],
    ]
};

pub struct Scatter<'a> {
    model: &'a Planned,
    slots: &'a [usize],
    /// Recentred effects are no longer on their own scale.
    is_tuned: bool,
    /// The factors of the slots, parents first.
    factors: Vec<usize>,
    /// For each slot, its coordinate in terms of the model's values.
    coordinates: Vec<Scalar>,
    /// The model's values at the start, and the cells of each variable that has data.
    values: Vec<f64>,
    data: Vec<&'a [Scalar]>,
    /// The observed ones among those.
    outcomes: Vec<&'a [Scalar]>,
}

impl<'a> Scatter<'a> {
    pub fn new(model: &'a Planned, slots: &'a [usize], state: &[f64]) -> Self {
        let Planned { network, plan, .. } = model;
        let mut factors: Vec<usize> = slots
            .iter()
            .map(|&slot| network.latents[slot].factor as usize)
            .collect();
        factors.sort_unstable();
        factors.dedup();
        let mut inverses: Vec<Scalar> = network
            .latents
            .iter()
            .map(|latent| latent.node.into())
            .collect();
        for &(slot, inverse) in &plan.unconstraining {
            inverses[slot] = inverse;
        }
        let having = |wanted: &[Role]| -> Vec<&[Scalar]> {
            let variables = network.variables.iter().zip(&network.cells);
            variables
                .filter(|own| own.0.roles.iter().any(|role| wanted.contains(role)))
                .map(|own| &own.1[..])
                .collect()
        };
        // Only the parents' values are read.
        let parents = factors
            .iter()
            .flat_map(|&factor| network.factors.get(factor).parents());
        let (mut values, mut evaluator) = (plan.layout.state_of(0.0), Evaluator::default());
        for id in model
            .graph
            .variables_under(parents.filter_map(Scalar::node))
        {
            let value = evaluator.value_given(&model.graph, &plan.definitions, state, id.into());
            values[model.graph.slot(id).expect("a variable has a slot")] = value;
        }
        let tuned = plan.layout.tuned();
        Self {
            is_tuned: state[tuned.clone()] != values[tuned],
            model,
            slots,
            factors,
            coordinates: slots.iter().map(|&slot| inverses[slot]).collect(),
            values,
            data: having(&[Role::Observed, Role::Constant]),
            outcomes: having(&[Role::Observed]),
        }
    }

    /// How far past a mode it is worth looking, in each coordinate.
    pub fn reach(&self) -> Vec<f64> {
        (0..self.slots.len())
            .map(|at| {
                if self.is_transformed(at) {
                    0.25 * FURTHEST_LOG
                } else {
                    f64::INFINITY
                }
            })
            .collect()
    }

    fn is_transformed(&self, at: usize) -> bool {
        self.coordinates[at] != self.model.network.latents[self.slots[at]].node.into()
    }

    /// Whether only rounding can have ended the climb to a mode, as in the neck of a funnel that the plan
    /// did not foresee. No chain could move there.
    pub fn is_spike(&self, mode: &Mode) -> bool {
        let is_degenerate = |(at, (x, spread)): (usize, (&f64, f64))| {
            spread < 1e-13 * x.abs() || (self.is_transformed(at) && x.abs() > 3.0 * FURTHEST_LOG)
        };
        mode.centre
            .iter()
            .zip(mode.spreads())
            .enumerate()
            .any(is_degenerate)
    }

    /// Whether some coordinate of `x` lies far outside those of `points` that came from the priors.
    pub fn is_beyond_priors(&self, x: &[f64], points: &[Vec<f64>]) -> bool {
        let is_beyond = |at: usize| {
            let drawn = || points.iter().step_by(BLENDS.len()).map(|point| point[at]);
            let (low, high) = (
                drawn().fold(f64::MAX, f64::min),
                drawn().fold(f64::MIN, f64::max),
            );
            let prior = self.model.network.statement_of(self.slots[at]);
            let is_top = prior.parents().all(|parent| parent.node().is_none());
            let is_vague = self.is_transformed(at) && low == -FURTHEST_LOG;
            is_top && !is_vague && low < high && (x[at] - low.midpoint(high)).abs() > high - low
        };
        (0..x.len()).any(is_beyond)
    }

    pub fn points(&self, count: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        let (mut values, mut evaluator) = (self.values.clone(), Evaluator::default());
        let point = |blend: &&[Source]| {
            for &factor in &self.factors {
                self.draw(
                    factor,
                    blend[rng.random_range(0..blend.len())],
                    rng,
                    &mut evaluator,
                    &mut values,
                );
            }
            evaluator.forget();
            let coordinate = |at: usize| {
                let x = evaluator.value(&self.model.graph, &values, self.coordinates[at]);
                match self.model.plan.unknowns[self.slots[at]].fate {
                    Fate::Whitened => 0.0,
                    Fate::Recentred if self.is_tuned => 0.0,
                    _ if x.is_nan() => standard_normal(rng),
                    _ if self.is_transformed(at) => x.clamp(-FURTHEST_LOG, FURTHEST_LOG),
                    _ => x,
                }
            };
            (0..self.slots.len()).map(coordinate).collect()
        };
        BLENDS.iter().cycle().take(count).map(point).collect()
    }

    fn draw(
        &self,
        factor: usize,
        source: Source,
        rng: &mut Generator,
        evaluator: &mut Evaluator,
        values: &mut [f64],
    ) {
        let Planned {
            graph,
            network,
            plan,
        } = self.model;
        let statement = network.factors.get(factor);
        let slots = || {
            statement
                .values
                .iter()
                .filter_map(|value| graph.slot(value.node()?))
        };
        // An effect follows its parents, so that a point of a hierarchy makes sense as a whole.
        let is_top = statement.parents().all(|parent| parent.node().is_none());
        for slot in slots() {
            let value = match source {
                _ if !is_top || statement.law.joint().is_some() => f64::NAN,
                Source::Prior | Source::Ordinary => f64::NAN,
                Source::Data => of_data(&self.data, rng),
                Source::Outcome if statement.law.is_for_precisions() => f64::NAN,
                Source::Outcome => two_of(&self.outcomes, rng)[0],
                Source::Magnitude => 10f64
                    .powf(DECADES * (2.0 * uniform(rng) - 1.0))
                    .copysign(standard_normal(rng)),
            };
            let unknown = plan.unknowns[slot];
            let mut signs = [value, -value].into_iter();
            values[slot] = signs
                .find(|&x| unknown.lower < x && x < unknown.upper)
                .unwrap_or(f64::NAN);
        }
        let is_wild = is_top && (statement.law.hints.is_wild)(statement.parameters);
        let style = if is_wild && !matches!(source, Source::Prior) {
            Style::Tame(2.0)
        } else {
            Style::Prior
        };
        evaluator.forget();
        guess_factors(
            graph,
            network,
            &plan.unknowns,
            [statement],
            style,
            (rng, evaluator),
            values,
        );
    }
}

/// Two cells of one of the variables.
fn two_of(variables: &[&[Scalar]], rng: &mut Generator) -> [f64; 2] {
    let cells = variables.choose(rng).copied().unwrap_or_default();
    [(); 2].map(|()| cells.choose(rng).map_or(f64::NAN, |cell| cell.number()))
}

/// A datum, or what a parameter that describes the data might be.
fn of_data(variables: &[&[Scalar]], rng: &mut Generator) -> f64 {
    let [a, b] = two_of(variables, rng);
    match rng.random_range(0..6) {
        0 => a.abs().ln(),
        1 => a.recip(),
        2 => a - b,
        3 => (a - b).powi(-2),
        _ => a + 0.1 * (b - a) * uniform(rng),
    }
}
