//! The posterior as the rules see it, and pass it on.

use super::{Fate, Layout, Limit, Refusal, Rule, Standing};
use crate::algebra::{Facts, Graph, Id, Noise, Scalar, Substitution, Sum};
use crate::law::{Law, NormalForm};
use crate::network::Network;
use rustc_hash::{FxHashMap, FxHashSet};

/// What the planner knows of one latent. Both have the same slot.
#[derive(Clone, Copy)]
pub struct Unknown {
    /// The variable that stands for it in the log density.
    pub node: Id,
    /// Bounds on the latent itself, whatever `node` has become.
    pub lower: f64,
    pub upper: f64,
    pub is_discrete: bool,
    pub fate: Fate,
}

impl Unknown {
    /// Still in the log density, and so in need of an update.
    pub fn is_free(&self) -> bool {
        self.fate.standing() == Standing::Free
    }

    pub fn is_integrated(&self) -> bool {
        self.fate.standing() == Standing::Integrated
    }

    /// How many values a discrete unknown has.
    pub fn range(&self) -> f64 {
        self.upper - self.lower + 1.0
    }
}

/// Expressions that turn the model's values into the sampler's, each for a slot.
pub type Inverses = Vec<(usize, Scalar)>;

pub struct Problem<'a> {
    pub graph: &'a mut Graph,
    pub network: &'a Network,
    /// The log posterior density of the free unknowns, flattened.
    pub log_density: Sum,
    /// The constants that rules leave out of it, since no update needs them.
    pub normaliser: f64,
    pub unknowns: Vec<Unknown>,
    pub layout: Layout,
    /// How to recover each variable that has left the log density.
    pub definitions: Substitution,
    /// The changes of variables alone.
    pub changes: Substitution,
    pub unconstraining: Inverses,
    /// What unconstraining a slot added to the log density, where its prior has unknown parameters.
    pub jacobians: FxHashMap<usize, Sum>,
    /// The variable whose value, new at each sweep, fixes every draw in the definitions.
    pub key: Id,
    pub refusals: Vec<Refusal>,
    /// In the variables of their time, until the plan gathers them.
    pub limits: Vec<Limit>,
    /// The slots whose density is in its sharp form.
    pub sharpened: FxHashSet<usize>,
    /// The slots whose distance from their prior mean is exact however small it is.
    pub uncentred: FxHashSet<usize>,
    /// The same for the distance from their datum.
    pub pinned: FxHashSet<usize>,
    disabled: &'a [Rule],
}

impl<'a> Problem<'a> {
    pub fn new(graph: &'a mut Graph, network: &'a Network, disabled: &'a [Rule]) -> Self {
        let unknown = |node: Id| {
            let Facts {
                lower,
                upper,
                integer,
                ..
            } = graph.facts(node.into());
            Unknown {
                node,
                lower,
                upper,
                is_discrete: integer,
                fate: Fate::Undecided,
            }
        };
        let unknowns: Vec<Unknown> = network
            .latents
            .iter()
            .map(|latent| unknown(latent.node))
            .collect();
        let layout = Layout::new(unknowns.len());
        let key = graph.variable(layout.key(), Facts::REAL);
        Self {
            graph,
            network,
            log_density: Sum::default(),
            unknowns,
            definitions: Substitution::default(),
            changes: Substitution::default(),
            unconstraining: Vec::new(),
            jacobians: FxHashMap::default(),
            key,
            layout,
            normaliser: 0.0,
            refusals: Vec::new(),
            limits: Vec::new(),
            sharpened: FxHashSet::default(),
            uncentred: FxHashSet::default(),
            pinned: FxHashSet::default(),
            disabled,
        }
    }

