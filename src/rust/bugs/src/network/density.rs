//! The log density of a factor, and of the prior and the likelihood, as expressions with their constants.

use super::{Network, Role, Statement};
use crate::algebra::{Graph, Sum};
use crate::law::{Terms, add_log_interval};
use crate::syntax::tree::BoundsKind;

/// It is `-inf` or NaN, which both reject, for invalid parameters and outside the support.
pub fn add_log_density(graph: &mut Graph, sum: &mut Sum, statement: Statement) {
    let Statement {
        law,
        values,
        parameters,
        bounds,
        lower,
        upper,
    } = statement;
    let p = &*law.parameters_for(graph, values[0], parameters);
    let mut terms = Terms { graph, sum, law };
    if law.family().is_some() {
        let (from, to) = law.support(terms.graph, p);
        terms.walls(from, values[0], to);
    }
    (law.density)(&mut terms, values, p);
    if bounds.is_some() {
        terms.walls(lower, values[0], upper);
    }
    if bounds == Some(BoundsKind::Truncated) {
        add_log_interval(graph, sum, -1.0, law, p, (lower, upper));
    }
}

impl Network {
    /// Whether a factor has data. A simplex with one possible value is known without being observed.
    pub fn has_data(&self, position: usize) -> bool {
        let factor = &self.factors.list[position];
        let roles = &self.variables[factor.variable as usize].roles;
        self.factors.get(position).is_observed()
            && (factor.law.joint().is_none() || roles[factor.cells[0] as usize] == Role::Observed)
    }

    /// The log density of the unobserved nodes that `informs` marks, given their parents.
    pub fn log_prior(&self, graph: &mut Graph, informs: &[bool]) -> Sum {
        self.log_density_of(graph, |position| {
            informs[position] && !self.has_data(position)
        })
    }

    /// The log density of the data given the unobserved nodes. A constraint that holds adds nothing.
    pub fn log_likelihood(&self, graph: &mut Graph) -> Sum {
        self.log_density_of(graph, |position| self.has_data(position))
    }

    fn log_density_of(&self, graph: &mut Graph, is_wanted: impl Fn(usize) -> bool) -> Sum {
        let mut sum = Sum::default();
        for (_, statement) in self.factors.iter().filter(|factor| is_wanted(factor.0)) {
            add_log_density(graph, &mut sum, statement);
        }
        sum
    }
}
