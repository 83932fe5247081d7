//! Shares the unknowns that are still free among the steps of a sweep, and compiles each step.

use super::discrete::{Table, table_budget, table_cost};
use super::groups::Groups;
use super::problem::Problem;
use super::{Fate, Rule};
use crate::algebra::Noise;
use crate::algebra::{Graph, Id, Op, Scalar, Smoothness, Sum, Unary, Users};
use crate::batch::Program;

use mcmc::block::Shape;

/// A block this small does without gradients rather than split in two.
const LARGEST_ROUGH_BLOCK: usize = 12;
/// More independent parts than this share their updates.
const MOST_BLOCKS: usize = 64;
/// An ordered variable with more values than this is slice sampled.
const LONGEST_ENUMERATED: f64 = 16.0;

pub struct Step {
    pub slots: Vec<usize>,
    pub program: Program,
    pub kind: Kind,
}

pub enum Kind {
    /// The program gives the log density of the slots together.
    Block(Shape),
    /// It gives the log density of each slot, which are independent given the rest.
    Slice(Vec<Support>),
    /// It gives the slots' new values, from a key.
    Draw,
}

#[derive(Clone, Copy)]
pub struct Support {
    pub is_discrete: bool,
    pub lower: f64,
    pub upper: f64,
}

/// The updates of the continuous unknowns.
pub fn continuous(problem: &mut Problem, disabled: &[Rule]) -> Vec<Step> {
    let slots = problem.free_slots(false);
    if slots.is_empty() {
        return Vec::new();
    }
    let (hamiltonian, independence) = (
        !disabled.contains(&Rule::Nuts),
        !disabled.contains(&Rule::Independence),
    );
    let (is_rough, mut groups) = survey(problem, &slots);
    let mut parts = groups.split(&slots, |slot| problem.unknowns[slot].node.index());
    let (mut blocks, mut singles) = (Vec::new(), Vec::new());
    if !hamiltonian && !independence {
        singles = std::mem::take(&mut parts).concat();
    } else if parts.len() > MOST_BLOCKS {
        singles = parts
            .extract_if(.., |part| part.len() == 1)
            .flatten()
            .collect();
        if parts.len() > MOST_BLOCKS {
            parts = vec![parts.concat()];
        }
    }
    for part in parts {
        let (rough, smooth): (Vec<usize>, Vec<usize>) = part
            .iter()
            .partition(|&&slot| is_rough[problem.unknowns[slot].node.index()]);
        if !rough.is_empty() && part.len() <= LARGEST_ROUGH_BLOCK {
            blocks.push((part, false));
            continue;
        }
        blocks.push((smooth, true));
        if rough.len() <= LARGEST_ROUGH_BLOCK {
            blocks.push((rough, false))
        } else {
            singles.extend(rough)
        }
    }
    let mut steps = Vec::new();
    for (mut slots, smooth) in blocks.into_iter().filter(|block| !block.0.is_empty()) {
        let standardised = order_block(problem, &mut slots);
        let program = block_density(problem, &slots);
        // What lies beyond the unknowns changes only when the kernels start afresh.
        let fixed = (program.held().iter()).all(|&slot| slot as usize > problem.unknowns.len());
        let (dimension, cost) = (slots.len(), program.cost());
        let fate = match (smooth && hamiltonian, independence) {
            (true, _) => Fate::Hamiltonian,
            (_, true) => Fate::Independence,
            _ => Fate::BlockSlice,
        };
        settle(problem, &slots, fate);
        let shape = Shape {
            dimension,
            smooth,
            fixed,
            standardised,
            cost,
            hamiltonian,
            independence,
            surrogate: false,
        };
        steps.push(Step {
            slots,
            program,
            kind: Kind::Block(shape),
        });
    }
    steps.extend(one_at_a_time(problem, &problem.potential.clone(), &singles));
    steps
}

/// Puts the standardised effects last, as a block's kernel wants them, and counts them.
pub(super) fn order_block(problem: &Problem, slots: &mut [usize]) -> usize {
    let is_whitened = |slot: &usize| problem.unknowns[*slot].fate == Fate::Whitened;
    slots.sort_by_key(is_whitened);
    slots.iter().filter(|slot| is_whitened(slot)).count()
}

/// The potential as a density of these slots.
pub(super) fn block_density(problem: &mut Problem, slots: &[usize]) -> Program {
    let terms = Sum {
        constant: 0.0,
        ..problem.potential.clone().erring_low(problem.graph)
    };
    density_of(problem, slots, terms)
}

/// The terms that depend on these slots, as a density of them.
pub(super) fn density_of(problem: &mut Problem, slots: &[usize], mut terms: Sum) -> Program {
    let nodes = problem.nodes(slots);
    let depends = problem.graph.dependents(nodes.iter().copied());
    terms.terms.retain(|term| depends[term.0.index()]);
    Program::density(problem.graph, &nodes, terms)
}

fn settle(problem: &mut Problem, slots: &[usize], fate: Fate) {
    for &slot in slots {
        if problem.unknowns[slot].fate == Fate::Undecided {
            problem.unknowns[slot].fate = fate;
        }
    }
}

