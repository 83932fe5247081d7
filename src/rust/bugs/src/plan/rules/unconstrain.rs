//! Moves each bounded continuous unknown to the whole line, and adds the Jacobian.

use crate::algebra::{Facts, Scalar, Substitution, Sum, Unary};
use crate::law::{Chart, Joint};
use crate::plan::Fate;
use crate::plan::problem::{Problem, Unknown};

pub fn unconstrain(problem: &mut Problem) {
    let (network, mut jacobian) = (problem.network, Sum::default());
    for slot in problem.free_slots(false) {
        let statement = network.statement_of(slot);
        let is_first =
            slot == 0 || network.latents[slot - 1].factor != network.latents[slot].factor;
        match statement.law.joint() {
            Some(joint) if is_first => jointly(problem, joint, statement.values, &mut jacobian),
            Some(_) => {}
            None => {
                let mut own = Sum::default();
                interval(problem, slot, &mut own);
                jacobian.append(&own);
                if !own.terms.is_empty() && Scalar::values(statement.parameters).is_none() {
                    problem.jacobians.insert(slot, own);
                }
            }
        }
    }
    problem.log_density.append(&jacobian);
    problem
        .changes
        .apply_to_sum(problem.graph, &mut problem.log_density);
}

impl Problem<'_> {
    /// A variable on the whole line that takes over a slot.
    fn coordinate(&mut self, slot: usize, mut inverse: Scalar) -> Scalar {
        let Unknown {
            node: old, fate, ..
        } = self.unknowns[slot];
        // Inverses all read the model's values, so an earlier one for this slot is taken in.
        if fate != Fate::Undecided
            && let Some(place) = self.unconstraining.iter().position(|own| own.0 == slot)
        {
            let mut earlier = Substitution::default();
            earlier.set(old, self.unconstraining.remove(place).1);
            inverse = earlier.apply(self.graph, inverse);
        }
        let node = self.graph.variable(slot, Facts::REAL);
        self.unknowns[slot].node = node;
        self.unconstraining.push((slot, inverse));
        node.into()
    }

    /// A bound can shape a change of variables only if it moves with the continuous unknowns.
    fn can_follow(&self, bound: Scalar) -> bool {
        let is_live = |id| {
            self.graph
                .slot(id)
                .is_some_and(|slot| self.unknowns[slot].is_free())
        };
        bound.node().is_some()
            && !self.graph.facts(bound).has_discrete
            && self
                .graph
                .variables_under(bound.node())
                .into_iter()
                .all(is_live)
    }
}

fn interval(problem: &mut Problem, slot: usize, jacobian: &mut Sum) {
    use crate::algebra::Binary::{Max, Min};
    let (latent, unknown) = (problem.network.latents[slot], problem.unknowns[slot]);
    let (x, statement) = (
        Scalar::from(unknown.node),
        problem.network.statement_of(slot),
    );
    let (from, to) = statement.law.support(problem.graph, statement.parameters);
    let sides = [
        (
            1.0,
            Max,
            latent.lower,
            unknown.lower,
            [from, statement.lower],
        ),
        (
            -1.0,
            Min,
            latent.upper,
            unknown.upper,
            [to, statement.upper],
        ),
    ];
    let [lower, upper] = sides.map(|(sign, tighter, bound, fixed, edges)| {
        if !problem.can_follow(bound) {
            return fixed.into();
        }
        for edge in edges {
            let gap = problem.graph.combine(0.0, &[(sign, x), (-sign, edge)]);
            let wall = problem.graph.unary(Unary::Wall, gap);
            if let Some(id) = wall.node() {
                problem.changes.set(id, Scalar::ZERO);
            }
        }
        if fixed.is_finite() {
            problem.graph.binary(tighter, bound, fixed.into())
        } else {
            bound
        }
    });
    let (has_lower, has_upper) = (lower != Scalar::NEG_INFINITY, upper != Scalar::INFINITY);
    let value = if has_lower && has_upper {
        let graph = &mut *problem.graph;
        let (width, offset) = (graph.minus(upper, lower), graph.minus(x, lower));
        let share = graph.divide(offset, width);
        let inverse = graph.logit(share);
        let free = problem.coordinate(slot, inverse);
        let graph = &mut *problem.graph;
        let (share, guard) = (
            graph.unary(Unary::Ilogit, free),
            graph.unary(Unary::Guard, width),
        );
        jacobian.add(graph, 1.0, guard);
        jacobian.add_log(graph, 1.0, width);
        jacobian.add_log(graph, 1.0, share);
        jacobian.add_log_complement(graph, 1.0, share);
        let offset = graph.multiply(width, share);
        graph.plus(lower, offset)
    } else if has_lower || has_upper {
        let (sign, edge) = if has_lower {
            (1.0, lower)
        } else {
            (-1.0, upper)
        };
        let gap = problem.graph.combine(0.0, &[(sign, x), (-sign, edge)]);
        let inverse = problem.graph.log(gap);
        let free = problem.coordinate(slot, inverse);
        jacobian.add(problem.graph, 1.0, free);
        let gap = problem.graph.unary(Unary::Exp, free);
        problem.graph.combine(0.0, &[(1.0, edge), (sign, gap)])
    } else {
        return;
    };
    problem.change(x, value);
}

/// Takes up the change of variables that the law's domain writes.
fn jointly(problem: &mut Problem, joint: &Joint, values: &[Scalar], jacobian: &mut Sum) {
    let mut chart = Chart::new(problem.graph, jacobian);
    (joint.unconstrain)(&mut chart, values);
    let Chart {
        coordinates,
        values,
        shortcuts,
        ..
    } = chart;
    for (node, inverse) in coordinates {
        let slot = problem
            .graph
            .slot(node)
            .expect("a coordinate is a variable");
        problem.unknowns[slot].node = node;
        problem.unconstraining.push((slot, inverse));
    }
    for (old, new) in values {
        if let Some(slot) = problem
            .slot(old)
            .filter(|&slot| old == problem.unknowns[slot].node.into())
        {
            problem.unknowns[slot].fate = Fate::Remainder;
        }
        problem.change(old, new);
    }
    for (old, new) in shortcuts {
        if let Some(id) = old.node() {
            problem.changes.set(id, new);
        }
    }
}
