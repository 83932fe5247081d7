//! Lets large counts move with the continuous unknowns, by gradients.
//!
//! Counts that are chained over time, as in a population model, hold each other and their rates in
//! place, so updates of one at a time crawl. Their density is smooth in all but name: it is made of
//! log factorials. [`block`] spreads each count over a unit interval, and moves them together.

mod block;

use crate::algebra::Unary;
use crate::batch::Program;
use crate::plan::problem::Problem;
use crate::plan::reparameterisation::{JointUpdate, Pilot, Reparameterisation};
use crate::plan::steps::{Kind, Step, block_density, order_block};
use crate::plan::tools::survey::survey_ignoring;
use crate::plan::{Fate, Rule};
use block::Relaxed;
use mcmc::block::Shape;
use mcmc::{Failure, Snapshot};

struct Relaxation {
    /// The counts, array by array, and then the continuous slots. The program moves them all.
    slots: Vec<usize>,
    /// How many of the counts each array has.
    arrays: Vec<usize>,
    /// The least and greatest value of each count, which the program takes for granted.
    bounds: Vec<(f64, f64)>,
    program: Program,
    shape: Shape,
    /// Whether the steps that are tied to others update nothing but these slots.
    covers_all: bool,
}

impl Reparameterisation for Relaxation {
    fn needs_pilot(&self) -> bool {
        true
    }

    fn end_pilot(&self, pilot: &mut Pilot) -> Option<Box<dyn JointUpdate + '_>> {
        Some(Box::new(Relaxed::choose(self, pilot.room)?))
    }

    fn restore(&self, snapshot: &Snapshot) -> Result<Option<Box<dyn JointUpdate + '_>>, Failure> {
        Ok(Relaxed::restore(self, snapshot)?.map(|relaxed| Box::new(relaxed) as _))
    }
}

pub fn relax(problem: &mut Problem, steps: &[Step]) -> Option<Box<dyn Reparameterisation>> {
    let is_sliced_count = |&slot: &usize| {
        let unknown = problem.unknowns[slot];
        unknown.is_discrete && unknown.fate == Fate::Slice && problem.is_ordered(slot)
    };
    let mut counts: Vec<usize> = problem.layout.unknowns().filter(is_sliced_count).collect();
    if counts.is_empty() {
        return None;
    }
    let (is_rough, _) = survey_ignoring(problem, &counts, &[Unary::Guard, Unary::Wall]);
    let rough = counts.extract_if(.., |slot| is_rough[problem.unknowns[*slot].node.index()]);
    let rough: Vec<usize> = rough.collect();
    problem.decline(
        Rule::Relax,
        rough,
        "it is used as an index or in a step, where a fraction has no meaning",
    );
    let array = |slot: &usize| problem.network.factor_of(*slot).variable;
    counts.sort_by_key(array);
    let arrays = counts.chunk_by(|a, b| array(a) == array(b));
    let arrays = arrays.map(<[usize]>::len).collect();

    let is_smooth = |step: &&Step| matches!(step.kind, Kind::Block { shape, .. } if shape.smooth);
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
    Some(Box::new(Relaxation {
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
    }))
}