/// Marks the nodes through which the potential jumps, and groups the variables that share terms.
pub(super) fn survey(problem: &Problem, slots: &[usize]) -> (Vec<bool>, Groups) {
    survey_ignoring(problem, slots, &[Unary::Guard])
}

pub(super) fn survey_ignoring(
    problem: &Problem,
    slots: &[usize],
    harmless: &[Unary],
) -> (Vec<bool>, Groups) {
    let graph = &*problem.graph;
    let depends = graph.dependents(problem.nodes(slots));
    let (mut is_rough, mut groups) = (vec![false; graph.len()], Groups::new(graph.len()));
    for id in graph
        .reach(problem.potential.nodes(), |id| !depends[id.index()])
        .into_iter()
        .rev()
    {
        let jumps = is_rough[id.index()]
            || match graph.op(id) {
                Op::Unary(op) => op.is_stepped() && !harmless.contains(&op),
                Op::Binary(op) => op.is_comparison(),
                Op::Call(routine) => graph.routine(routine).smoothness() == Smoothness::Stepped,
                _ => false,
            };
        if let (Op::Select, Some(index)) = (graph.op(id), graph.operands(id)[0].node()) {
            is_rough[index.index()] = true;
        }
        for input in graph.inputs(id).filter(|input| depends[input.index()]) {
            is_rough[input.index()] |= jumps;
            groups.join(id.index(), input.index());
        }
    }
    (is_rough, groups)
}

/// Updates by enumeration or slice sampling. Slots that share no term are updated in lockstep.
pub fn one_at_a_time(problem: &mut Problem, potential: &Sum, slots: &[usize]) -> Vec<Step> {
    if slots.is_empty() {
        return Vec::new();
    }
    let mut users = Users::new(problem.graph, potential, problem.nodes(slots));
    let mut budget = table_budget(problem.graph);
    let (mut drawn, mut sliced) = (Colouring::new(potential), Colouring::new(potential));
    for &slot in slots {
        let unknown = problem.unknowns[slot];
        let positions = users.terms_of(unknown.node);
        let terms = potential.part(&positions);

        let is_short = unknown.is_discrete
            && (!problem.is_ordered(slot) || unknown.range() <= LONGEST_ENUMERATED);
        let cost = if is_short {
            unknown.range() * table_cost(problem.graph, &terms)
        } else {
            f64::INFINITY
        };
        if cost <= budget {
            budget -= cost;
            let noise = Noise {
                key: problem.key,
                stream: slot,
            };
            drawn.add(
                slot,
                &positions,
                Table::new(problem.graph, unknown, &terms).draw(problem.graph, noise),
            );
            settle(problem, &[slot], Fate::Enumerated);
        } else {
            sliced.add(
                slot,
                &positions,
                terms
                    .erring_low(problem.graph)
                    .finish_factored(problem.graph),
            );
            settle(problem, &[slot], Fate::Slice);
        }
    }
    let mut steps: Vec<Step> = drawn
        .colours
        .into_iter()
        .map(|(slots, draws)| Step::draw(problem.graph, problem.key, slots, &draws))
        .collect();
    for (slots, densities) in sliced.colours {
        let support = |&slot: &usize| match problem.unknowns[slot] {
            unknown if unknown.is_discrete => Support {
                is_discrete: true,
                lower: unknown.lower,
                upper: unknown.upper,
            },
            _ => Support {
                is_discrete: false,
                lower: f64::NEG_INFINITY,
                upper: f64::INFINITY,
            },
        };
        let (program, kind) = (
            Program::new(problem.graph, &problem.nodes(&slots), &densities),
            Kind::Slice(slots.iter().map(support).collect()),
        );
        steps.push(Step {
            slots,
            program,
            kind,
        });
    }
    steps
}

impl Step {
    /// Whether it shares no term with another step. Its kernel counts on nothing else moving its slots.
    pub fn is_apart(&self) -> bool {
        matches!(self.kind, Kind::Block(shape) if shape.fixed)
    }

    pub fn draw(graph: &Graph, key: Id, slots: Vec<usize>, draws: &[Scalar]) -> Self {
        Self {
            slots,
            program: Program::new(graph, &[key], draws),
            kind: Kind::Draw,
        }
    }
}

/// Greedy colouring: slots of one colour share no term.
struct Colouring {
    /// For each term, the colours of its slots, in order.
    taken: Vec<Vec<u32>>,
    /// Each colour's slots, and an expression for each.
    colours: Vec<(Vec<usize>, Vec<Scalar>)>,
}

impl Colouring {
    fn new(potential: &Sum) -> Self {
        Self {
            taken: vec![Vec::new(); potential.terms.len()],
            colours: Vec::new(),
        }
    }

    fn add(&mut self, slot: usize, positions: &[u32], expression: Scalar) {
        let is_open = |colour: &u32| {
            positions
                .iter()
                .all(|&at| self.taken[at as usize].binary_search(colour).is_err())
        };
        let count = self.colours.len() as u32;
        let colour = (0..count).find(is_open).unwrap_or(count);
        if colour == count {
            self.colours.push(Default::default());
        }
        for &at in positions {
            let taken = &mut self.taken[at as usize];
            taken.insert(taken.partition_point(|&other| other < colour), colour);
        }
        self.colours[colour as usize].0.push(slot);
        self.colours[colour as usize].1.push(expression);
    }
}
