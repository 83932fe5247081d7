//! Integrates out every unknown in which the log density is quadratic, as one sparse normal block.
//!
//! What is left is the marginal density of the variances and other parameters, which has no funnel.
//! The block is then drawn exactly given them (Rue 2001).

mod block;
mod bounded;

use crate::algebra::{Evaluator, Id, Sum, Unary};
use crate::law::{add_log_interval, catalogue};
use crate::plan::limits::{NOTICEABLE, watched};
use crate::plan::problem::Problem;
use crate::plan::tools::degree::Degrees;
use crate::plan::tools::factor::CORNER_MARGIN;
use crate::plan::tools::squares::{Systems, TOLERATED_DOUBT};
use crate::plan::tools::survey::survey;
use crate::plan::{Fate, guess};
use block::{Block, Builder, Part};
use distributions::special::LN_SQRT_2PI;
use std::collections::{BTreeMap, BTreeSet};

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
            (Fate::TruncatedGaussian, &[]),
        );
    }
}

/// `reference` is a plausible state, used only to judge and to lessen rounding error. Terms that
/// read the `awaited` slots stay open to later rules, so get no square-root form.
pub fn integrate_unbounded(
    problem: &mut Problem,
    degrees: &mut Degrees,
    variables: &[Id],
    reference: &[f64],
    awaited: &[usize],
) {
    integrate(
        problem,
        degrees,
        variables,
        reference,
        (Fate::Gaussian, awaited),
    );
}

fn integrate(
    problem: &mut Problem,
    degrees: &mut Degrees,
    variables: &[Id],
    reference: &[f64],
    (fate, awaited): (Fate, &[usize]),
) {
    if variables.is_empty() {
        return;
    }
    degrees.choose(problem.graph, variables);
    let mut builder = Builder {
        degrees,
        fate,
        stays_open: problem.graph.dependents(problem.nodes(awaited)),
        budget: 3e5 + 30.0 * problem.graph.size() as f64,
        reference: reference.to_vec(),
        at_reference: Evaluator::default(),
        at_means: Evaluator::default(),
    };
    let (mut blocks, mut systems) = (Vec::new(), Vec::new());
    for part in parts(problem, degrees, variables) {
        let Some(mut block) = builder.build(problem, part) else {
            continue;
        };
        let mut number = None;
        match block.system.take() {
            _ if block.doubt.number() < TOLERATED_DOUBT => {}
            Some(system) => {
                number = Some(systems.len());
                systems.push(system);
            }
            None => {
                let nearness = problem.graph.scale(CORNER_MARGIN / NOTICEABLE, block.doubt);
                let description = "its precisions differ so widely that rounding matters";
                problem.note_limit(nearness, block.slots[0], description);
            }
        }
        blocks.push((block, number));
    }
    let (systems, mut gained) = (Systems::new(systems), Sum::default());
    let mut spent = vec![false; problem.log_density.terms.len()];
    for (block, number) in blocks {
        (block.part.positions.iter()).for_each(|&at| spent[at as usize] = true);
        let mut integral = log_integral(problem, &block);
        let accurate = number.map(|number| (&systems, number));
        if let Some(number) = number {
            let quick = integral.finish_factored(problem.graph);
            integral = Sum::default();
            let either = systems.integral(problem.graph, number, block.doubt, quick);
            integral.add(problem.graph, 1.0, either);
        }
        gained.append(&integral);
        gained.append(&block.rest);
        match fate {
            Fate::TruncatedGaussian => define_truncated(problem, &block, &mut gained),
            _ => define(problem, &block, accurate),
        }
    }
    problem.replace_terms(&spent, &gained);
}

