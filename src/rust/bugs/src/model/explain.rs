//! The plan, and what a chain has made of it, in words.

use crate::diagnostic::Diagnostic;
use crate::network::{Network, Role};
use crate::plan::steps::Work;
use crate::plan::{Fate, Plan, Planned, Rule, Standing};
use mcmc::ErrorKind;
use mcmc::block::Activity;
use std::collections::{BTreeMap, BTreeSet};

/// What one rule does with the cells of one variable, or why it does not.
#[derive(Clone, Debug, PartialEq)]
pub struct Explanation {
    pub rule: &'static str,
    /// The variable, or some of its cells if other rules have the rest.
    pub nodes: String,
    pub reason: &'static str,
    pub variable: String,
    pub cells: Vec<usize>,
}

/// One update of one chain.
pub struct Block {
    pub nodes: String,
    pub count: usize,
    pub method: &'static str,
    pub activity: Activity,
    pub is_differenced: bool,
    pub modes: usize,
    pub rungs: usize,
}

const MOST_NAMED: usize = 3;

/// Names sets of slots briefly.
struct Namer<'a> {
    network: &'a Network,
    /// For each variable without data, how many slots it has.
    totals: Vec<Option<usize>>,
}

impl<'a> Namer<'a> {
    fn new(network: &'a Network) -> Self {
        let variables = network.variables.iter();
        let mut totals: Vec<_> = variables
            .map(|own| (!own.roles.contains(&Role::Observed)).then_some(0))
            .collect();
        for slot in 0..network.latents.len() {
            if let Some(total) = &mut totals[network.factor_of(slot).variable as usize] {
                *total += 1;
            }
        }
        Self { network, totals }
    }

    fn variable(&self, slot: usize) -> &'a str {
        &self.network.variables[self.network.factor_of(slot).variable as usize].name
    }

    /// Slots of one variable.
    fn nodes(&self, slots: &[usize]) -> String {
        if self.totals[self.network.factor_of(slots[0]).variable as usize] == Some(slots.len()) {
            return self.variable(slots[0]).into();
        }
        let named = slots
            .iter()
            .take(MOST_NAMED)
            .map(|&slot| self.network.latent_name(slot));
        let rest = (slots.len() > MOST_NAMED).then(|| "...".into());
        named.chain(rest).collect::<Vec<_>>().join(", ")
    }

    /// Sorts slots by a key, and then by their variable.
    fn group<K: Ord>(
        &self,
        slots: impl Iterator<Item = (K, usize)>,
    ) -> impl Iterator<Item = (K, Vec<usize>)> {
        let mut groups: BTreeMap<(K, &str), Vec<usize>> = BTreeMap::new();
        for (key, slot) in slots {
            groups
                .entry((key, self.variable(slot)))
                .or_default()
                .push(slot);
        }
        groups.into_iter().map(|((key, _), slots)| (key, slots))
    }

    fn explanation(&self, rule: Rule, reason: &'static str, slots: &[usize]) -> Explanation {
        Explanation {
            rule: rule.name(),
            nodes: self.nodes(slots),
            reason,
            variable: self.variable(slots[0]).into(),
            cells: slots
                .iter()
                .map(|&slot| self.network.latents[slot].cell as usize)
                .collect(),
        }
    }
}

pub fn fates(Planned { network, plan, .. }: &Planned) -> Vec<Explanation> {
    let fate = |slot: usize| match plan.unknowns[slot].fate {
        // It moves as the other members do.
        Fate::Remainder => (plan.unknowns[slot - 1].fate, slot),
        fate => (fate, slot),
    };
    let namer = Namer::new(network);
    let groups = namer.group(plan.layout.unknowns().map(fate));
    groups
        .map(|(fate, slots)| namer.explanation(fate.rule(), fate.reason(), &slots))
        .collect()
}

/// A refusal is of interest only if no other rule took the unknown out of the chain.
pub fn refusals(Planned { network, plan, .. }: &Planned) -> Vec<Explanation> {
    let (mut seen, namer) = (BTreeSet::new(), Namer::new(network));
    let mut standing: Vec<_> = (plan.refusals.iter().rev())
        .filter(|refusal| {
            let fate = plan.unknowns[refusal.slot].fate;
            matches!(fate.standing(), Standing::Free | Standing::Updated)
                && fate.rule() != refusal.rule
                && seen.insert((refusal.rule, refusal.slot))
        })
        .map(|refusal| ((refusal.rule, refusal.reason), refusal.slot))
        .collect();
    standing.sort_unstable_by_key(|refusal| refusal.1);
    let switched_off = plan.disabled.iter().map(|rule| Explanation {
        rule: rule.name(),
        nodes: String::new(),
        reason: "switched off by `disable`",
        variable: String::new(),
        cells: Vec::new(),
    });
    let groups = namer.group(standing.into_iter());
    let declined = groups.map(|((rule, reason), slots)| namer.explanation(rule, reason, &slots));
    switched_off.chain(declined).collect()
}

pub fn blocks(network: &Network, work: Vec<Work>) -> Vec<Block> {
    let namer = Namer::new(network);
    let block = |work: Work| {
        let groups = namer.group(work.slots.iter().map(|&slot| ((), slot)));
        let names: Vec<String> = groups.map(|group| namer.nodes(&group.1)).collect();
        Block {
            nodes: names.join(", "),
            count: work.slots.len(),
            method: work.method,
            activity: work.activity,
            is_differenced: work.is_differenced,
            modes: work.modes,
            rungs: work.rungs,
        }
    };
    work.into_iter().map(block).collect()
}

/// A warning of the unknowns that tempering was asked for, but cannot reach.
pub fn untempered(network: &Network, plan: &Plan) -> Option<Diagnostic> {
    let step = plan.steps.iter().find(|step| !step.is_apart())?;
    let name = network.latent_name(step.slots[0]);
    Some(Diagnostic::new(ErrorKind::Unsupported, format!("`temper = TRUE` has no effect on `{name}`, nor on any node that is updated in turn with others."))
        .help("Tempering needs a block that moves all of its unknowns at once. `explain()` shows the updates."))
}
