//! A network to a plan: what is integrated out, what is reparameterised, and how the rest moves.
//!
//! The [`passes`] run in order on one expression, the log density. Each removes unknowns from it
//! exactly, or changes their variables, and leaves a definition that recovers them. A model and its
//! data always get the same plan.

mod fate;
pub mod guess;
mod layout;
mod limits;
mod passes;
mod precedence;
mod print;
mod problem;
pub mod reparameterisation;
mod rule;
mod rules;
pub mod steps;
mod tools;

pub use fate::{Fate, Standing};
pub use layout::Layout;
pub use limits::Limit;
pub use print::print_after;
pub use problem::{Inverses, Unknown};
pub use rule::{Refusal, Rule};
pub use rules::censoring;

use crate::algebra::{Graph, Id, Substitution, Sum};
use crate::diagnostic::Diagnostic;
use crate::network::Network;
use passes::{PASSES, Planner};
use reparameterisation::Reparameterisation;
use steps::Step;

pub struct Plan {
    pub unknowns: Vec<Unknown>,
    pub layout: Layout,
    pub steps: Vec<Step>,
    /// The log density of what the steps update.
    pub log_density: Sum,
    /// What must be added to it for its integral to be the marginal likelihood.
    pub normaliser: f64,
    /// Gives each latent in terms of the state.
    pub definitions: Substitution,
    /// The variable in the layout's key slot.
    pub key: Id,
    pub unconstraining: Inverses,
    pub reparameterisations: Vec<Box<dyn Reparameterisation>>,
    /// For each factor, whether it bears on the posterior.
    pub informs: Vec<bool>,
    pub refusals: Vec<Refusal>,
    pub disabled: Vec<Rule>,
    /// Where rounding could still distort the density.
    pub limits: Vec<Limit>,
}

/// All that the later stages need of a model.
pub struct Planned {
    pub graph: Graph,
    pub network: Network,
    pub plan: Plan,
}

pub fn plan(graph: &mut Graph, network: &Network, disabled: &[Rule]) -> Result<Plan, Diagnostic> {
    let mut planner = Planner::new(graph, network, disabled);
    for pass in PASSES {
        pass.run_if_due(&mut planner)?;
    }
    let Planner {
        mut problem,
        steps,
        reparameterisations,
        informs,
        ..
    } = planner;
    Ok(Plan {
        limits: limits::gather(&mut problem, &informs),
        unknowns: problem.unknowns,
        layout: problem.layout,
        steps,
        log_density: problem.log_density,
        normaliser: problem.normaliser,
        definitions: problem.definitions,
        key: problem.key,
        unconstraining: problem.unconstraining,
        reparameterisations,
        informs,
        refusals: problem.refusals,
        disabled: disabled.to_vec(),
    })
}
