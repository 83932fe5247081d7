//! A network to a plan: what is integrated out, what is reparameterised, and how the rest moves.
//!
//! The rules run in a fixed order on one expression, the potential. Each removes unknowns from it
//! exactly, or changes their variables, and leaves a definition that recovers them. They choose by
//! structure and by counting operations, so a model and its data always get the same plan.

pub mod censoring;
mod conjugate;
mod constraints;
mod discrete;
mod forward;
mod gaussian;
mod groups;
pub mod guess;
mod normal;
mod problem;
pub mod recentre;
pub mod relax;
mod rule;
pub mod steps;
mod transform;
mod whiten;

use crate::algebra::Noise;
pub use problem::{Inverses, Unknown};
pub use rule::{Fate, Rule};

use crate::algebra::{Graph, Id, Substitution, Sum};
use crate::diagnostic::Diagnostic;
use crate::network::{Network, add_log_density};
use discrete::Reach;
use gaussian::degree::Degrees;
use problem::Problem;
use steps::Step;
use whiten::Whitening;

/// This few discrete unknowns wait until the continuous ones have been integrated out around them.
const FEW_DISCRETE: usize = 4;
/// More discrete unknowns than this are too many to update on a collapsed potential.
const MANY_DISCRETE: usize = 32;

pub struct Plan {
    pub unknowns: Vec<Unknown>,
    pub steps: Vec<Step>,
    /// The log density of what the steps update.
    pub potential: Sum,
    /// Gives each latent in terms of the state.
    pub definitions: Substitution,
    /// The variable in the slot after the unknowns, which fixes the draws in the definitions.
    pub key: Id,
    pub unconstraining: Inverses,
    pub whitening: Whitening,
    pub recentred: Vec<recentre::Level>,
    pub relaxation: Option<relax::Relaxation>,
    /// For each factor, whether it bears on the posterior.
    pub informs: Vec<bool>,
}

impl Plan {
    /// A state with these values for the unknowns. The key and the stand-ins of recentring follow them.
    pub fn state_with(&self, values: &[f64]) -> Vec<f64> {
        let effects = self.recentred.iter().map(|level| level.slots.len()).sum();
        [values, &[0.0], &recentre::UNFITTED.repeat(effects)].concat()
    }
}

pub fn plan(graph: &mut Graph, network: &Network, disabled: &[Rule]) -> Result<Plan, Diagnostic> {
    let is_on = |rule: Rule| !disabled.contains(&rule);
    let problem = &mut Problem::new(graph, network);
    let informs = forward::simulate_uninformed(problem)?;
    assemble(problem, informs.clone(), is_on(Rule::Censoring));

    if is_on(Rule::SumOut) {
        discrete::sum_out_counts(problem);
        let count = problem.free_slots(true).len();
        // A few indicators in one regression would multiply the cost of every row.
        let variables = if count > MANY_DISCRETE { usize::MAX } else { 3 };
        if count > MANY_DISCRETE || (count > FEW_DISCRETE && !selects_normal_spreads(problem)) {
            let reach = Reach {
                variables,
                range: 64.0,
                cells: 4096.0,
            };
            discrete::sum_out(problem, reach);
            discrete::sum_out_tallied(
                problem,
                Reach {
                    variables: usize::MAX,
                    ..reach
                },
            );
        }
        if count > FEW_DISCRETE {
            discrete::sum_out_windows(problem);
        }
    }
    let conditional =
        (problem.free_slots(true).len() > MANY_DISCRETE).then(|| problem.potential.clone());
    if is_on(Rule::Gaussian) {
        gaussian::integrate_bounded(problem);
    }
    if is_on(Rule::Conjugate) {
        conjugate::integrate(problem, is_on(Rule::Gaussian));
    }
    transform::unconstrain(problem);
    let whitening = treat_normals(problem, disabled, conditional.is_none());
    if is_on(Rule::SumOut) && conditional.is_none() {
        // With no continuous unknown left, the sum is taken once, so a large table costs little.
        let cells = if problem.free_slots(false).is_empty() {
            1e5
        } else {
            1024.0
        };
        discrete::sum_out(
            problem,
            Reach {
                variables: 6,
                range: cells,
                cells,
            },
        );
    }

    let recentred = if is_on(Rule::Recentre) {
        recentre::recentre(problem)
    } else {
        Vec::new()
    };
    let (discrete, mut steps) = (
        problem.free_slots(true),
        steps::continuous(problem, disabled),
    );
    let potential = match conditional {
        Some(mut potential) => {
            steps.extend(redraw_integrated(problem));
            problem.changes.apply_to_sum(problem.graph, &mut potential);
            potential
        }
        None => problem.potential.clone(),
    };
    steps.extend(steps::one_at_a_time(problem, &potential, &discrete));
    let relaxation = relax::relax(problem, &steps, disabled);
    Ok(Plan {
        relaxation,
        unknowns: std::mem::take(&mut problem.unknowns),
        steps,
        potential: std::mem::take(&mut problem.potential),
        definitions: std::mem::take(&mut problem.definitions),
        key: problem.key,
        unconstraining: std::mem::take(&mut problem.unconstraining),
        whitening,
        recentred,
        informs,
    })
}

