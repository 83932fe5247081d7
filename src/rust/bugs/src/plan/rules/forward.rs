//! Nodes with no observed descendant are simulated from their parents, outside the Markov chain.

use crate::algebra::Noise;
use crate::diagnostic::Diagnostic;
use crate::plan::Fate;
use crate::plan::problem::Problem;

use crate::syntax::tree::BoundsKind;

/// Returns, for each factor, whether it bears on the posterior.
pub fn simulate_uninformed(problem: &mut Problem) -> Result<Vec<bool>, Diagnostic> {
    let network = problem.network;
    let mut is_needed = vec![false; problem.graph.len()];
    let mut informs = vec![false; network.factors.list.len()];
    for (position, statement) in network.factors.iter().rev() {
        let mut nodes = statement.values.iter().filter_map(|value| value.node());
        informs[position] = statement.is_observed()
            || statement.bounds == Some(BoundsKind::Censored)
            || nodes.any(|node| is_needed[node.index()]);
        if informs[position] {
            statement
                .parents()
                .for_each(|parent| problem.graph.mark_under(parent, &mut is_needed));
        }
    }
    for (position, statement) in network.factors.iter().filter(|factor| !informs[factor.0]) {
        let bounds = (statement.lower, statement.upper);
        let is_open = [bounds.0, bounds.1]
            .iter()
            .any(|bound| bound.number().is_infinite());
        if !statement.law.is_proper && is_open {
            let name = network.factor_name(position);
            return Err(Diagnostic::new(mcmc::ErrorKind::ImproperPosterior, format!("`{name}` has a flat prior and no data depend on it, so it has no posterior."))
                .at(network.factors.list[position].span)
                .help("Give it a proper prior, or check that the data that should inform it are supplied."));
        }
        let Some(stream) = statement
            .values
            .iter()
            .find_map(|&value| problem.slot(value))
        else {
            continue;
        };
        let (noise, size) = (
            Noise {
                key: problem.key,
                stream,
            },
            statement.values.len(),
        );
        let draws = noise.draw_between(
            problem.graph,
            statement.law,
            statement.parameters,
            size,
            bounds,
        );
        problem.define_all(statement.values, Fate::Forward, &draws);
    }
    Ok(informs)
}
