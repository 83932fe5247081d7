//! Whether every unknown has a textbook conditional: conjugate, finite or censored.
//!
//! JAGS has nothing to tune in such a model, and does not count its iterations of adaptation.
//! Scripts for rjags see that in their iteration numbers. No draw depends on it.

use crate::algebra::{Binary, Graph, Id, Op};
use crate::law::{Domain, Law, Support, Uses};
use crate::network::{Latent, Network};

/// The widest range of whole numbers that counts as finite.
const WIDEST: f64 = 100.0;

/// `informs` says which factors bear on the posterior.
pub fn is_textbook(graph: &Graph, network: &Network, informs: &[bool]) -> bool {
    // For each node, the uses that all of its paths to a child have in common.
    let mut uses = vec![Uses::ALL; graph.len()];
    let mut roots = Vec::new();
    for (_, statement) in network.factors.iter().filter(|factor| informs[factor.0]) {
        let parameters = statement.law.flattened(statement.parameters.len());
        let mut plain = parameters.filter(|_| statement.bounds.is_none());
        for parent in statement.parents() {
            let own = plain.next().map_or(Uses::NONE, |own| own.textbook);
            let Some(id) = parent.node() else { continue };
            uses[id.index()] = uses[id.index()].and(own);
            roots.push(id);
        }
    }
    for id in graph.under(roots).into_iter().rev() {
        for (at, operand) in graph.operands(id).iter().enumerate() {
            if let Some(input) = operand.node() {
                let kept = uses[id.index()].and(kept_by_operation(graph, id, at));
                uses[input.index()] = uses[input.index()].and(kept);
            }
        }
    }
    let is_easy = |latent: &Latent| {
        let law = network.factors.list[latent.factor as usize].law;
        let range = latent.upper.number() - latent.lower.number();
        let is_finite =
            matches!(law.domain, Domain::Labels) || (law.is_discrete() && range <= WIDEST);
        let easy_uses = conjugate_uses(law, latent)
            .or(Uses::CENSORED)
            .and(uses[latent.node.index()]);
        !informs[latent.factor as usize] || is_finite || easy_uses != Uses::NONE
    };
    network.latents.iter().all(is_easy)
}

fn kept_by_operation(graph: &Graph, id: Id, at: usize) -> Uses {
    let proportional = Uses::LOCATION.or(Uses::SCALE);
    match (graph.op(id), graph.operands(id)) {
        (Op::Select, _) if at > 0 => proportional.or(Uses::PROBABILITY),
        (Op::Linear, [constant, _, _]) if constant.number() == 0.0 => proportional,
        (Op::Linear, _) => Uses::LOCATION,
        (Op::Binary(Binary::Multiply), _) => proportional,
        (Op::Binary(Binary::Divide), _) if at == 0 => proportional,
        _ => Uses::NONE,
    }
}

/// A prior whose parameters set its support is conjugate only on the unit interval.
fn conjugate_uses(prior: Law, latent: &Latent) -> Uses {
    let is_unit = (latent.lower.number(), latent.upper.number()) == (0.0, 1.0);
    match prior.support {
        Support::Varying(_) if !is_unit => Uses::NONE,
        _ => prior.hints.textbook,
    }
}
