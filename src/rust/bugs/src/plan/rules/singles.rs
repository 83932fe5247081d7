//! Updates of one unknown at a time, for whatever no other rule has taken.

use crate::algebra::{Noise, Scalar, Sum, Users};
use crate::batch::Program;
use crate::plan::Fate;
use crate::plan::problem::Problem;
use crate::plan::steps::{Kind, Step, Support};
use crate::plan::tools::table::{Table, table_budget, table_cost};

/// An ordered variable with more values than this is slice sampled.
const LONGEST_ENUMERATED: f64 = 16.0;

/// The steps of these continuous slots, and then of the discrete ones, which use `uncollapsed` if it is given.
pub fn share(problem: &mut Problem, continuous: &[usize], uncollapsed: Option<Sum>) -> Vec<Step> {
    let mut log_density = problem.log_density.clone();
    let mut steps = one_at_a_time(problem, &log_density, continuous);
    if let Some(uncollapsed) = uncollapsed {
        steps.extend(redraw_integrated(problem));
        log_density = uncollapsed;
        problem
            .changes
            .apply_to_sum(problem.graph, &mut log_density);
    }
    steps.extend(one_at_a_time(
        problem,
        &log_density,
        &problem.free_slots(true),
    ));
    steps
}

/// The step that puts the integrated continuous nodes back, for the discrete updates to condition on.
fn redraw_integrated(problem: &mut Problem) -> Option<Step> {
    let is_integrated = |&slot: &usize| problem.unknowns[slot].is_integrated();
    let slots: Vec<usize> = problem.layout.unknowns().filter(is_integrated).collect();
    let nodes = problem.nodes(&slots).into_iter();
    let draws: Vec<_> = nodes
        .map(|node| problem.definitions.apply(problem.graph, node.into()))
        .collect();
    (!slots.is_empty()).then(|| Step::draw(problem.graph, problem.key, slots, &draws))
}

/// Updates by enumeration or slice sampling. Slots that share no term are updated in lockstep.
fn one_at_a_time(problem: &mut Problem, log_density: &Sum, slots: &[usize]) -> Vec<Step> {
    if slots.is_empty() {
        return Vec::new();
    }
    let mut users = Users::new(problem.graph, log_density, problem.nodes(slots));
    let mut budget = table_budget(problem.graph);
    let (mut drawn, mut sliced) = (Colouring::new(log_density), Colouring::new(log_density));
    for &slot in slots {
        let unknown = problem.unknowns[slot];
        let positions = users.terms_of(unknown.node);
        let terms = log_density.part(&positions);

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
            problem.settle(&[slot], Fate::Enumerated);
        } else {
            sliced.add(
                slot,
                &positions,
                terms
                    .erring_low(problem.graph)
                    .finish_factored(problem.graph),
            );
            problem.settle(&[slot], Fate::Slice);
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

/// Greedy colouring: slots of one colour share no term.
struct Colouring {
    /// For each term, the colours of its slots, in order.
    taken: Vec<Vec<u32>>,
    /// Each colour's slots, and an expression for each.
    colours: Vec<(Vec<usize>, Vec<Scalar>)>,
}

impl Colouring {
    fn new(log_density: &Sum) -> Self {
        Self {
            taken: vec![Vec::new(); log_density.terms.len()],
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
