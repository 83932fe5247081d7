//! Turns the names to monitor into columns, each with its expression.

use super::divergence::Predictive;
use super::observations;
use crate::algebra::{Graph, Scalar, Sum};
use crate::diagnostic::{Diagnostic, nearest};
use crate::network::{Network, Role, Variable};
use crate::plan::Plan;
use crate::syntax::parse_reference;
use crate::syntax::tree::{Expr, ExprKind, Operator};
use rustc_hash::{FxHashMap, FxHashSet};

pub struct Columns<'a> {
    graph: &'a mut Graph,
    network: &'a Network,
    plan: &'a Plan,
    pub names: Vec<String>,
    pub values: Vec<Scalar>,
    pub predictives: Vec<Predictive>,
    /// The cells already taken, by variable and cell.
    taken: FxHashSet<(usize, usize)>,
}

impl<'a> Columns<'a> {
    pub fn new(graph: &'a mut Graph, network: &'a Network, plan: &'a Plan) -> Self {
        Self {
            graph,
            network,
            plan,
            names: Vec::new(),
            values: Vec::new(),
            predictives: Vec::new(),
            taken: FxHashSet::default(),
        }
    }

    fn push(&mut self, name: String, value: Scalar) {
        self.names.push(name);
        self.values.push(value);
    }

    fn add_sum(&mut self, name: &str, write: impl FnOnce(&mut Self) -> Sum) {
        let value = write(self).finish_factored(self.graph);
        self.push(name.into(), value);
    }

    fn add_cell(&mut self, variable: usize, cell: usize) {
        if self.taken.insert((variable, cell)) {
            self.push(
                self.network.variables[variable].cell_name(cell),
                self.network.cells[variable][cell],
            );
        }
    }

    /// Lets later names repeat the cells taken so far.
    pub fn start_section(&mut self) {
        self.taken.clear();
    }

    /// The unobserved nodes with no unobserved parent. Missing data count only if there is nothing else.
    /// Those that the model sorts are followed by the result.
    pub fn add_top_level(&mut self) {
        let network = self.network;
        let is_top = |&slot: &usize| {
            network
                .statement_of(slot)
                .parents()
                .all(|parent| parent.node().is_none())
        };
        let slots: Vec<usize> = (0..network.latents.len()).filter(is_top).collect();
        let has_data: Vec<bool> = network
            .variables
            .iter()
            .map(|variable| variable.roles.contains(&Role::Observed))
            .collect();
        let is_parameter = |&slot: &usize| !has_data[network.factor_of(slot).variable as usize];
        let has_parameters = slots.iter().any(is_parameter);
        let chosen: FxHashSet<Scalar> = slots
            .iter()
            .filter(|slot| !has_parameters || is_parameter(slot))
            .map(|&slot| network.latents[slot].node.into())
            .collect();
        let mut numbers: Vec<usize> = (0..network.variables.len()).collect();
        numbers.sort_by_key(|&number| &network.variables[number].name);
        for number in numbers {
            for (cell, &role) in network.variables[number].roles.iter().enumerate() {
                if role == Role::Unobserved && chosen.contains(&network.cells[number][cell]) {
                    self.add_cell(number, cell);
                }
            }
        }
        for own in super::sorted::sorted(self.graph, network) {
            if own
                .slots
                .iter()
                .any(|&slot| chosen.contains(&network.latents[slot].node.into()))
            {
                own.cells
                    .into_iter()
                    .for_each(|(variable, cell)| self.add_cell(variable, cell));
            }
        }
    }

    pub fn add(&mut self, request: &str) -> Result<(), Diagnostic> {
        let network = self.network;
        match request {
            ".log_lik" => {
                for observation in
                    observations::observations(self.graph, network, &self.plan.informs)
                {
                    let value = observation.log_likelihood(self.graph, network);
                    self.push(network.factor_name(observation.factor), value);
                }
            }
            ".log_prior" => self.add_sum(request, |it| {
                it.network.log_prior(it.graph, &it.plan.informs)
            }),
            ".log_likelihood" => self.add_sum(request, |it| it.network.log_likelihood(it.graph)),
            ".log_density" => self.add_sum(request, |it| {
                let mut sum = it.plan.log_density.clone();
                sum.constant += it.plan.normaliser;
                sum
            }),
            ".parameters" => self.add_parameters(),
            ".replicate" => {
                for datum in observations::data(network) {
                    let value = datum.replicate(self.graph, network, self.plan.key);
                    self.push(datum.name, value);
                }
            }
            "deviance" if network.find(request).is_none() => {
                let value = observations::deviance(self.graph, network);
                self.push(request.into(), value);
            }
            _ => self.add_reference(request)?,
        }
        Ok(())
    }

