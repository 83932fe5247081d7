//! Moves each bounded continuous unknown to the whole line, and adds the Jacobian.

use super::Fate;
use super::problem::Problem;
use crate::algebra::{Facts, Routine, Scalar, Sum, Unary, packed_index};
use crate::law::Law;
use crate::network::support;

pub fn unconstrain(problem: &mut Problem) {
    let (network, mut jacobian) = (problem.network, Sum::default());
    for slot in problem.free_slots(false) {
        let statement = network.statement_of(slot);
        let is_first =
            slot == 0 || network.latents[slot - 1].factor != network.latents[slot].factor;
        match statement.law {
            Law::Dirichlet if is_first => simplex(problem, statement.values, &mut jacobian),
            law if law.is_wishart() && is_first => {
                positive_definite(problem, statement.values, &mut jacobian)
            }
            law if law.is_constrained_jointly() => {}
            _ => {
                let mut own = Sum::default();
                interval(problem, slot, &mut own);
                jacobian.append(&own);
                if !own.terms.is_empty() && Scalar::values(statement.parameters).is_none() {
                    problem.jacobians.insert(slot, own);
                }
            }
        }
    }
    problem.potential.append(&jacobian);
    problem
        .changes
        .apply_to_sum(problem.graph, &mut problem.potential);
}

impl Problem<'_> {
    /// A variable on the whole line that takes over a slot.
    fn coordinate(&mut self, slot: usize, inverse: Scalar) -> Scalar {
        let node = self.graph.variable(slot, Facts::REAL);
        self.unknowns[slot].node = node;
        self.unconstraining.push((slot, inverse));
        node.into()
    }

    /// Records that a node of the potential is now this expression.
    pub(super) fn change(&mut self, old: Scalar, new: Scalar) {
        if let Some(id) = old.node() {
            self.changes.set(id, new);
            self.definitions.set(id, new);
        }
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
        Scalar::from(latent.node),
        problem.network.statement_of(slot),
    );
    let (from, to) = support(problem.graph, statement.law, statement.parameters);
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

/// Log ratios to the last member.
fn simplex(problem: &mut Problem, values: &[Scalar], jacobian: &mut Sum) {
    let members: Vec<(usize, Scalar)> = values
        .iter()
        .filter_map(|&x| Some((problem.slot(x)?, x)))
        .collect();
    let (last_slot, last) = members[members.len() - 1];
    let mut logs = Vec::new();
    for &(slot, x) in &members[..members.len() - 1] {
        let [own, base] = [x, last].map(|member| problem.graph.log(member));
        let inverse = problem.graph.minus(own, base);
        logs.push(problem.coordinate(slot, inverse));
    }
    logs.push(Scalar::ZERO);
    problem.unknowns[last_slot].fate = Fate::Remainder;
    let total = problem.graph.log_sum_exp(&logs);
    for (&(_, x), log) in members.iter().zip(logs) {
        let log = problem.graph.minus(log, total);
        jacobian.add(problem.graph, 1.0, log);
        let share = problem.graph.unary(Unary::Exp, log);
        problem.change(x, share);
    }
}

/// `L D L'` with a unit triangle `L`, whose entries do not depend on the matrix's overall scale.
fn positive_definite(problem: &mut Problem, values: &[Scalar], jacobian: &mut Sum) {
    let order = values.len().isqrt();
    let cells: Vec<(usize, usize)> = (0..order)
        .flat_map(|j| (j..order).map(move |i| (i, j)))
        .collect();
    let packed: Vec<Scalar> = cells.iter().map(|&(i, j)| values[i + j * order]).collect();
    let factors = problem.graph.call(Routine::Eliminate, &packed);
    let (mut free, mut log_determinant) = (Vec::new(), Sum::default());
    for ((&(i, j), &x), &factor) in cells.iter().zip(&packed).zip(&factors) {
        let inverse = if i == j {
            problem.graph.log(factor)
        } else {
            factor
        };
        let own = problem
            .slot(x)
            .map_or(x, |slot| problem.coordinate(slot, inverse));
        if i == j {
            jacobian.add(problem.graph, (order - j) as f64, own);
            log_determinant.add(problem.graph, 1.0, own);
        }
        free.push(own);
    }
    let unit = |i: usize, j: usize| {
        if i == j {
            Scalar::ONE
        } else {
            free[packed_index(order, i, j)]
        }
    };
    for (&(i, j), &x) in cells.iter().zip(&packed) {
        let (graph, mut entry) = (&mut *problem.graph, Sum::default());
        for k in 0..=j {
            let pivot = graph.unary(Unary::Exp, free[packed_index(order, k, k)]);
            let scaled = graph.multiply(pivot, unit(j, k));
            entry.add_product(graph, 1.0, unit(i, k), scaled);
        }
        let entry = entry.finish(graph);
        problem.change(x, entry);
    }
    let (old, new) = (
        problem.graph.log_determinant(values),
        log_determinant.finish(problem.graph),
    );
    if let Some(id) = old.node() {
        problem.changes.set(id, new);
    }
}
