//! Writes the factors into one log density.

use crate::algebra::Substitution;
use crate::network::add_log_density;
use crate::plan::problem::Problem;

/// Rows repeat the same few terms, which are merged before this many pile up.
const FIRST_MERGE: usize = 1 << 16;

/// Adds each factor marked `unwritten`, with the variables that totals fix replaced.
pub fn write(problem: &mut Problem, unwritten: &[bool], solved: &mut Substitution) {
    let Problem {
        graph,
        network,
        log_density,
        ..
    } = problem;
    let mut merge_at = FIRST_MERGE;
    for (_, statement) in network.factors.iter().filter(|factor| unwritten[factor.0]) {
        add_log_density(graph, log_density, statement);
        if log_density.terms.len() > merge_at {
            log_density.merge();
            merge_at += 2 * log_density.terms.len();
        }
    }
    solved.apply_to_sum(graph, log_density);
}
