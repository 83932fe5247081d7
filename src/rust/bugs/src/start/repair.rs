//! A local search that mends the terms of the log density that are not finite, one at a time.

use crate::algebra::{Evaluator, Id, Unary, Users};
use crate::plan::Planned;
use crate::plan::Unknown;
use distributions::draw::{standard_normal, uniform};
use mcmc::Generator;
use rand::RngExt;
use rustc_hash::FxHashMap;

/// About how many terms settling may evaluate.
const SETTLING_WORK: usize = 200_000;
const MOST_SETTLING_ROUNDS: usize = 300;

pub struct Search<'a> {
    model: &'a Planned,
    given: &'a [f64],
    users: Users,
    evaluator: Evaluator,
    /// The slots that may move under each faulty term, and the terms above each slot, as found.
    slots: FxHashMap<u32, Vec<usize>>,
    terms: FxHashMap<usize, Vec<u32>>,
}

impl<'a> Search<'a> {
    pub fn new(model: &'a Planned, given: &'a [f64]) -> Self {
        let nodes = model.plan.unknowns.iter().map(|unknown| unknown.node);
        let users = Users::new(&model.graph, &model.plan.log_density, nodes);
        Self {
            model,
            given,
            users,
            evaluator: Evaluator::default(),
            slots: FxHashMap::default(),
            terms: FxHashMap::default(),
        }
    }

    /// Zero for a finite term. A wall also counts by how far it is overstepped, which shows the way.
    fn fault(&mut self, state: &[f64], position: u32) -> f64 {
        let (graph, id) = (
            &self.model.graph,
            self.model.plan.log_density.terms[position as usize].0,
        );
        if self.evaluator.value(graph, state, id.into()).is_finite() {
            return 0.0;
        }
        let edge = [Unary::Wall, Unary::Guard, Unary::Log, Unary::LogGamma]
            .into_iter()
            .find_map(|op| graph.inside(op, id.into()));
        let distance = edge.map_or(0.0, |gap| self.evaluator.value(graph, state, gap).abs());
        0.1 + distance.ln_1p().min(1e3)
    }

    fn total_fault(&mut self, state: &[f64], positions: &[u32]) -> f64 {
        self.evaluator.forget();
        positions.iter().map(|&at| self.fault(state, at)).sum()
    }

    fn pick_slot(&mut self, position: u32, rng: &mut Generator) -> Option<usize> {
        let (graph, id): (_, Id) = (
            &self.model.graph,
            self.model.plan.log_density.terms[position as usize].0,
        );
        let slots = self.slots.entry(position).or_insert_with(|| {
            let under = graph
                .variables_under([id])
                .into_iter()
                .filter_map(|id| graph.slot(id));
            under
                .filter(|&slot| self.given.get(slot).is_some_and(|given| given.is_nan()))
                .collect()
        });
        (!slots.is_empty()).then(|| slots[rng.random_range(0..slots.len())])
    }

    /// Returns how many terms are still not finite.
    pub fn repair(&mut self, state: &mut [f64], rng: &mut Generator) -> usize {
        let count = self.model.plan.log_density.terms.len() as u32;
        let mut work = 400_000 + 40 * self.model.graph.size();
        loop {
            self.evaluator.forget();
            let faulty: Vec<u32> = (0..count)
                .filter(|&at| self.fault(state, at) > 0.0)
                .collect();
            work = work.saturating_sub(self.model.graph.size() / 8 + 1);
            if faulty.is_empty() || work == 0 {
                return faulty.len();
            }
            for &position in &faulty {
                for _ in 0..20 {
                    let Some(slot) = self.pick_slot(position, rng) else {
                        return faulty.len();
                    };
                    if work == 0 || self.total_fault(state, &[position]) == 0.0 {
                        break;
                    }
                    work = work.saturating_sub(self.try_move(state, slot, rng));
                }
            }
        }
    }

    /// A mended state can lie absurdly far out along a wall, so this climbs from it a slot at a time.
    /// It also takes small steps down, which keep the chains apart.
    pub fn settle(&mut self, state: &mut [f64], rng: &mut Generator) {
        let unknowns = self.model.plan.unknowns.iter().enumerate();
        let free = unknowns.filter(|(slot, _)| self.given[*slot].is_nan());
        let slots: Vec<(usize, Vec<u32>)> = free
            .map(|(slot, unknown)| (slot, self.users.terms_of(unknown.node)))
            .filter(|(_, positions)| !positions.is_empty())
            .collect();
        let work: usize = slots.iter().map(|(_, positions)| positions.len()).sum();
        for _ in 0..(SETTLING_WORK / work.max(1)).clamp(2, MOST_SETTLING_ROUNDS) {
            for (slot, positions) in &slots {
                let (before, old) = (self.log_density(state, positions), state[*slot]);
                state[*slot] = propose(self.model.plan.unknowns[*slot], old, rng);
                let after = self.log_density(state, positions);
                if !(after.is_finite() && after > before + uniform(rng).ln()) {
                    state[*slot] = old;
                }
            }
        }
    }

    fn log_density(&mut self, state: &[f64], positions: &[u32]) -> f64 {
        self.evaluator.forget();
        let terms = positions
            .iter()
            .map(|&at| self.model.plan.log_density.terms[at as usize]);
        terms
            .map(|(id, by)| by * self.evaluator.value(&self.model.graph, state, id.into()))
            .sum()
    }

    /// Moves one slot unless that makes matters worse, and returns the work done.
    fn try_move(&mut self, state: &mut [f64], slot: usize, rng: &mut Generator) -> usize {
        let unknown = self.model.plan.unknowns[slot];
        let positions = self
            .terms
            .remove(&slot)
            .unwrap_or_else(|| self.users.terms_of(unknown.node));
        let (before, old) = (self.total_fault(state, &positions), state[slot]);
        state[slot] = propose(unknown, old, rng);
        // A little uphill is allowed, since two constraints can each block the way to the other.
        let slack = -0.1 * uniform(rng).ln();
        let after = self.total_fault(state, &positions);
        if after > before + slack
            || (after == before && !unknown.is_discrete && state[slot].abs() > old.abs() + 3.0)
        {
            state[slot] = old;
        }
        let work = 2 * positions.len();
        self.terms.insert(slot, positions);
        work
    }
}

fn propose(unknown: Unknown, old: f64, rng: &mut Generator) -> f64 {
    let old = if old.is_finite() { old } else { 0.0 };
    // Steps of every size, from a tenth to ten thousand, but mostly small.
    let step = standard_normal(rng) * 10f64.powf(5.0 * uniform(rng).powi(3) - 1.0);
    match unknown.range() {
        _ if !unknown.is_discrete && uniform(rng) < 0.2 => old * uniform(rng),
        _ if !unknown.is_discrete => old + step,
        range if range <= 16.0 => unknown.lower + (range * uniform(rng)).floor(),
        _ => (old + step.abs().ceil().copysign(step))
            .min(unknown.upper)
            .max(unknown.lower),
    }
}
