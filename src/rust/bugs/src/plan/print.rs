//! The problem as text, after any pass.

use super::passes::{PASSES, Planner};
use super::{Fate, Rule};
use crate::algebra::{Graph, Id, print_sum};
use crate::diagnostic::{Diagnostic, format_number};
use crate::network::Network;
use mcmc::ErrorKind;

pub fn print_after(
    graph: &mut Graph,
    network: &Network,
    disabled: &[Rule],
    name: &str,
) -> Result<Vec<String>, Diagnostic> {
    let Some(last) = PASSES.iter().position(|pass| pass.name == name) else {
        let names: Vec<&str> = PASSES.iter().map(|pass| pass.name).collect();
        return Err(Diagnostic::new(
            ErrorKind::Input,
            format!("The planner has no pass `{name}`."),
        )
        .help(format!("Its passes are, in order: {}.", names.join(", "))));
    };
    let (mut planner, mut ran) = (Planner::new(graph, network, disabled), false);
    for pass in &PASSES[..=last] {
        ran = pass.run_if_due(&mut planner)?;
    }
    let note = if ran { "" } else { ", which was skipped" };
    let mut lines = vec![format!("After `{name}`{note}. {}", PASSES[last].place)];
    let Planner { problem, steps, .. } = &planner;
    // A prime marks a variable that has taken over a node's slot.
    let variable = |id: Id| match problem.graph.slot(id).unwrap_or_default() {
        slot if problem.layout.unknowns().contains(&slot) => {
            network.latent_name(slot)
                + if network.latents[slot].node == id {
                    ""
                } else {
                    "'"
                }
        }
        slot => format!("tuned[{}]", slot - problem.layout.key()),
    };
    for (unknown, latent) in problem.unknowns.iter().zip(&network.latents) {
        let facts = problem.graph.facts(unknown.node.into());
        let bounds = if unknown.node == latent.node {
            [unknown.lower, unknown.upper]
        } else {
            [facts.lower, facts.upper]
        };
        let [lower, upper] = bounds.map(format_number);
        let kind = if unknown.is_discrete { "whole" } else { "real" };
        let fate = if unknown.fate == Fate::Undecided {
            String::new()
        } else {
            format!(", {:?}", unknown.fate)
        };
        lines.push(format!(
            "{}: {kind} from {lower} to {upper}{fate}",
            variable(unknown.node)
        ));
    }
    lines.extend(print_sum(problem.graph, &problem.log_density, variable));
    for (number, step) in (1..).zip(steps) {
        let names: Vec<String> = problem
            .nodes(&step.slots)
            .into_iter()
            .map(variable)
            .collect();
        lines.push(format!(
            "step {number}, {:.0} operations: {}",
            step.program.cost(),
            names.join(", ")
        ));
    }
    Ok(lines)
}
