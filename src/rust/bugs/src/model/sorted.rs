//! Finds the nodes that a model uses only through `sort()`, whose own order means nothing.

use crate::algebra::routines::Ordering;
use crate::algebra::{Graph, Id, Op, Scalar};
use crate::network::Network;

pub struct Sorted {
    /// The unknowns that are sorted.
    pub slots: Vec<usize>,
    /// The variables and cells that hold the result.
    pub cells: Vec<(usize, usize)>,
}

pub fn sorted(graph: &Graph, network: &Network) -> Vec<Sorted> {
    let calls = graph.calls_of(&Ordering::Sort);
    if calls.is_empty() {
        return Vec::new();
    }
    let parents = network.factors.iter().flat_map(|factor| factor.1.parents());
    let used = graph.reach(parents.filter_map(Scalar::node), |id| {
        calls.binary_search(&id).is_ok()
    });
    let mut results = vec![Vec::new(); calls.len()];
    for (variable, cells) in network.cells.iter().enumerate() {
        for (cell, &value) in cells.iter().enumerate() {
            if let Some((Op::Output, &[call, _])) = graph.view(value)
                && let Some(place) = call.node().and_then(|call| calls.binary_search(&call).ok())
            {
                results[place].push((variable, cell));
            }
        }
    }
    let describe = |(&call, cells): (&Id, Vec<(usize, usize)>)| {
        let unused_slot = |id: Id| graph.slot(id).filter(|_| used.binary_search(&id).is_err());
        let slots = graph.inputs(call).map(unused_slot).collect::<Option<_>>()?;
        (!cells.is_empty()).then_some(Sorted { slots, cells })
    };
    calls.iter().zip(results).filter_map(describe).collect()
}
