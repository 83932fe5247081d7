//! The plan in words.

use crate::network::{Network, Role};
use crate::plan::{Fate, Plan};
use std::collections::BTreeMap;

/// What one rule does with the cells of one variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub rule: String,
    /// The variable, or some of its cells if other rules have the rest.
    pub nodes: String,
    pub count: usize,
    pub reason: String,
}

const MOST_NAMED: usize = 3;

pub fn explain(network: &Network, plan: &Plan) -> Vec<Explanation> {
    let mut groups: BTreeMap<(Fate, &str), Vec<usize>> = BTreeMap::new();
    let mut totals = vec![0; network.variables.len()];
    for (slot, unknown) in plan.unknowns.iter().enumerate() {
        let number = network.factor_of(slot).variable as usize;
        let fate = if unknown.fate == Fate::Remainder {
            plan.unknowns[slot - 1].fate
        } else {
            unknown.fate
        };
        groups
            .entry((fate, &network.variables[number].name))
            .or_default()
            .push(slot);
        totals[number] += 1;
    }
    let describe = |((fate, name), slots): ((Fate, &str), Vec<usize>)| {
        let number = network.factor_of(slots[0]).variable as usize;
        let has_data = network.variables[number].roles.contains(&Role::Observed);
        let mut names: Vec<String> = slots
            .iter()
            .take(MOST_NAMED)
            .map(|&slot| network.latent_name(slot))
            .collect();
        names.extend((slots.len() > MOST_NAMED).then(|| "...".into()));
        let nodes = if slots.len() == totals[number] && !has_data {
            name.into()
        } else {
            names.join(", ")
        };
        let (rule, reason) = fate.explanation();
        Explanation {
            rule: rule.into(),
            nodes,
            count: slots.len(),
            reason: reason.into(),
        }
    };
    groups.into_iter().map(describe).collect()
}
