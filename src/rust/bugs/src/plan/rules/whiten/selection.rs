//! Chooses the random effects to standardise, and finds the predictors through which they act.

use crate::algebra::{Binary, Id, Op, Scalar, Sum, Unary};
use crate::plan::problem::Problem;
use crate::plan::tools::degree::{Degrees, NONLINEAR};
use crate::plan::tools::groups::Groups;

/// A block's own tuning copes with about this many coordinates.
const MOST_LEADING: usize = 48;
const FEWEST_EFFECTS: usize = 3;
/// So many fixed effects beside random ones are baselines of the same groups, and join them.
const FEWEST_BASELINES: usize = 12;
/// The most predictors that one term of the likelihood may link.
const LARGEST_CLUSTER: usize = 16;

/// The slots of one of the model's arrays.
pub type Array = Vec<usize>;

/// The arrays of normal nodes that have a variance to learn, or are too many to tune one by one.
///
/// `excluded` is sorted. The largest array comes first.
pub fn random_effects(problem: &Problem, degrees: &Degrees, excluded: &[Id]) -> Vec<Array> {
    let network = problem.network;
    let mut slots = problem.free_slots(false);
    slots.retain(|&slot| {
        excluded
            .binary_search(&problem.unknowns[slot].node)
            .is_err()
    });
    let mut leading = slots.len();
    slots.retain(|&slot| problem.has_normal_prior(slot));
    slots.sort_by_key(|&slot| network.factor_of(slot).variable);
    let same_array =
        |a: &usize, b: &usize| network.factor_of(*a).variable == network.factor_of(*b).variable;
    let mut arrays: Vec<Array> = slots
        .chunk_by(same_array)
        .filter(|array| array.len() >= FEWEST_EFFECTS)
        .map(Vec::from)
        .collect();
    arrays.sort_by_key(|array| std::cmp::Reverse(array.len()));
    let multipliers = multipliers(problem, degrees);
    let has_scale = |&slot: &usize| {
        let is_scaled = multipliers
            .binary_search_by_key(&problem.unknowns[slot].node, |pair| pair.0)
            .is_ok();
        is_scaled || problem.has_spread_to_learn(slot)
    };
    let is_hierarchical =
        |array: &Array| 2 * array.iter().filter(|slot| has_scale(slot)).count() > array.len();
    let has_hierarchy = arrays.iter().any(is_hierarchical);
    arrays.retain(|array| {
        let is_baseline = has_hierarchy && array.len() >= FEWEST_BASELINES;
        let is_chosen = leading > MOST_LEADING || is_baseline || is_hierarchical(array);
        leading -= if is_chosen { array.len() } else { 0 };
        is_chosen
    });
    arrays
}

/// Each variable that is multiplied by a shared factor, as in `sigma * z` or `slope * x`, with that factor.
fn multipliers(problem: &Problem, degrees: &Degrees) -> Vec<(Id, Id)> {
    let (graph, mut pairs) = (&*problem.graph, Vec::new());
    for &id in degrees
        .nodes
        .iter()
        .filter(|&&id| graph.op(id) == Op::Binary(Binary::Multiply))
    {
        let [a, b] = [0, 1].map(|side| graph.operands(id)[side]);
        for (own, other) in [(a, b), (b, a)] {
            if problem.slot(own).is_some()
                && graph.facts(other).continuous
                && degrees.uses(other) > degrees.uses(own)
            {
                pairs.extend(own.node().zip(other.node()));
            }
        }
    }
    pairs.sort_unstable();
    pairs
}

/// The slots of the variances of these effects. Maximising over both would find the funnel's tip.
pub fn scales(problem: &Problem, degrees: &Degrees, effects: &[usize]) -> Vec<usize> {
    let by_prior = effects
        .iter()
        .flat_map(|&slot| problem.spread(slot))
        .filter_map(|scalar| scalar.node());
    let by_product = multipliers(problem, degrees)
        .into_iter()
        .filter(|pair| {
            degrees.of(pair.0.into()) > 0 && problem.graph.facts(pair.1.into()).lower >= 0.0
        })
        .map(|pair| pair.1);
    let mut roots: Vec<Id> = by_prior.chain(by_product).collect();
    roots.dedup();
    problem
        .graph
        .variables_under(roots)
        .into_iter()
        .filter_map(|id| problem.graph.slot(id))
        .collect()
}

/// The terms that are not quadratic in the effects, as a function of linear predictors.
pub struct Likelihood {
    pub terms: Sum,
    /// The predictors, cluster by cluster: predictors that share a term are in one cluster.
    pub predictors: Vec<Id>,
    pub cluster_sizes: Vec<u8>,
    /// The predictors under an absolute value, in order.
    pub kinked: Vec<Id>,
}

/// `None` if effects multiply each other, or too many predictors meet in a term.
pub fn likelihood(problem: &Problem, degrees: &Degrees) -> Option<Likelihood> {
    let (graph, mut terms) = (&*problem.graph, problem.log_density.clone());
    let degree = |id: Id| degrees.of(id.into());
    terms.terms.retain(|term| degree(term.0) == NONLINEAR);
    let (mut groups, mut predictors) = (Groups::new(graph.len()), Vec::new());
    let mut kinked = Vec::new();
    for id in graph.reach(terms.nodes(), |id| degree(id) <= 1) {
        kinked.extend(graph.inside(Unary::Abs, id.into()).and_then(Scalar::node));
        match degree(id) {
            0 => continue,
            1 => predictors.push(id),
            2 if graph.inputs(id).filter(|&input| degree(input) == 1).count() == 2
                && graph.op(id) == Op::Binary(Binary::Multiply) =>
            {
                return None;
            }
            _ => graph
                .inputs(id)
                .filter(|&input| degree(input) > 0)
                .for_each(|input| groups.join(id.index(), input.index())),
        }
    }
    let mut keyed: Vec<(u32, Id)> = predictors
        .iter()
        .map(|&id| (groups.leader(id.index()) as u32, id))
        .collect();
    keyed.sort_unstable();
    kinked.sort_unstable();
    let sizes = keyed
        .chunk_by(|a, b| a.0 == b.0)
        .map(|cluster| (cluster.len() <= LARGEST_CLUSTER).then_some(cluster.len() as u8));
    let cluster_sizes = sizes.collect::<Option<_>>()?;
    Some(Likelihood {
        terms,
        predictors: keyed.into_iter().map(|entry| entry.1).collect(),
        cluster_sizes,
        kinked,
    })
}
