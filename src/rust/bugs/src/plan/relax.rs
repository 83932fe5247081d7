//! Lets large counts move with the continuous unknowns, by gradients.
//!
//! Counts that are chained over time, as in a population model, hold each other and their rates in
//! place, so updates of one at a time crawl. Their density is smooth in all but name: it is made of
//! log factorials. [`crate::sweep`] spreads each count over a unit interval, and moves them together.

use super::problem::Problem;
use super::steps::{Kind, Step, block_density, order_block, survey_ignoring};
use super::{Fate, Rule};
use crate::algebra::Unary;
use crate::batch::Program;
use mcmc::block::Shape;

pub struct Relaxation {
    /// The counts, array by array, and then the continuous slots. The program moves them all.
    pub slots: Vec<usize>,
    /// How many of the counts each array has.
    pub arrays: Vec<usize>,
    /// The least and greatest value of each count, which the program takes for granted.
    pub bounds: Vec<(f64, f64)>,
    pub program: Program,
    pub shape: Shape,
    /// Whether the steps that are tied to others update nothing but these slots.
    pub covers_all: bool,
}

pub fn relax(problem: &mut Problem, steps: &[Step], disabled: &[Rule]) -> Option<Relaxation> {
    let is_sliced_count = |&slot: &usize| {
        let unknown = problem.unknowns[slot];
        unknown.is_discrete && unknown.fate == Fate::Slice && problem.is_ordered(slot)
    };
    let mut counts: Vec<usize> = (0..problem.unknowns.len())
        .filter(is_sliced_count)
        .collect();
    if counts.is_empty()
        || [Rule::Relax, Rule::Nuts]
            .iter()
            .any(|rule| disabled.contains(rule))
    {
        return None;
    }
    let (is_rough, _) = survey_ignoring(problem, &counts, &[Unary::Guard, Unary::Wall]);
    counts.retain(|&slot| !is_rough[problem.unknowns[slot].node.index()]);
    let array = |slot: &usize| problem.network.factor_of(*slot).variable;
    counts.sort_by_key(array);
    let arrays = counts.chunk_by(|a, b| array(a) == array(b));
    let arrays = arrays.map(<[usize]>::len).collect();

    let is_smooth = |step: &&Step| matches!(step.kind, Kind::Block(shape) if shape.smooth);
    let tied = || steps.iter().filter(|step| !step.is_apart());
    let smooth = tied().filter(is_smooth);
    let mut continuous: Vec<usize> = smooth.flat_map(|step| step.slots.clone()).collect();
    let standardised = order_block(problem, &mut continuous);
    let slots = [&counts[..], &continuous].concat();
    if counts.is_empty() || slots.len() < 2 {
        return None;
    }

    let program = block_density(problem, &slots);
    counts
        .iter()
        .for_each(|&slot| problem.unknowns[slot].fate = Fate::Relaxed);
    let is_updated = |step: &Step| {
        step.slots
            .iter()
            .filter(|&&slot| !problem.unknowns[slot].is_integrated())
            .count()
    };
    Some(Relaxation {
        covers_all: tied().map(is_updated).sum::<usize>() == slots.len(),
        shape: Shape {
            dimension: slots.len(),
            smooth: true,
            fixed: false,
            standardised,
            cost: program.cost(),
            hamiltonian: true,
            independence: false,
            surrogate: true,
        },
        bounds: counts
            .iter()
            .map(|&slot| (problem.unknowns[slot].lower, problem.unknowns[slot].upper))
            .collect(),
        slots,
        arrays,
        program,
    })
}
