//! Walks over the graph, and substitution. None recurses, since a model's chains can be very long.

use super::node_map::NodeMap;
use super::{Graph, Id, Op, Scalar, Sum};
use rustc_hash::{FxHashMap, FxHashSet};

impl Graph {
    /// The nodes under `roots`, operands first. The walk does not enter nodes where `stop` holds.
    pub fn reach(&self, roots: impl IntoIterator<Item = Id>, stop: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut pending: Vec<Id> = roots.into_iter().collect();
        // A hash set keeps a small walk cheap in a large graph; a large walk scans instead.
        let mut seen = FxHashSet::default();
        while seen.len() + pending.len() <= self.len() / 32 {
            let Some(id) = pending.pop() else {
                let mut found: Vec<Id> = seen.into_iter().collect();
                found.sort_unstable();
                return found;
            };
            if seen.insert(id) && !stop(id) {
                pending.extend(self.inputs(id));
            }
        }
        let mut marks = vec![false; self.len()];
        pending
            .into_iter()
            .chain(seen)
            .for_each(|id| marks[id.index()] = true);
        let mut found = Vec::new();
        for id in (0..self.len() as u32).rev().map(Id) {
            if marks[id.index()] {
                found.push(id);
                if !stop(id) {
                    self.inputs(id)
                        .for_each(|input| marks[input.index()] = true);
                }
            }
        }
        found.reverse();
        found
    }

    pub fn under(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        self.reach(roots, |_| false)
    }

    pub fn variables_under(&self, roots: impl IntoIterator<Item = Id>) -> Vec<Id> {
        let mut nodes = self.under(roots);
        nodes.retain(|&id| self.op(id) == Op::Variable);
        nodes
    }

    /// Marks `root` and all under it, not walking again what is already marked.
    pub fn mark_under(&self, root: Scalar, marks: &mut [bool]) {
        let mut pending = Vec::new();
        let mut next = root.node();
        while let Some(id) = next {
            if !std::mem::replace(&mut marks[id.index()], true) {
                pending.extend(self.inputs(id).filter(|input| !marks[input.index()]));
            }
            next = pending.pop();
        }
    }

    /// For every node, whether it is one of `sources` or depends on one.
    pub fn dependents(&self, sources: impl IntoIterator<Item = Id>) -> Vec<bool> {
        let mut marks = vec![false; self.len()];
        let mut first = self.len() as u32;
        for source in sources {
            marks[source.index()] = true;
            first = first.min(source.0);
        }
        for id in (first..self.len() as u32).map(Id) {
            marks[id.index()] =
                marks[id.index()] || self.inputs(id).any(|input| marks[input.index()]);
        }
        marks
    }
}

/// Replaces nodes by other expressions, within the replacements too.
#[derive(Clone, Default)]
pub struct Substitution {
    replacements: FxHashMap<Id, Scalar>,
    done: NodeMap,
    pending: Vec<Id>,
    operands: Vec<Scalar>,
}

impl Substitution {
    /// Replacements must not lead back to what they replace.
    pub fn set(&mut self, id: Id, replacement: Scalar) {
        self.replacements.insert(id, replacement);
        self.done.clear();
    }

    pub fn get(&self, id: Id) -> Option<&Scalar> {
        self.replacements.get(&id)
    }

    pub fn is_empty(&self) -> bool {
        self.replacements.is_empty()
    }

    pub fn apply(&mut self, graph: &mut Graph, root: Scalar) -> Scalar {
        self.apply_where(graph, root, |_, _| true)
    }

    /// As [`Substitution::apply`], leaving alone any node for which `may_change` is false.
    pub fn apply_where(
        &mut self,
        graph: &mut Graph,
        root: Scalar,
        may_change: impl Fn(&Graph, Id) -> bool,
    ) -> Scalar {
        let Self {
            replacements,
            done,
            pending,
            operands,
        } = self;
        let result = |graph: &Graph, done: &NodeMap, scalar: Scalar| match scalar.node() {
            Some(id) if may_change(graph, id) => done.get(id).ok_or(id),
            _ => Ok(scalar),
        };
        pending.extend(result(graph, done, root).err());
        while let Some(&id) = pending.last() {
            if done.get(id).is_some() {
                pending.pop();
                continue;
            }
            let (waiting, replacement) = (pending.len(), replacements.get(&id));
            let mut sources = replacement.map_or(graph.operands(id), std::slice::from_ref);
            // Once the index is known, only the option it picks is needed.
            let picked = (replacement.is_none() && graph.op(id) == Op::Select)
                .then(|| result(graph, done, sources[0]).map(Scalar::value));
            match picked {
                Some(Err(_)) => sources = &sources[..1],
                Some(Ok(Some(index))) => {
                    sources =
                        match super::option_number(index, sources[1].number(), sources.len() - 2) {
                            Some(at) => &sources[at + 2..at + 3],
                            None => &[Scalar::NAN],
                        };
                }
                _ => {}
            }
            operands.clear();
            for &source in sources {
                match result(graph, done, source) {
                    Ok(scalar) => operands.push(scalar),
                    Err(unfinished) => pending.push(unfinished),
                }
            }
            if pending.len() > waiting {
                pending[waiting..].reverse();
                continue;
            }
            let rewritten = if replacement.is_some() || matches!(picked, Some(Ok(Some(_)))) {
                operands[0]
            } else if operands[..] == *sources {
                id.into()
            } else {
                graph.rebuild(id, operands)
            };
            done.insert(graph, id, rewritten);
        }
        result(graph, done, root).unwrap_or(root)
    }

