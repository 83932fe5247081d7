//! Tries a random precision or covariance matrix at arbitrary values of its parents.

use super::resolve::Node;
use super::{Attempt, Compiler, Halt};
use crate::algebra::{Evaluator, Facts, Scalar, stream};
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::law::{Definiteness, Law, Shape, definiteness};
use crate::network::Latent;
use distributions::draw::uniform;
use mcmc::Generator;
use rustc_hash::FxHashSet;

/// A matrix is refused if none of so many tries is definite, and most are singular.
const TRIES: usize = 32;
/// Operations for the matrices after the first at each place in the text.
const MOST_WORK: usize = 100_000_000;

pub(super) const SINGULAR_HELP: &str = "A singular matrix gives no density. If this is an intrinsic autoregression, \
    it needs GeoBUGS's `car.normal`, which gibbsr does not have yet. For a random walk, write \
    `s[i] ~ dnorm(s[i - 1], tau)`. On a map, use the proper precision `tau * (D - rho * W)` with `rho` below 1, \
    for the adjacency matrix `W` and the diagonal matrix `D` of its row sums. Otherwise drop the redundant \
    rows, or add a small constant to the diagonal.";

#[derive(Default)]
pub(super) struct Probes {
    /// The places in the text that have been tried.
    places: FxHashSet<u32>,
    /// The latest matrix, which a loop is likely to use again.
    latest: Vec<Scalar>,
    work: usize,
}

/// A possible value whose size, or distance from a bound, is within so many powers of ten of one.
fn arbitrary(facts: Facts, decades: f64, rng: &mut Generator) -> f64 {
    let size = 10f64.powf(decades * (2.0 * uniform(rng) - 1.0));
    let value = match (facts.lower.is_finite(), facts.upper.is_finite()) {
        (true, true) => facts.lower + (facts.upper - facts.lower) * size / (1.0 + size),
        (true, false) => facts.lower + size,
        (false, true) => facts.upper - size,
        (false, false) if uniform(rng) < 0.1 => -size,
        (false, false) => size,
    };
    if facts.integer { value.round() } else { value }
}

impl Compiler<'_> {
    pub(super) fn probe_matrix(
        &mut self,
        law: Law,
        position: usize,
        node: &Node,
        items: &[Scalar],
    ) -> Attempt<()> {
        if self.probes.places.insert(node.span.start) {
            self.probe_symmetry(law, node, items);
        } else if self.probes.latest == items || self.probes.work > MOST_WORK {
            return Ok(());
        }
        items.clone_into(&mut self.probes.latest);
        if self.is_always_singular(items) {
            let problem = "is singular at whatever values of the unknowns were tried";
            return Err(self.singular(law, position, node, problem));
        }
        Ok(())
    }

    fn is_always_singular(&mut self, items: &[Scalar]) -> bool {
        let items = self.graph.inverted(items).unwrap_or_else(|| items.to_vec());
        // A matrix with a law of its own is definite by that law.
        let has_joint_law = |id| {
            self.graph
                .slot(id)
                .is_some_and(|slot| self.network.factor_of(slot).law.shape == Shape::Matrix)
        };
        if items
            .iter()
            .all(|item| item.node().is_none_or(has_joint_law))
        {
            return false;
        }
        let (rng, mut others) = (&mut stream(0.0, 0.0), 0);
        for attempt in 0..TRIES {
            // A kernel matrix may be definite only where its range is on the scale of the data.
            let decades = 0.5 + (attempt / 3) as f64;
            let value =
                |latent: &Latent| arbitrary(self.graph.facts(latent.node.into()), decades, rng);
            let state: Vec<f64> = self.network.latents.iter().map(value).collect();
            self.probes.work +=
                self.graph.len() + 50 * state.len() + items.len() * items.len().isqrt() / 16;
            match definiteness(&Evaluator::default().values(&self.graph, &state, &items)) {
                Definiteness::Positive => return false,
                Definiteness::Singular => {}
                Definiteness::Neither if 2 * others >= TRIES => return false,
                Definiteness::Neither => others += 1,
            }
        }
        true
    }

    pub(super) fn singular(
        &mut self,
        law: Law,
        position: usize,
        node: &Node,
        problem: &str,
    ) -> Halt {
        let message = format!(
            "The parameter `{}` of `{}` must be symmetric and positive definite, but {} {problem}.",
            law.parameters[position].name,
            law.name(),
            self.describe(node)
        );
        let mut error = Diagnostic::new(ErrorKind::SingularMatrix, message).about(node);
        error.help = (law.shape == Shape::Vector).then(|| SINGULAR_HELP.into());
        error.into()
    }

    /// Densities read one triangle, so a random matrix is tried once at arbitrary values of its parents.
    fn probe_symmetry(&mut self, law: Law, node: &Node, items: &[Scalar]) {
        let arbitrary = |(slot, latent): (usize, &Latent)| {
            let (facts, share) = (
                self.graph.facts(latent.node.into()),
                (0.618 * slot as f64 + 0.3).fract(),
            );
            let value = if facts.integer {
                1.0
            } else {
                0.2 + 0.5 * share
            };
            value.max(facts.lower).min(facts.upper)
        };
        let state: Vec<f64> = self
            .network
            .latents
            .iter()
            .enumerate()
            .map(arbitrary)
            .collect();
        let (entries, n) = (
            Evaluator::default().values(&self.graph, &state, items),
            items.len().isqrt(),
        );
        let is_skew = |&at: &usize| {
            let (entry, mirror) = (entries[at], entries[at / n + at % n * n]);
            let diagonal = entries[at % n * (n + 1)] * entries[at / n * (n + 1)];
            (entry - mirror).abs() > 1e-4 * (entry.abs() + diagonal.abs().sqrt())
        };
        if let Some(at) = (0..n * n).find(is_skew) {
            let (row, column) = (at % n + 1, at / n + 1);
            let message = format!(
                "`{}` needs a symmetric matrix, but entries [{row},{column}] and [{column},{row}] of this one can differ.",
                law.name()
            );
            self.warn(
                Diagnostic::new(ErrorKind::InvalidParameter, message)
                    .at(node.span)
                    .help(
                        "Define one from the other. As it is, the lower triangle stands for both.",
                    ),
            );
        }
    }
}
