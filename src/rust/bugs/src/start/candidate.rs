//! Guesses at a start, and the one that lies a safe way from ordinary values.

use crate::algebra::{Evaluator, Id};

use crate::plan::Planned;

use crate::plan::guess::{Style, guess, invert};
use crate::plan::reparameterisation::Guess;

use mcmc::Generator;

/// Each spread is this share of the one before.
const SHRINKAGE: f64 = 0.1;
const MOST_SHRINKINGS: usize = 16;
/// The log density that a guess may lose, for each factor, by leaving the centre.
const LOSS_A_FACTOR: f64 = 10.0;

/// A guess on the model's scale and as a state, with its log density.
pub(super) struct Candidate {
    pub values: Vec<f64>,
    pub state: Vec<f64>,
    pub density: f64,
}

pub(super) struct Guesser<'a> {
    model: &'a Planned,
    /// A value or NaN for each latent.
    given: &'a [f64],
    evaluator: Evaluator,
    /// The nodes under the log density, operands first.
    nodes: Vec<Id>,
}

impl<'a> Guesser<'a> {
    pub fn new(model: &'a Planned, given: &'a [f64]) -> Self {
        let evaluator = Evaluator::default();
        Self {
            model,
            given,
            evaluator,
            nodes: model.graph.under(model.plan.log_density.nodes()),
        }
    }

    pub fn density(&mut self, state: &[f64]) -> f64 {
        let log_density = &self.model.plan.log_density;
        self.evaluator.forget();
        (self.evaluator).compute_in_order(&self.model.graph, state, &self.nodes);
        let term =
            |&(id, by): &(Id, f64)| by * self.evaluator.value(&self.model.graph, state, id.into());
        log_density.constant + log_density.terms.iter().map(term).sum::<f64>()
    }

    pub fn guess(&mut self, style: Style, rng: &mut Generator) -> Candidate {
        self.complete(self.given, style, rng)
    }

    /// Steps away from ordinary values, but only as far as the density stays moderate on both sides.
    /// A longer step times a wide covariate lands on a cliff or a plateau, where no sampler moves.
    pub fn near_centre(&mut self, rng: &mut Generator) -> Option<Candidate> {
        let direction = rng.clone();
        let centre = self.guess(Style::Tame(0.0), rng).density;
        if !centre.is_finite() {
            return None;
        }
        let factors = self.model.network.factors.list.len() as f64;
        let floor = centre - centre.abs() - LOSS_A_FACTOR * factors;
        let spreads = std::iter::successors(Some(1.0), |spread| Some(spread * SHRINKAGE));
        spreads.take(MOST_SHRINKINGS).find_map(|spread: f64| {
            let mut side = |spread| {
                Some(self.guess(Style::Tame(spread), &mut direction.clone()))
                    .filter(|side| side.density.is_finite() && side.density > floor)
            };
            side(-spread).and_then(|_| side(spread))
        })
    }

    /// Draws from the priors that say something of scale, and keeps the rest of `tame`.
    pub fn with_prior_scales(&mut self, tame: &Candidate, rng: &mut Generator) -> Candidate {
        let kept = self.given.iter().enumerate().map(|(slot, &given)| {
            let prior = self.model.network.statement_of(slot);
            if (prior.law.hints.is_wild)(prior.parameters) {
                tame.values[slot]
            } else {
                given
            }
        });
        self.complete(&kept.collect::<Vec<_>>(), Style::Prior, rng)
    }

    fn complete(&mut self, values: &[f64], style: Style, rng: &mut Generator) -> Candidate {
        let Planned {
            graph,
            network,
            plan,
            ..
        } = self.model;
        let mut values = plan.layout.state_with(values);
        guess(graph, network, &plan.unknowns, style, rng, &mut values);
        let mut state = values.clone();
        invert(graph, &plan.unconstraining, &mut state);
        let spread = if let Style::Tame(spread) = style {
            spread
        } else {
            1.0
        };
        let guess = &mut Guess {
            graph,
            state: &mut state,
            given: self.given,
            spread,
            rng,
        };
        for change in &plan.reparameterisations {
            change.place_guess(guess);
        }
        Candidate {
            values,
            density: self.density(&state),
            state,
        }
    }
}
