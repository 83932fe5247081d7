//! Finds the effects that can be measured from their prior means, as an uncentred spelling does.

use crate::algebra::{Id, Scalar};
use crate::plan::problem::Problem;
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::normal::Offset;
use rustc_hash::{FxHashMap, FxHashSet};

/// An effect depends on the gaps of all its ancestors. In a series that would fill the matrix.
const DEEPEST: u32 = 3;

pub struct Offsets {
    /// For each effect. One that is measured from zero is its own gap.
    pub each: Vec<Offset>,
    /// Whether some effect with a spread to learn could not be measured from its mean.
    pub has_centred: bool,
}

/// `degrees` are those in the effects.
pub fn find(
    problem: &mut Problem,
    degrees: &mut Degrees,
    slots: &[usize],
    may_use_discrete: bool,
) -> Offsets {
    let network = problem.network;
    let mut mean_of = |&slot: &usize| {
        let (statement, latent) = (network.statement_of(slot), network.latents[slot].node);
        let cell = statement
            .values
            .iter()
            .position(|&value| value == latent.into());
        match cell.filter(|_| problem.has_spread_to_learn(slot)) {
            Some(cell) => problem
                .changes
                .apply(problem.graph, statement.parameters[cell]),
            None => Scalar::ZERO,
        }
    };
    let means: Vec<Scalar> = slots.iter().map(&mut mean_of).collect();
    degrees.include(problem.graph, &means);
    degrees.choose(problem.graph, &problem.nodes(slots));
    let array = |slot: usize| network.factor_of(slot).variable;
    let (mut depths, mut series) = (FxHashMap::<Id, u32>::default(), FxHashSet::default());
    let mut parents_first: Vec<(usize, Scalar)> =
        slots.iter().copied().zip(means.clone()).collect();
    parents_first.sort_by_key(|own| own.0);
    for (slot, mean) in parents_first {
        // Stopping at nodes already measured keeps a long recursion linear.
        let is_known = |id: Id| degrees.of(id.into()) == 0 || depths.contains_key(&id);
        for id in problem.graph.reach(mean.node(), is_known) {
            let deepest = problem
                .graph
                .inputs(id)
                .filter_map(|input| depths.get(&input))
                .max();
            let depth = deepest.copied().unwrap_or(0);
            depths.entry(id).or_insert(depth);
        }
        let depth = 1 + mean.node().map_or(0, |id| depths[&id]);
        depths.insert(problem.unknowns[slot].node, depth);
        if depth > DEEPEST {
            series.insert(array(slot));
        }
    }
    let mut has_centred = false;
    let offset = |(&slot, mean): (&usize, Scalar)| {
        let effect = problem.unknowns[slot].node;
        let own = Offset::new(problem.graph, effect, mean);
        if degrees.uses(own.gap) > 0
            && degrees.of(own.gap) == 1
            && !series.contains(&array(slot))
            && (may_use_discrete || !problem.graph.facts(mean).has_discrete)
        {
            return own;
        }
        has_centred |= mean != Scalar::ZERO;
        Offset::new(problem.graph, effect, Scalar::ZERO)
    };
    let each = slots.iter().zip(means).map(offset).collect();
    Offsets { each, has_centred }
}