    /// Each distinct unknown among the observations' parameters and bounds.
    fn add_parameters(&mut self) {
        let (network, mut columns) = (self.network, FxHashMap::default());
        for observation in observations::observations(self.graph, network, &self.plan.informs) {
            let predictive = Predictive::new(&observation, network, |value| {
                *columns.entry(value).or_insert_with(|| {
                    self.push(format!(".parameters[{}]", self.names.len() + 1), value);
                    self.names.len() - 1
                })
            });
            self.predictives.push(predictive);
        }
    }

    fn add_reference(&mut self, request: &str) -> Result<(), Diagnostic> {
        let refuse = |why: String| {
            Diagnostic::new(
                mcmc::ErrorKind::Monitor,
                format!("`{request}` cannot be monitored: {why}."),
            )
        };
        let reference = parse_reference(request).map_err(|_| {
            refuse("it is not a name, or a name with indices such as `b[1:3]`".into())
        })?;
        let (name, network) = (&reference.name.text, self.network);
        let Some(number) = network.find(name) else {
            let (unknown, known) = (
                refuse(format!("the model has no `{name}`")),
                network
                    .variables
                    .iter()
                    .map(|variable| variable.name.as_str()),
            );
            return Err(match nearest(name, known.chain(["deviance"])) {
                Some(near) => unknown.help(format!("Did you mean `{near}`?")),
                None => unknown,
            });
        };
        let variable = &network.variables[number];
        let mut cells = cells_of(variable, &reference.indices).map_err(refuse)?;
        cells.retain(|&cell| variable.roles[cell] != Role::Undefined);
        if cells.is_empty() {
            return Err(refuse("the model defines none of its cells".into()));
        }
        cells
            .into_iter()
            .for_each(|cell| self.add_cell(number, cell));
        Ok(())
    }
}

fn cells_of(variable: &Variable, indices: &[Option<Expr>]) -> Result<Vec<usize>, String> {
    let Variable { name, dims, roles } = variable;
    if indices.is_empty() {
        return Ok((0..roles.len()).collect());
    }
    if indices.len() != dims.len() {
        return Err(format!(
            "`{name}` takes {} indices, not {}",
            dims.len(),
            indices.len()
        ));
    }
    let (mut cells, mut stride) = (vec![0], 1);
    for (index, &extent) in indices.iter().zip(dims) {
        let picked = index.as_ref().map_or(Ok((1..=extent).collect()), |index| {
            numbers(index, name, extent)
        })?;
        cells = picked
            .iter()
            .flat_map(|index| cells.iter().map(move |cell| cell + (index - 1) * stride))
            .collect();
        stride *= extent;
    }
    Ok(cells)
}

/// The values of an index: a number, a range, or `c()` of those.
fn numbers(index: &Expr, name: &str, extent: usize) -> Result<Vec<usize>, String> {
    let whole = |index: &Expr| match index.kind {
        ExprKind::Number(value)
            if value.fract() == 0.0 && (1.0..=extent as f64).contains(&value) =>
        {
            Ok(value as usize)
        }
        ExprKind::Number(value) => Err(format!(
            "the index {value} is outside `{name}`, where it runs from 1 to {extent}"
        )),
        _ => Err("an index must be a number or a range of numbers".to_string()),
    };
    match &index.kind {
        ExprKind::Binary(Operator::Range, from, to) => Ok((whole(from)?..=whole(to)?).collect()),
        ExprKind::Call {
            function,
            arguments,
        } if function.text == "c" => {
            let parts = arguments
                .iter()
                .map(|argument| numbers(argument, name, extent));
            let mut all = parts.collect::<Result<Vec<_>, _>>()?.concat();
            let mut seen = FxHashSet::default();
            all.retain(|&number| seen.insert(number));
            Ok(all)
        }
        _ => Ok(vec![whole(index)?]),
    }
}
