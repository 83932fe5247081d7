//! What the caller knows about a target, and what follows from it.

use super::settings::SETTINGS;

/// What the caller knows about a target.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub dimension: usize,
    /// Gradients are of use. If not, none is asked for.
    pub smooth: bool,
    /// The target is the same at every sweep, rather than a full conditional that moves.
    pub fixed: bool,
    /// The last so many coordinates are roughly standard normal, and independent of all others.
    pub standardised: usize,
    /// Arithmetic operations in one evaluation of the density.
    pub cost: f64,
    /// Hamiltonian moves may be used.
    pub hamiltonian: bool,
    /// Independence Metropolis may be used.
    pub independence: bool,
    /// The target stands in for another, and the caller corrects each update by Metropolis's test.
    /// So an update is one reversible move, and a wall is no divergence. Needs `independence` off.
    pub surrogate: bool,
}

impl Shape {
    pub(super) fn leading(&self) -> usize {
        self.dimension - self.standardised
    }

    pub(super) fn dense(&self) -> usize {
        if self.leading() <= SETTINGS.metric.most_dense {
            self.leading()
        } else {
            0
        }
    }

    pub(super) fn has_dynamics(&self) -> bool {
        self.smooth && self.hamiltonian
    }

    pub(super) fn is_transported(&self) -> bool {
        self.dense() > 0 && (self.independence || self.has_dynamics())
    }

    /// Operations in one evaluation of the density with its gradient.
    pub(crate) fn gradient_cost(&self) -> f64 {
        SETTINGS.prices.gradient * self.cost
    }

    /// As many directions as the metric can have without costing more than the gradient.
    pub(super) fn max_rank(&self) -> usize {
        let (fewest, most) = SETTINGS.metric.ranks;
        let by_time = (self.cost / self.dimension as f64).clamp(fewest, most) as usize;
        if self.dense() == 0 {
            by_time.min(SETTINGS.metric.most_entries / self.dimension.max(1))
        } else {
            0
        }
    }
}
