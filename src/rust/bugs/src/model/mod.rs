//! A model, compiled and planned once, that any number of chains share.

mod divergence;
mod explain;
mod monitor;
mod observations;
mod sorted;
mod textbook;

pub use explain::{Block, Explanation};

use crate::batch;
use crate::compile::{Compiled, compile};
use crate::data::{Array, Data};
use crate::diagnostic::Diagnostic;
use crate::network::{Role, Variable};
use crate::plan::{Planned, Rule, plan, print_after};
use crate::start;
use crate::sweep::{Sampler, Shared};
use crate::syntax::tree::Program;
use divergence::Predictive;
use mcmc::temper::Temper;
use mcmc::{Chain, Failure, Generator, Snapshot};
use monitor::Columns;

#[derive(Clone, Debug, Default, Hash)]
pub struct Options {
    /// Names, ranges, `deviance`, or the engine's own names, which start with a dot.
    /// `None` means the top-level parameters.
    pub monitor: Option<Vec<String>>,
    /// More of the same, whose columns come last, for the runner to keep moments of.
    pub running: Vec<String>,
    pub disabled: Vec<Rule>,
    /// Whether to run a ladder of temperatures. `None` leaves it to warm-up.
    pub temper: Option<bool>,
    /// Fixes the draws of a data block.
    pub seed: u64,
}

pub struct Model {
    planned: Planned,
    shared: Shared,
    columns: Vec<String>,
    running: usize,
    warnings: Vec<Diagnostic>,
    predictives: Vec<Predictive>,
}

impl Model {
    pub fn compile(program: &Program, data: &Data, options: &Options) -> Result<Self, Diagnostic> {
        let Compiled {
            mut graph,
            network,
            mut warnings,
        } = compile(program, data, options.seed)?;
        // Monitors come after the plan, so that they cannot change it, nor the draws.
        let mut plan = plan(&mut graph, &network, &options.disabled)?;
        let mut columns = Columns::new(&mut graph, &network, &plan);
        match &options.monitor {
            Some(requests) => requests
                .iter()
                .try_for_each(|request| columns.add(request))?,
            None => columns.add_top_level(),
        }
        let kept = columns.names.len();
        columns.start_section();
        options
            .running
            .iter()
            .try_for_each(|request| columns.add(request))?;
        let Columns {
            names,
            mut values,
            predictives,
            ..
        } = columns;
        values
            .iter_mut()
            .for_each(|value| *value = plan.definitions.apply(&mut graph, *value));
        graph.drop_index();
        let temper = match options.temper {
            Some(true) => Temper::Always,
            Some(false) => Temper::Never,
            None => Temper::IfNeeded,
        };
        if temper == Temper::Always {
            warnings.extend(explain::untempered(&network, &plan));
        }
        let nearness: Vec<_> = plan.limits.iter().map(|limit| limit.nearness).collect();
        let limits = batch::Program::new(&graph, &[plan.key], &nearness);
        let recorder = batch::Program::new(&graph, &[plan.key], &values);
        Ok(Self {
            planned: Planned {
                graph,
                network,
                plan,
            },
            shared: Shared {
                recorder,
                limits,
                width: names.len(),
                temper,
                atlas: Default::default(),
            },
            running: names.len() - kept,
            columns: names,
            warnings,
            predictives,
        })
    }

    pub fn columns(&self) -> &[String] {
        &self.columns
    }

    /// How many of the columns, at the end, come from [`Options::running`].
    pub fn running(&self) -> usize {
        self.running
    }

    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Warnings of the starting values that [`Model::start`] would pass over.
    pub fn unused_inits(&self, inits: &Data) -> Vec<Diagnostic> {
        start::unused_inits(&self.planned, inits)
    }

    /// The problem in words, as the planner's pass of this name leaves it.
    pub fn print_after(
        program: &Program,
        data: &Data,
        options: &Options,
        pass: &str,
    ) -> Result<Vec<String>, Diagnostic> {
        let Compiled {
            mut graph, network, ..
        } = compile(program, data, options.seed)?;
        print_after(&mut graph, &network, &options.disabled, pass)
    }

