//! What the data contribute: each observation's log likelihood, and its replicate.

use crate::algebra::{Graph, Id, Noise, Scalar, Sum};
use crate::network::{Network, add_log_density};
use crate::plan::censoring::{self, Censored};
use crate::syntax::tree::BoundsKind;

/// One term of the pointwise log likelihood.
pub struct Observation {
    /// The observed factor, or that of the censored latent.
    pub factor: usize,
    pub censored: Option<Censored>,
}

/// Observed nodes and censored values, by variable and then by cell.
///
/// An observed `dinterval`, `dround` or `dsum` is a constraint, with no likelihood of its own.
pub fn observations(graph: &mut Graph, network: &Network, informs: &[bool]) -> Vec<Observation> {
    let censored = censoring::find(graph, network, informs).into_iter();
    let of_latent = |censored: Censored| Observation {
        factor: network.latents[censored.slot].factor as usize,
        censored: Some(censored),
    };
    let plain = observed_factors(network)
        .into_iter()
        .map(|factor| Observation {
            factor,
            censored: None,
        });
    let mut all: Vec<Observation> = censored.map(of_latent).chain(plain).collect();
    all.sort_by_key(|observation| place(network, observation.factor));
    all
}

fn place(network: &Network, factor: usize) -> (&str, u32) {
    let factor = &network.factors.list[factor];
    (
        &network.variables[factor.variable as usize].name,
        factor.cells[0],
    )
}

fn observed_factors(network: &Network) -> Vec<usize> {
    let observed = network.factors.iter().filter(|(position, statement)| {
        network.has_data(*position) && statement.law.constraint().is_none()
    });
    let mut positions: Vec<usize> = observed.map(|factor| factor.0).collect();
    positions.sort_by_key(|&position| place(network, position));
    positions
}

impl Observation {
    pub fn log_likelihood(&self, graph: &mut Graph, network: &Network) -> Scalar {
        let Some(censored) = &self.censored else {
            return network.log_density(graph, self.factor);
        };
        let mut sum = Sum::default();
        censored.add_log_probability(graph, network, &mut sum);
        sum.finish(graph)
    }
}

/// Minus twice the log density of the observed nodes. As in JAGS, censored values add nothing.
pub fn deviance(graph: &mut Graph, network: &Network) -> Scalar {
    let mut sum = Sum::default();
    for factor in observed_factors(network) {
        add_log_density(graph, &mut sum, network.factors.get(factor));
    }
    let total = sum.finish_factored(graph);
    graph.scale(-2.0, total)
}

/// An observed cell of a factor.
pub struct Datum {
    pub name: String,
    pub value: f64,
    factor: usize,
    /// Its position among the factor's values.
    at: usize,
}

pub fn data(network: &Network) -> Vec<Datum> {
    let mut data = Vec::new();
    for factor in observed_factors(network) {
        let own = &network.factors.list[factor];
        let variable = &network.variables[own.variable as usize];
        let cells = network.cells_of(factor);
        for (at, (value, cell)) in network
            .factors
            .get(factor)
            .values
            .iter()
            .zip(cells)
            .enumerate()
        {
            data.extend(value.value().map(|value| Datum {
                name: variable.cell_name(cell),
                value,
                factor,
                at,
            }));
        }
    }
    data
}

impl Datum {
    /// A new draw of it, given its parents.
    pub fn replicate(&self, graph: &mut Graph, network: &Network, key: Id) -> Scalar {
        let statement = network.factors.get(self.factor);
        let bounds = match statement.bounds {
            Some(BoundsKind::Truncated) => (statement.lower, statement.upper),
            _ => (Scalar::NEG_INFINITY, Scalar::INFINITY),
        };
        let noise = Noise {
            key,
            stream: Noise::FIRST_REPLICATE + self.factor,
        };
        noise.draw_between(
            graph,
            statement.law,
            statement.parameters,
            statement.values.len(),
            bounds,
        )[self.at]
    }
}
