//! A map from nodes to expressions that is hashed while it is small, and an array once it is not.

use super::{Graph, Id, Scalar};
use rustc_hash::FxHashMap;

/// An array pays once this share of the graph has entries.
const DENSE_SHARE: usize = 16;
/// No graph has so many nodes.
const ABSENT: Id = Id(u32::MAX);

#[derive(Clone, Default)]
pub(super) struct NodeMap {
    sparse: FxHashMap<Id, Scalar>,
    /// Serves the nodes that the graph had when it was made.
    dense: Vec<Scalar>,
}

impl NodeMap {
    pub fn get(&self, id: Id) -> Option<Scalar> {
        match self.dense.get(id.index()) {
            Some(&entry) => (entry != ABSENT.into()).then_some(entry),
            None => self.sparse.get(&id).copied(),
        }
    }

    pub fn insert(&mut self, graph: &Graph, id: Id, entry: Scalar) {
        if let Some(place) = self.dense.get_mut(id.index()) {
            *place = entry;
            return;
        }
        self.sparse.insert(id, entry);
        if self.sparse.len() > graph.len() / DENSE_SHARE {
            self.dense.resize(graph.len(), ABSENT.into());
            for (id, entry) in std::mem::take(&mut self.sparse) {
                self.dense[id.index()] = entry;
            }
        }
    }

    pub fn clear(&mut self) {
        self.dense.clear();
        if !self.sparse.is_empty() {
            self.sparse.clear();
        }
    }
}
