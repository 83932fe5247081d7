//! Integrates out every unknown in which the log density is quadratic, as one sparse normal block.
//!
//! What is left is the marginal density of the variances and other parameters, which has no funnel.
//! The block is then drawn exactly given them (Rue 2001).

mod bounded;

use crate::algebra::Noise;
use crate::algebra::{Evaluator, Graph, Id, Scalar, Sum};
use crate::law::{add_log_interval, catalogue};
use crate::plan::guess;
use crate::plan::problem::Problem;
use crate::plan::tools::degree::Degrees;
use crate::plan::{Fate, Rule};
use distributions::special::LN_SQRT_2PI;

use crate::plan::tools::factor::{Factors, deviations, factorise};
use crate::plan::tools::order::Order;
use crate::plan::tools::quadratic::{Collector, Quadratic};

/// Past this loss to cancellation, the block is centred on its mean and built again.
const TOLERATED_LOSS: f64 = 1e3;
/// A pivot this far below its diagonal entry has too few digits left.
const SMALLEST_PIVOT: f64 = 1e-11;
/// A far tail's log probability cancels the sum of squares, and this share of it outweighs the noise.
const TAIL_MARGIN: f64 = 1e-13;

/// The free variables in which the log density is jointly quadratic.
pub fn eligible(problem: &Problem, degrees: &mut Degrees) -> Vec<Id> {
    let nodes = problem.nodes(&problem.free_slots(false));
    degrees.choose_quadratic(problem.graph, &problem.log_density, nodes)
}

/// Integrates out an array of truncated normals. It must come before the change to the whole line.
pub fn integrate_bounded(problem: &mut Problem) {
    if let Some((mut degrees, variables)) = bounded::candidates(problem) {
        let reference = guess::reference(problem);
        integrate(
            problem,
            &mut degrees,
            &variables,
            &reference,
            Fate::TruncatedGaussian,
        );
    }
}

/// `reference` is a plausible state, used only to judge and to lessen rounding error.
pub fn integrate_unbounded(
    problem: &mut Problem,
    degrees: &mut Degrees,
    variables: &[Id],
    reference: &[f64],
) {
    integrate(problem, degrees, variables, reference, Fate::Gaussian);
}

fn integrate(
    problem: &mut Problem,
    degrees: &mut Degrees,
    variables: &[Id],
    reference: &[f64],
    fate: Fate,
) {
    if variables.is_empty() {
        return;
    }
    degrees.choose(problem.graph, variables);
    let slots: Vec<usize> = variables
        .iter()
        .filter_map(|&id| problem.graph.slot(id))
        .collect();
    let decline = |problem: &mut Problem, reason| {
        problem.decline(Rule::Gaussian, slots.iter().copied(), reason)
    };
    let spent: Vec<bool> = problem
        .log_density
        .nodes()
        .map(|id| degrees.of(id.into()) > 0)
        .collect();
    let budget = 3e5 + 30.0 * problem.graph.size() as f64;
    let mut centres = vec![0.0; variables.len()];
    for is_last_try in [false, true] {
        let Some(quadratic) = collect(problem, degrees, variables, &centres) else {
            return decline(
                problem,
                "it runs through a recursion that is too long to write out",
            );
        };
        let order = Order::new(&quadratic, variables.len(), budget);
        let is_tied = || {
            order.sparse.len() < variables.len()
                || !bounded::is_separable(problem.graph, &quadratic, variables.len())
        };
        if fate == Fate::TruncatedGaussian && is_tied() {
            return decline(problem, "it is truncated, and tied to others of its array");
        }
        let kept = order.kept.iter().map(|&number| slots[number as usize]);
        problem.decline(
            Rule::Gaussian,
            kept,
            "factorising its precision matrix would cost too much",
        );
        if order.kept.len() == variables.len() {
            return;
        }
        let factors = factorise(problem.graph, &quadratic, &order, true);
        let deviations = deviations(problem.graph, variables, &centres);
        let mut evaluator = Evaluator::default();
        let mut at_reference = |scalar| evaluator.value(problem.graph, reference, scalar);
        let corner = |entries: &[(u32, u32, Scalar)]| {
            entries
                .last()
                .filter(|entry| entry.0 as usize == variables.len())
                .map_or(Scalar::ZERO, |entry| entry.2)
        };
        let loss = at_reference(corner(&quadratic.entries))
            / at_reference(corner(&factors.remainder)).abs();
        if factors
            .pivots
            .iter()
            .any(|pivot| is_lost(at_reference(pivot.precision), at_reference(pivot.diagonal)))
        {
            return decline(problem, "its precision matrix is too near to singular");
        }
        if is_last_try || loss.is_nan() || loss < TOLERATED_LOSS {
            return apply(
                problem,
                (variables, fate),
                (&centres, &deviations),
                (factors, quadratic.rest),
                &spent,
            );
        }
        centres = means(problem.graph, &factors, variables, &deviations, reference);
    }
}

