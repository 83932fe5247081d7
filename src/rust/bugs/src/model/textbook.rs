//! Whether every unknown has a textbook conditional: conjugate, finite or censored.
//!
//! JAGS has nothing to tune in such a model, and does not count its iterations of adaptation.
//! Scripts for rjags see that in their iteration numbers. No draw depends on it.

use crate::algebra::{Binary, Graph, Id, Op};
use crate::law::Law;
use crate::network::{Latent, Network};
use distributions::Family;

/// A set of the ways in which a node enters its children's distributions.
type Uses = u8;
const LOCATION: Uses = 1;
const SCALE: Uses = 2;
const PROBABILITY: Uses = 4;
const CENSORED: Uses = 8;

/// The widest range of whole numbers that counts as finite.
const WIDEST: f64 = 100.0;

/// `informs` says which factors bear on the posterior.
pub fn is_textbook(graph: &Graph, network: &Network, informs: &[bool]) -> bool {
    // For each node, the uses that all of its paths to a child have in common.
    let mut uses = vec![Uses::MAX; graph.len()];
    let mut roots = Vec::new();
    for (_, statement) in network.factors.iter().filter(|factor| informs[factor.0]) {
        for (at, parent) in statement.parents().enumerate() {
            let Some(id) = parent.node() else { continue };
            let is_parameter = at < statement.parameters.len() && statement.bounds.is_none();
            let own = use_by_law(statement.law, at, statement.values.len());
            uses[id.index()] &= if is_parameter { own } else { 0 };
            roots.push(id);
        }
    }
    for id in graph.under(roots).into_iter().rev() {
        for (at, operand) in graph.operands(id).iter().enumerate() {
            if let Some(input) = operand.node() {
                uses[input.index()] &= uses[id.index()] & kept_by_operation(graph, id, at);
            }
        }
    }
    let is_easy = |latent: &Latent| {
        let law = network.factors.list[latent.factor as usize].law;
        let range = latent.upper.number() - latent.lower.number();
        let is_finite = law == Law::Categorical || (law.is_discrete() && range <= WIDEST);
        let easy_uses = CENSORED | conjugate_uses(law, latent);
        !informs[latent.factor as usize] || is_finite || uses[latent.node.index()] & easy_uses != 0
    };
    network.latents.iter().all(is_easy)
}

fn use_by_law(law: Law, at: usize, size: usize) -> Uses {
    use Family::*;
    match (law, at) {
        (Law::Univariate(Normal), 0) => LOCATION,
        (Law::MvNormal, _) if at < size => LOCATION,
        (Law::Univariate(Poisson | Exponential), 0)
        | (Law::Univariate(Normal | LogNormal | Gamma | Weibull | DoubleExponential), 1)
        | (Law::MvNormal, _) => SCALE,
        (Law::Univariate(Bernoulli | Binomial | NegativeBinomial), 0)
        | (Law::Categorical | Law::Multinomial, _) => PROBABILITY,
        (Law::Interval, 0) => CENSORED,
        _ => 0,
    }
}

fn kept_by_operation(graph: &Graph, id: Id, at: usize) -> Uses {
    match (graph.op(id), graph.operands(id)) {
        (Op::Select, _) if at > 0 => LOCATION | SCALE | PROBABILITY,
        (Op::Linear, [constant, _, _]) if constant.number() == 0.0 => LOCATION | SCALE,
        (Op::Linear, _) => LOCATION,
        (Op::Binary(Binary::Multiply), _) => LOCATION | SCALE,
        (Op::Binary(Binary::Divide), _) if at == 0 => LOCATION | SCALE,
        _ => 0,
    }
}

fn conjugate_uses(prior: Law, latent: &Latent) -> Uses {
    let is_unit = (latent.lower.number(), latent.upper.number()) == (0.0, 1.0);
    match prior {
        Law::Univariate(Family::Normal) | Law::MvNormal => LOCATION,
        Law::Univariate(Family::Exponential) => LOCATION | SCALE,
        Law::Univariate(Family::Gamma | Family::ChiSquare) | Law::Wishart => SCALE,
        Law::Univariate(Family::Beta) | Law::Dirichlet => PROBABILITY,
        Law::Univariate(Family::Uniform) if is_unit => PROBABILITY,
        _ => 0,
    }
}