    /// What each rule does.
    pub fn explain(&self) -> Vec<Explanation> {
        explain::fates(&self.planned)
    }

    /// Which rules passed over the unknowns that the chain moves, and why.
    pub fn refusals(&self) -> Vec<Explanation> {
        explain::refusals(&self.planned)
    }

    /// What warm-up chose for each update of a chain, and what it has done since.
    pub fn blocks(&self, chain: &Sampler) -> Vec<Block> {
        explain::blocks(&self.planned.network, chain.work())
    }

    /// For each set of nodes that is used only through `sort()`: their names, and those of the result.
    pub fn sorted(&self) -> Vec<[Vec<String>; 2]> {
        let Planned { graph, network, .. } = &self.planned;
        let names = |own: sorted::Sorted| {
            [
                own.slots
                    .iter()
                    .map(|&slot| network.latent_name(slot))
                    .collect(),
                own.cells
                    .iter()
                    .map(|&(variable, cell)| network.variables[variable].cell_name(cell))
                    .collect(),
            ]
        };
        sorted::sorted(graph, network)
            .into_iter()
            .map(names)
            .collect()
    }

    pub fn variables(&self) -> &[Variable] {
        &self.planned.network.variables
    }

    /// The data that the model uses, with what its data block made. Other cells are NaN.
    pub fn data(&self) -> Data {
        let is_data = |role: &Role| matches!(role, Role::Constant | Role::Observed);
        let variables = self
            .planned
            .network
            .variables
            .iter()
            .zip(&self.planned.network.cells);
        let array = |(variable, cells): (&Variable, &Vec<crate::algebra::Scalar>)| {
            let values = cells.iter().zip(&variable.roles).map(|(cell, role)| {
                if is_data(role) {
                    cell.number()
                } else {
                    f64::NAN
                }
            });
            (
                variable.name.clone(),
                Array::new(variable.dims.clone(), values.collect()),
            )
        };
        variables
            .filter(|(variable, _)| variable.roles.iter().any(is_data))
            .map(array)
            .collect()
    }

    /// The name and value of each observed cell, in the order of the `.replicate` columns.
    pub fn observed(&self) -> Vec<(String, f64)> {
        observations::data(&self.planned.network)
            .into_iter()
            .map(|datum| (datum.name, datum.value))
            .collect()
    }

    /// Draws by observations: the terms of pD, from two chains' draws of `.parameters`.
    ///
    /// The matrices are column-major, with at least one row. `key` fixes the simulated values.
    pub fn divergences(&self, chains: [&[f64]; 2], rows: usize, key: f64) -> Vec<f64> {
        let mut all = vec![0.0; rows * self.predictives.len()];
        for (at, column) in all.chunks_mut(rows).enumerate() {
            self.predictives[at].divergences(chains, key, at * rows, column);
        }
        all
    }

    /// Whether every unknown has a conjugate, finite or censored conditional.
    pub fn is_textbook(&self) -> bool {
        textbook::is_textbook(
            &self.planned.graph,
            &self.planned.network,
            &self.planned.plan.informs,
        )
    }

    /// A new chain. What `inits` leaves out is found.
    pub fn start(&self, inits: &Data, rng: &mut Generator) -> Result<Sampler<'_>, Diagnostic> {
        let (given, mut sampler) = (start::read_inits(&self.planned, inits)?, self.sampler());
        sampler.start(given, rng)?;
        Ok(sampler)
    }

    fn sampler(&self) -> Sampler<'_> {
        Sampler::new(&self.planned, &self.shared)
    }

    /// A chain from what [`Chain::save`] stored.
    pub fn resume(&self, snapshot: &Snapshot) -> Result<Sampler<'_>, Failure> {
        let mut sampler = self.sampler();
        sampler.restore(snapshot)?;
        Ok(sampler)
    }
}