/// A NaN diagonal says only that the reference is a poor one.
fn is_lost(pivot: f64, diagonal: f64) -> bool {
    diagonal.is_finite() && (pivot.is_nan() || pivot <= SMALLEST_PIVOT * diagonal)
}

fn collect(
    problem: &mut Problem,
    degrees: &Degrees,
    variables: &[Id],
    centres: &[f64],
) -> Option<Quadratic> {
    let mut collector = Collector::new(problem.graph, degrees, variables, centres, true);
    for &(id, by) in problem
        .log_density
        .terms
        .iter()
        .filter(|term| degrees.of(term.0.into()) > 0)
    {
        collector.add_term(by, id)?;
    }
    Some(collector.finish())
}

/// The block's mean at the reference, when its centres are zero.
fn means(
    graph: &mut Graph,
    factors: &Factors,
    variables: &[Id],
    deviations: &[Scalar],
    reference: &[f64],
) -> Vec<f64> {
    let (mut state, mut evaluator) = (reference.to_vec(), Evaluator::default());
    let mut means = vec![0.0; variables.len()];
    for pivot in factors.pivots.iter().rev() {
        let mean = pivot.mean(graph, 0.0, deviations);
        let (mean, number) = (
            evaluator.value(graph, &state, mean),
            pivot.variable as usize,
        );
        if let Some(slot) = graph.slot(variables[number]).filter(|_| mean.is_finite()) {
            (means[number], state[slot]) = (mean, mean);
        }
    }
    means
}

fn apply(
    problem: &mut Problem,
    (variables, fate): (&[Id], Fate),
    (centres, deviations): (&[f64], &[Scalar]),
    (factors, mut gained): (Factors, Sum),
    spent: &[bool],
) {
    for pivot in &factors.pivots {
        let (graph, number) = (&mut *problem.graph, pivot.variable as usize);
        let Some(slot) = graph.slot(variables[number]) else {
            continue;
        };
        gained.add_log(graph, -0.5, pivot.precision);
        problem.normaliser += LN_SQRT_2PI;
        let mean = pivot.mean(graph, centres[number], deviations);
        let (law, parameters) = (&catalogue::normal::LAW, [mean, pivot.precision]);
        let mut bounds = (Scalar::NEG_INFINITY, Scalar::INFINITY);
        if fate == Fate::TruncatedGaussian {
            bounds = (
                problem.unknowns[slot].lower.into(),
                problem.unknowns[slot].upper.into(),
            );
            add_log_interval(
                graph,
                &mut gained,
                1.0 + TAIL_MARGIN,
                law,
                &parameters,
                bounds,
            );
        }
        let noise = Noise {
            key: problem.key,
            stream: slot,
        };
        let draw = noise.draw_between(graph, law, &parameters, 1, bounds)[0];
        problem.define(slot, fate, draw);
    }
    for (row, column, entry) in factors.remainder {
        let product = problem
            .graph
            .multiply(deviations[row as usize], deviations[column as usize]);
        gained.add_product(
            problem.graph,
            if row == column { -0.5 } else { -1.0 },
            entry,
            product,
        );
    }
    problem.replace_terms(spent, &gained);
}
