//! Variable elimination (Zhang and Poole 1994), done on expressions.
//!
//! On a mixture it gives the usual sum over components, and on a chain the forward algorithm.
//! Individuals with equal histories give equal expressions, which are stored and computed once.

use crate::algebra::{Graph, Id, Sum};
use crate::plan::tools::table::{Table, table_budget, table_cost};

use crate::algebra::Noise;
use crate::plan::problem::Problem;
use crate::plan::{Fate, Rule};
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// The most discrete variables that one table may involve.
const WIDEST_SCOPE: usize = 12;

const TOO_COSTLY: &str = "its table would be too large";

/// How large a table is worth building.
#[derive(Clone, Copy)]
pub struct Reach {
    /// The most variables in it, up to [`WIDEST_SCOPE`].
    pub variables: usize,
    /// The most values of an ordered variable, which slice sampling can also handle.
    pub range: f64,
    pub cells: f64,
}

impl Reach {
    /// While the continuous unknowns remain, every cell is computed at every gradient. A few
    /// indicators in one regression would multiply the cost of every row, so only many get wide tables.
    pub fn early(are_many: bool) -> Self {
        Self {
            variables: if are_many { usize::MAX } else { 3 },
            range: 64.0,
            cells: 4096.0,
        }
    }

    /// With no continuous unknown left, the sum is taken once, so a large table costs little.
    pub fn late(is_taken_once: bool) -> Self {
        let cells = if is_taken_once { 1e5 } else { 1024.0 };
        Self {
            variables: 6,
            range: cells,
            cells,
        }
    }
}

/// The slots of the discrete variables under a node, in order; `None` if there are too many.
type Scope = Option<Rc<[u32]>>;

#[derive(Default)]
struct Bucket {
    terms: Vec<u32>,
    neighbours: FxHashSet<u32>,
}

struct Elimination<'p, 'a> {
    problem: &'p mut Problem<'a>,
    scopes: FxHashMap<Id, Scope>,
    buckets: FxHashMap<u32, Bucket>,
    /// Marks all that lies under a term whose scope is too wide.
    blocked: Vec<bool>,
    spent: Vec<bool>,
}

pub fn tables(problem: &mut Problem, reach: Reach) {
    let slots = problem.free_slots(true);
    if slots.is_empty() {
        return;
    }
    let mut budget = table_budget(problem.graph);
    let mut state = Elimination {
        problem,
        scopes: FxHashMap::default(),
        buckets: slots
            .iter()
            .map(|&slot| (slot as u32, Bucket::default()))
            .collect(),
        blocked: Vec::new(),
        spent: Vec::new(),
    };
    state.file_new_terms();
    // Small tables first, and of those the latest variable, which is the end of a chain.
    let entry =
        |state: &Elimination, slot: u32| Some((Reverse(state.cells(slot, reach).ok()?), slot));
    let mut queue: BinaryHeap<_> = slots
        .iter()
        .filter_map(|&slot| entry(&state, slot as u32))
        .collect();
    while let Some((cells, slot)) = queue.pop() {
        if entry(&state, slot) != Some((cells, slot)) {
            continue;
        }
        for neighbour in state.eliminate(slot, &mut budget) {
            queue.extend(entry(&state, neighbour));
        }
    }
    for slot in state.problem.free_slots(true) {
        let reason = state.cells(slot as u32, reach).err().unwrap_or(TOO_COSTLY);
        state.problem.decline(Rule::SumOut, [slot], reason);
    }
    state.problem.replace_terms(&state.spent, &Sum::default());
}

