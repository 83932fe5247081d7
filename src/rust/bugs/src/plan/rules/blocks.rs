//! Shares the continuous unknowns among blocks, each of which a self-tuning kernel moves.

use crate::plan::problem::Problem;
use crate::plan::steps::{Kind, Step, block_density, order_block};
use crate::plan::tools::curvature::terrain;
use crate::plan::tools::funnel;
use crate::plan::tools::survey::survey;
use crate::plan::{Fate, Rule};
use mcmc::block::Shape;

/// A block this small does without gradients rather than split in two.
const LARGEST_ROUGH_BLOCK: usize = 12;
/// More independent parts than this share their updates.
const MOST_BLOCKS: usize = 64;

/// The blocks' steps, and the slots that are left to move one at a time.
pub fn share(problem: &mut Problem) -> (Vec<Step>, Vec<usize>) {
    let slots = problem.free_slots(false);
    let (hamiltonian, independence) =
        (problem.is_on(Rule::Nuts), problem.is_on(Rule::Independence));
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
        problem.decline(
            Rule::Nuts,
            singles.iter().copied(),
            "it is one of many independent scalars, which slice sampling moves in lockstep",
        );
        if parts.len() > MOST_BLOCKS {
            parts = vec![parts.concat()];
        }
    }
    for part in parts {
        let (rough, smooth): (Vec<usize>, Vec<usize>) = part
            .iter()
            .partition(|&&slot| is_rough[problem.unknowns[slot].node.index()]);
        problem.decline(
            Rule::Nuts,
            rough.iter().copied(),
            "the log density jumps as it moves",
        );
        if !rough.is_empty() && part.len() <= LARGEST_ROUGH_BLOCK {
            problem.decline(
                Rule::Nuts,
                smooth,
                "it shares a small block with a node in which the log density jumps",
            );
            blocks.push((part, false));
            continue;
        }
        blocks.push((smooth, true));
        if rough.len() <= LARGEST_ROUGH_BLOCK {
            blocks.push((rough, false))
        } else {
            problem.decline(
                Rule::Independence,
                rough.iter().copied(),
                "too many nodes share its block for a fitted proposal",
            );
            singles.extend(rough)
        }
    }
    let mut steps = Vec::new();
    for (mut slots, smooth) in blocks.into_iter().filter(|block| !block.0.is_empty()) {
        let standardised = order_block(problem, &mut slots);
        let program = block_density(problem, &slots);
        let terrain = terrain(problem.graph, &problem.log_density, &problem.nodes(&slots));
        let spreads = [&[Fate::Whitened][..], &[Fate::Whitened, Fate::Recentred]]
            .map(|uncentred| funnel::spreads(problem, &slots, uncentred));
        let tuned = problem.layout.tuned();
        let fixed = (program.held().iter()).all(|&slot| tuned.contains(&(slot as usize)));
        let (dimension, cost) = (slots.len(), program.cost());
        let fate = match (smooth && hamiltonian, independence) {
            (true, _) => Fate::Hamiltonian,
            (_, true) => Fate::Independence,
            _ => Fate::BlockSlice,
        };
        problem.settle(&slots, fate);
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
            kind: Kind::Block {
                shape,
                terrain,
                spreads,
            },
        });
    }
    (steps, singles)
}