    /// Rewrites the terms of a sum, and flattens it.
    pub fn apply_to_sum(&mut self, graph: &mut Graph, sum: &mut Sum) {
        if self.is_empty() {
            return sum.flatten(graph);
        }
        let changes = graph.dependents(self.replacements.keys().copied());
        let may_change = |_: &Graph, id: Id| changes.get(id.index()).is_none_or(|&mark| mark);
        let changed: Vec<(Id, f64)> = sum
            .terms
            .extract_if(.., |term| changes[term.0.index()])
            .collect();
        for (id, coefficient) in changed {
            let term = self.apply_where(graph, id.into(), may_change);
            sum.add(graph, coefficient, term);
        }
        sum.flatten(graph);
    }
}

/// The graph's edges reversed, between some variables and the terms of a sum.
pub struct Users {
    starts: Vec<u32>,
    users: Vec<Id>,
    /// For each node, its position among the terms plus one.
    term: Vec<u32>,
    visited: Vec<u32>,
    walk: u32,
}

impl Users {
    pub fn new(graph: &Graph, sum: &Sum, variables: impl IntoIterator<Item = Id>) -> Self {
        let depends = graph.dependents(variables);
        let roots = sum.terms.iter().map(|term| term.0);
        let nodes = graph.reach(roots, |id| !depends[id.index()]);
        let edges = || {
            let inputs = |&user: &Id| graph.inputs(user).map(move |input| (input, user));
            nodes
                .iter()
                .flat_map(inputs)
                .filter(|edge| depends[edge.0.index()])
        };
        let mut starts = vec![0; graph.len() + 2];
        edges().for_each(|(input, _)| starts[input.index() + 2] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut users = vec![Id(0); starts[graph.len() + 1] as usize];
        for (input, user) in edges() {
            users[starts[input.index() + 1] as usize] = user;
            starts[input.index() + 1] += 1;
        }
        let mut term = vec![0; graph.len()];
        for (position, (id, _)) in sum.terms.iter().enumerate() {
            term[id.index()] = position as u32 + 1;
        }
        Self {
            starts,
            users,
            term,
            visited: vec![0; graph.len()],
            walk: 0,
        }
    }

    /// The sources and all that depends on them; `None` as soon as `allowed` refuses a node.
    pub fn above(
        &mut self,
        sources: &[Id],
        mut allowed: impl FnMut(Id) -> bool,
    ) -> Option<Vec<Id>> {
        self.walk += 1;
        sources
            .iter()
            .for_each(|source| self.visited[source.index()] = self.walk);
        let (mut found, mut next) = (sources.to_vec(), 0);
        while let Some(&id) = found.get(next) {
            next += 1;
            let range = self.starts[id.index()] as usize..self.starts[id.index() + 1] as usize;
            for &user in &self.users[range] {
                if std::mem::replace(&mut self.visited[user.index()], self.walk) != self.walk {
                    if !allowed(user) {
                        return None;
                    }
                    found.push(user);
                }
            }
        }
        Some(found)
    }

    /// Whether the last walk of [`Users::above`] found this scalar.
    pub fn was_found(&self, scalar: Scalar) -> bool {
        scalar.node().and_then(|id| self.visited.get(id.index())) == Some(&self.walk)
    }

    /// The positions of the nodes that are terms.
    pub fn terms_among(&self, nodes: &[Id]) -> Vec<u32> {
        nodes
            .iter()
            .filter_map(|id| self.term[id.index()].checked_sub(1))
            .collect()
    }

    /// The positions of the terms that depend on a variable.
    pub fn terms_of(&mut self, variable: Id) -> Vec<u32> {
        let above = self.above(&[variable], |_| true).unwrap_or_default();
        self.terms_among(&above)
    }
}