    /// A copy to try things on, without the definitions. It shares the graph.
    pub fn draft(&mut self) -> Problem<'_> {
        Problem {
            log_density: self.log_density.clone(),
            unknowns: self.unknowns.clone(),
            ..Problem::new(self.graph, self.network, self.disabled)
        }
    }

    pub fn is_on(&self, rule: Rule) -> bool {
        !self.disabled.contains(&rule)
    }

    /// Notes for `explain()` why a rule leaves these slots alone. The last note on a slot stands.
    pub fn decline(
        &mut self,
        rule: Rule,
        slots: impl IntoIterator<Item = usize>,
        reason: &'static str,
    ) {
        if self.is_on(rule) {
            self.refusals
                .extend(slots.into_iter().map(|slot| Refusal { rule, slot, reason }));
        }
    }

    /// Gives a fate to the slots that have none.
    pub fn settle(&mut self, slots: &[usize], fate: Fate) {
        for &slot in slots {
            if self.unknowns[slot].fate == Fate::Undecided {
                self.unknowns[slot].fate = fate;
            }
        }
    }

    /// The randomness of the draw that recovers a slot.
    pub fn noise(&self, slot: usize) -> Noise {
        Noise {
            key: self.key,
            stream: slot,
        }
    }

    /// The slot of a scalar that is a variable.
    pub fn slot(&self, scalar: Scalar) -> Option<usize> {
        self.graph.slot(scalar.node()?)
    }

    pub fn free_slots(&self, is_discrete: bool) -> Vec<usize> {
        let suits = |unknown: &Unknown| unknown.is_free() && unknown.is_discrete == is_discrete;
        (0..self.unknowns.len())
            .filter(|&slot| suits(&self.unknowns[slot]))
            .collect()
    }

    pub fn nodes(&self, slots: &[usize]) -> Vec<Id> {
        slots.iter().map(|&slot| self.unknowns[slot].node).collect()
    }

    pub fn law(&self, slot: usize) -> Law {
        self.network.factor_of(slot).law
    }

    /// Whether neighbouring values of a discrete slot are alike, as counts are and labels are not.
    pub fn is_ordered(&self, slot: usize) -> bool {
        self.law(slot).domain.is_ordered()
    }

    /// Whether the prior of a slot is normal on the whole line, after any logarithm.
    pub fn has_normal_prior(&self, slot: usize) -> bool {
        let Unknown { lower, upper, .. } = self.unknowns[slot];
        let least = match self.law(slot).hints.normal {
            Some(NormalForm::Plain) => f64::NEG_INFINITY,
            Some(NormalForm::Log) => 0.0,
            None => return false,
        };
        lower == least && upper == f64::INFINITY && self.network.factor_of(slot).bounds.is_none()
    }

    /// The parameters of a normal prior other than its mean.
    pub fn spread(&self, slot: usize) -> &'a [Scalar] {
        let statement = self.network.statement_of(slot);
        let means = statement.values.len();
        statement.parameters.get(means..).unwrap_or_default()
    }

    pub fn has_spread_to_learn(&self, slot: usize) -> bool {
        let mut parameters = self.spread(slot).iter();
        parameters.any(|&scalar| self.graph.facts(scalar).continuous)
    }

    /// Records that a slot has left the log density, and how to get it back.
    pub fn define(&mut self, slot: usize, fate: Fate, value: Scalar) {
        self.definitions.set(self.unknowns[slot].node, value);
        self.unknowns[slot].fate = fate;
    }

    /// Defines each variable among `values` by the matching draw.
    pub fn define_all(&mut self, values: &[Scalar], fate: Fate, draws: &[Scalar]) {
        for (&value, &draw) in values.iter().zip(draws) {
            if let Some(slot) = self
                .slot(value)
                .filter(|&slot| self.unknowns[slot].is_free())
            {
                self.define(slot, fate, draw);
            }
        }
    }

    /// Records that a node of the log density is now this expression.
    pub fn change(&mut self, old: Scalar, new: Scalar) {
        if let Some(id) = old.node() {
            self.changes.set(id, new);
            self.definitions.set(id, new);
        }
    }

    /// Swaps the terms marked `spent` for new ones.
    pub fn replace_terms(&mut self, spent: &[bool], gained: &Sum) {
        let mut marks = spent.iter();
        self.log_density
            .terms
            .retain(|_| marks.next() != Some(&true));
        self.log_density.append(gained);
        self.log_density.flatten(self.graph);
    }
}
