//! Cuts a long density into tiles, each of which runs forwards and backwards while it is in the cache.
//!
//! The density is the tiles' sum, so a tile's gradient need not wait for the others' values. What
//! several tiles use stays in the body. Neither a sweep nor the scheduler then holds a value for each row.

use super::instruction::Program;
use super::schedule::Scheduler;
use crate::algebra::{Graph, Id, Sum};

/// The terms in one tile: few enough for the second-level cache, and enough to read memory in long runs.
const WIDTH: usize = 4096;
/// The work of this many tiles fits in the cache as it is.
const FEWEST_TILES: usize = 2;

const UNUSED: u32 = u32::MAX;
const SHARED: u32 = u32::MAX - 1;

impl Program {
    /// A log density of the moving inputs, to be read through [`mcmc::Target`].
    pub fn density(graph: &mut Graph, moving: &[Id], sum: Sum) -> Self {
        Self::density_in_tiles(graph, moving, sum, WIDTH)
    }

    pub(super) fn density_in_tiles(
        graph: &mut Graph,
        moving: &[Id],
        mut sum: Sum,
        width: usize,
    ) -> Self {
        sum.merge();
        let whole = condensed(graph, sum.clone());
        if sum.terms.len().min(count_terms(graph, &whole)) <= FEWEST_TILES * width {
            let total = whole.finish_condensed(graph);
            return Self::new(graph, moving, &[total]);
        }
        drop(whole);
        // The terms of one row were made together, so they lie together.
        let part = |terms: &[(Id, f64)]| Sum {
            constant: 0.0,
            terms: terms.to_vec(),
        };
        let (constant, chunks) = (sum.constant, sum.terms.chunks(width));
        let parts: Vec<Sum> = chunks.map(|terms| condensed(graph, part(terms))).collect();
        drop(sum);

        let (mut scheduler, nodes) =
            Scheduler::new(graph, moving, parts.iter().flat_map(Sum::nodes));
        let (shared, own) = share_out(&scheduler, nodes, &parts);
        scheduler.schedule_all(&shared);
        scheduler.end_body(&[constant.into()]);
        let tiles = own.into_iter().zip(parts);
        let tiles: Vec<_> = tiles
            .map(|(nodes, part)| scheduler.schedule_tile(&nodes, &part))
            .collect();
        Self {
            memory: tiles.iter().map(|tile| tile.end).max().unwrap_or(0),
            tiles,
            ..scheduler.program
        }
    }
}

fn condensed(graph: &mut Graph, mut sum: Sum) -> Sum {
    sum.factor(graph);
    sum.condense(graph);
    sum
}

/// The terms of a sum, and those of the sums that its factors multiply.
fn count_terms(graph: &Graph, sum: &Sum) -> usize {
    let inner = sum.nodes().flat_map(|id| graph.inputs(id));
    let inner = inner.filter_map(|id| Some(graph.linear(id)?.1.len()));
    sum.terms.len().max(inner.max().unwrap_or(0))
}

/// The nodes that the body computes, and those that each tile has to itself.
fn share_out(scheduler: &Scheduler, nodes: Vec<Id>, parts: &[Sum]) -> (Vec<Id>, Vec<Vec<Id>>) {
    let graph = scheduler.graph;
    let mut owners = vec![UNUSED; graph.len()];
    let claim = |owner: &mut u32, by: u32| {
        *owner = if [UNUSED, by].contains(owner) {
            by
        } else {
            SHARED
        }
    };
    for (part, tile) in parts.iter().zip(0..) {
        part.nodes()
            .for_each(|id| claim(&mut owners[id.index()], tile));
    }
    let (mut shared, mut own) = (Vec::new(), vec![Vec::new(); parts.len()]);
    for id in nodes.into_iter().rev() {
        let owner = if scheduler.moves(id) {
            owners[id.index()]
        } else {
            SHARED
        };
        graph
            .inputs(id)
            .for_each(|input| claim(&mut owners[input.index()], owner));
        own.get_mut(owner as usize).unwrap_or(&mut shared).push(id);
    }
    own.iter_mut()
        .chain([&mut shared])
        .for_each(|nodes| nodes.reverse());
    (shared, own)
}