impl Elimination<'_, '_> {
    /// The size of the table that eliminating a slot would need, or why that is out of reach.
    fn cells(&self, slot: u32, reach: Reach) -> Result<u64, &'static str> {
        let (bucket, unknowns) = (
            self.buckets.get(&slot).ok_or(TOO_COSTLY)?,
            &self.problem.unknowns,
        );
        let own = unknowns[slot as usize];
        let is_too_long = own.range() > reach.range && self.problem.is_ordered(slot as usize);
        if is_too_long {
            return Err("it has too many values");
        }
        if self.blocked[own.node.index()]
            || bucket.neighbours.len() >= reach.variables.min(WIDEST_SCOPE)
        {
            return Err("it shares terms with too many other discrete unknowns");
        }
        let others: f64 = bucket
            .neighbours
            .iter()
            .map(|&other| unknowns[other as usize].range())
            .product();
        (own.range() * others <= reach.cells)
            .then_some((own.range() * others) as u64)
            .ok_or(TOO_COSTLY)
    }

    /// Returns the slots whose tables have changed.
    fn eliminate(&mut self, slot: u32, budget: &mut f64) -> FxHashSet<u32> {
        let bucket = self.buckets.entry(slot).or_default();
        bucket.terms.retain(|&at| !self.spent[at as usize]);
        let Problem {
            graph,
            log_density,
            key,
            unknowns,
            ..
        } = &mut *self.problem;
        let (unknown, mut terms) = (unknowns[slot as usize], log_density.part(&bucket.terms));
        terms.merge();
        let cost = unknown.range() * table_cost(graph, &terms);
        if cost > *budget {
            return FxHashSet::default();
        }
        *budget -= cost;
        bucket
            .terms
            .iter()
            .for_each(|&at| self.spent[at as usize] = true);
        let neighbours = std::mem::take(&mut bucket.neighbours);
        let table = Table::new(graph, unknown, &terms);
        let total = table.log_total(graph);
        log_density.append(&table.common);
        log_density.add(graph, 1.0, total);
        let draw = table.draw(
            graph,
            Noise {
                key: *key,
                stream: slot as usize,
            },
        );
        self.problem.define(slot as usize, Fate::SummedOut, draw);
        self.buckets.remove(&slot);
        for neighbour in &neighbours {
            self.buckets
                .entry(*neighbour)
                .or_default()
                .neighbours
                .remove(&slot);
        }
        self.file_new_terms();
        neighbours
    }

    /// Puts each term not yet seen in the bucket of every discrete variable under it.
    fn file_new_terms(&mut self) {
        let Problem {
            graph, log_density, ..
        } = &*self.problem;
        self.blocked.resize(graph.len(), false);
        for position in self.spent.len()..log_density.terms.len() {
            let id = log_density.terms[position].0;
            if !graph.facts(id.into()).has_discrete {
                continue;
            }
            let Some(scope) = scope_of(graph, &mut self.scopes, id) else {
                graph.mark_under(id.into(), &mut self.blocked);
                continue;
            };
            for &slot in scope.iter() {
                let bucket = self.buckets.entry(slot).or_default();
                bucket.terms.push(position as u32);
                bucket
                    .neighbours
                    .extend(scope.iter().filter(|&&other| other != slot));
            }
        }
        self.spent.resize(log_density.terms.len(), false);
    }
}

fn scope_of(graph: &Graph, scopes: &mut FxHashMap<Id, Scope>, root: Id) -> Scope {
    let has_discrete = |id: &Id| graph.facts((*id).into()).has_discrete;
    let mut pending = vec![root];
    while let Some(&id) = pending.last() {
        let waiting = pending.len();
        if !scopes.contains_key(&id) {
            pending.extend(
                graph
                    .inputs(id)
                    .filter(|input| has_discrete(input) && !scopes.contains_key(input)),
            );
            if pending.len() > waiting {
                continue;
            }
            let own: Scope = Some(graph.slot(id).map(|slot| slot as u32).into_iter().collect());
            let scope = graph
                .inputs(id)
                .filter(has_discrete)
                .fold(own, |all, input| union(all, &scopes[&input]));
            scopes.insert(id, scope);
        }
        pending.pop();
    }
    scopes[&root].clone()
}

fn union(a: Scope, b: &Scope) -> Scope {
    let (a, b) = (a?, b.as_ref()?);
    if a.iter().all(|slot| b.contains(slot)) {
        return Some(b.clone());
    }
    let mut all = [&a[..], b].concat();
    all.sort_unstable();
    all.dedup();
    (all.len() <= WIDEST_SCOPE).then(|| all.into())
}