/// A part's integral becomes one term. So parts are as large as they can be without tying together
/// unknowns that are independent, or labels that could be summed out apart.
fn parts(problem: &Problem, degrees: &Degrees, variables: &[Id]) -> Vec<Part> {
    let all: Vec<usize> = [false, true]
        .into_iter()
        .flat_map(|kind| problem.free_slots(kind))
        .collect();
    let (labels, mut whole) = (problem.free_slots(true), survey(problem, &all).1);
    let mut local = (!labels.is_empty()).then(|| {
        let own = variables.iter().filter_map(|&id| problem.graph.slot(id));
        let slots: Vec<usize> = own.chain(labels.iter().copied()).collect();
        let mut groups = survey(problem, &slots).1;
        let leaders = problem
            .nodes(&labels)
            .into_iter()
            .map(|id| groups.leader(id.index()));
        let labelled: BTreeSet<usize> = leaders.collect();
        (groups, labelled)
    });
    let mut key = |id: Id| {
        let labelled = local
            .as_mut()
            .and_then(|(groups, labelled)| labelled.get(&groups.leader(id.index())).copied());
        (whole.leader(id.index()), labelled)
    };
    let mut parts = BTreeMap::<_, Part>::new();
    for &id in variables {
        parts.entry(key(id)).or_default().variables.push(id);
    }
    for (id, at) in problem.log_density.nodes().zip(0..) {
        if degrees.of(id.into()) > 0 {
            parts.entry(key(id)).or_default().positions.push(at);
        }
    }
    parts.into_values().collect()
}

/// From the factors of the precision matrix.
fn log_integral(problem: &mut Problem, block: &Block) -> Sum {
    let (graph, mut integral) = (&mut *problem.graph, Sum::default());
    for pivot in &block.factors.pivots {
        integral.add_log(graph, -0.5, pivot.precision);
        problem.normaliser += LN_SQRT_2PI;
    }
    for &(row, column, entry) in &block.factors.remainder {
        let [a, b] = [row, column].map(|number| block.deviations[number as usize]);
        let product = graph.multiply(a, b);
        integral.add_product(
            graph,
            if row == column { -0.5 } else { -1.0 },
            entry,
            product,
        );
    }
    integral
}

fn define(problem: &mut Problem, block: &Block, accurate: Option<(&Systems, usize)>) {
    let fallback = accurate
        .map(|(systems, number)| systems.draw(problem.graph, number, block.doubt, problem.key));
    for pivot in &block.factors.pivots {
        let number = pivot.variable as usize;
        let (slot, centre) = (block.slots[number], block.centres[number]);
        let (noise, graph) = (problem.noise(slot), &mut *problem.graph);
        let parameters = [
            pivot.mean(graph, centre, &block.deviations),
            pivot.precision,
        ];
        let mut draw = noise.draw(graph, &catalogue::normal::LAW, &parameters, 1)[0];
        if let Some((holds, deviations)) = &fallback {
            let other = graph.shift(centre, deviations[number]);
            draw = graph.select(*holds, 0.0, &[other, draw]);
        }
        problem.define(slot, Fate::Gaussian, draw);
    }
}

/// Also adds each variable's probability of lying within its bounds.
fn define_truncated(problem: &mut Problem, block: &Block, gained: &mut Sum) {
    let (law, mut tails) = (&catalogue::normal::LAW, Vec::new());
    for pivot in &block.factors.pivots {
        let number = pivot.variable as usize;
        let (slot, centre) = (block.slots[number], block.centres[number]);
        let (noise, unknown, graph) = (
            problem.noise(slot),
            problem.unknowns[slot],
            &mut *problem.graph,
        );
        let parameters = [
            pivot.mean(graph, centre, &block.deviations),
            pivot.precision,
        ];
        let (bounds, mut tail) = ((unknown.lower.into(), unknown.upper.into()), Sum::default());
        add_log_interval(
            graph,
            &mut tail,
            1.0 + TAIL_MARGIN,
            law,
            &parameters,
            bounds,
        );
        gained.append(&tail);
        tails.push((slot, tail));
        let draw = noise.draw_between(graph, law, &parameters, 1, bounds)[0];
        problem.define(slot, Fate::TruncatedGaussian, draw);
    }
    for (slot, tail) in watched(&tails) {
        let tail = tail.clone().finish(problem.graph);
        let margin = problem
            .graph
            .scale(tails.len() as f64 * TAIL_MARGIN / NOTICEABLE, tail);
        let nearness = problem.graph.unary(Unary::Abs, margin);
        let description = "its bound is so far into its law's tail that rounding matters";
        problem.note_limit(nearness, *slot, description);
    }
}