/// Whether discrete unknowns choose the prior spread of nodes that can be integrated out, as a spike and
/// a slab do. Summing them out first would leave those nodes a density with a peak for each choice.
fn selects_normal_spreads(problem: &Problem) -> bool {
    let mut degrees = Degrees::new(problem.graph, &problem.potential);
    let exact = gaussian::eligible(problem, &mut degrees);
    let slots = exact.into_iter().filter_map(|id| problem.graph.slot(id));
    let mut spreads = slots
        .filter(|&slot| problem.has_normal_prior(slot))
        .flat_map(|slot| problem.spread(slot));
    spreads.any(|&spread| problem.graph.facts(spread).has_discrete)
}

/// Writes the first potential: every informing factor, with totals solved and censoring applied.
fn assemble(problem: &mut Problem, mut informs: Vec<bool>, integrates_censored: bool) {
    let network = problem.network;
    if integrates_censored {
        for censored in censoring::find(problem.graph, network, &informs) {
            censored.add_log_probability(problem.graph, network, &mut problem.potential);
            let (slot, bounds) = (censored.slot, (censored.lower, censored.upper));
            let (noise, statement) = (
                Noise {
                    key: problem.key,
                    stream: slot,
                },
                network.statement_of(slot),
            );
            let draw = noise.draw_between(
                problem.graph,
                statement.law,
                statement.parameters,
                1,
                bounds,
            )[0];
            problem.define(slot, Fate::Censored, draw);
            informs[network.latents[slot].factor as usize] = false;
            censored
                .observers
                .iter()
                .for_each(|&observer| informs[observer] = false);
        }
    }
    let mut solved = constraints::solve_totals(problem, &mut informs);
    let mut merge_at = 1 << 16;
    for (_, statement) in network.factors.iter().filter(|factor| informs[factor.0]) {
        add_log_density(problem.graph, &mut problem.potential, statement);
        // Rows repeat the same few terms, which would pile up.
        if problem.potential.terms.len() > merge_at {
            problem.potential.merge();
            merge_at += 2 * problem.potential.terms.len();
        }
    }
    solved.apply_to_sum(problem.graph, &mut problem.potential);
    constraints::tighten_bounds(problem);
}

/// Integrates out the nodes that are exactly normal, and standardises random effects that are not.
fn treat_normals(problem: &mut Problem, disabled: &[Rule], may_use_discrete: bool) -> Whitening {
    if problem.free_slots(false).is_empty() {
        return Whitening::default();
    }
    let mut degrees = Degrees::new(problem.graph, &problem.potential);
    let mut exact = if disabled.contains(&Rule::Gaussian) {
        Vec::new()
    } else {
        gaussian::eligible(problem, &mut degrees)
    };
    exact.sort_unstable();
    let effects = if disabled.contains(&Rule::Whiten) {
        Vec::new()
    } else {
        whiten::random_effects(problem, &degrees, &exact)
    };
    if exact.is_empty() && effects.is_empty() {
        return Whitening::default();
    }
    // Integrating out the effects' common mean would tie them all together.
    let mut children = problem.free_slots(false);
    children.retain(|&slot| {
        problem.has_normal_prior(slot)
            && exact.binary_search(&problem.unknowns[slot].node).is_err()
            && problem.has_spread_to_learn(slot)
    });
    children.extend(effects.iter().flatten());
    let priors = children
        .iter()
        .flat_map(|&slot| problem.network.statement_of(slot).parameters);
    let parents = problem
        .graph
        .variables_under(priors.filter_map(|parameter| parameter.node()));
    exact.retain(|id| parents.binary_search(id).is_err());

    let reference = guess::reference(problem);
    gaussian::integrate(problem, &mut degrees, &exact, &reference, Fate::Gaussian);
    drop(degrees);
    if effects.is_empty() {
        return Whitening::default();
    }
    whiten::standardise(problem, effects, reference, may_use_discrete).unwrap_or_default()
}

/// The step that puts the integrated continuous nodes back, for the discrete updates to condition on.
fn redraw_integrated(problem: &mut Problem) -> Option<Step> {
    let is_integrated = |&slot: &usize| problem.unknowns[slot].is_integrated();
    let slots: Vec<usize> = (0..problem.unknowns.len()).filter(is_integrated).collect();
    let nodes = problem.nodes(&slots).into_iter();
    let draws: Vec<_> = nodes
        .map(|node| problem.definitions.apply(problem.graph, node.into()))
        .collect();
    (!slots.is_empty()).then(|| Step::draw(problem.graph, problem.key, slots, &draws))
}
