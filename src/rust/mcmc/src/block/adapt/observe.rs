//! A sweep of warm-up: the scheduled moves, and what is learned from each.

use super::Warmup;
use super::choice::Prices;
use crate::Failure;
use crate::block::moves::{Walker, independence, nuts, rotation, slice};
use crate::block::stored::stored;
use crate::block::{Shape, Tuning, is_due};
use distributions::linalg::{axpy, dot};

/// Running means of the position and its gradient.
#[derive(Clone)]
pub struct Drift {
    count: f64,
    position: Vec<f64>,
    gradient: Vec<f64>,
}
stored!(Drift {
    count,
    position,
    gradient
});

impl Drift {
    pub fn new(dimension: usize) -> Self {
        Self {
            count: 0.0,
            position: vec![0.0; dimension],
            gradient: vec![0.0; dimension],
        }
    }

    /// Later states weigh more, so that the start is forgotten.
    fn add(&mut self, position: &[f64], gradient: &[f64]) {
        self.count += 1.0;
        let share = 2.0 / (self.count + 1.0);
        for (means, values) in [
            (&mut self.position, position),
            (&mut self.gradient, gradient),
        ] {
            means
                .iter_mut()
                .zip(values)
                .for_each(|(mean, value)| *mean += share * (value - *mean));
        }
    }
}

/// How much of each reference coordinate survives an accepted move.
#[derive(Clone)]
pub struct Persistence {
    count: f64,
    /// One sum for each leading coordinate, and one for all the others.
    products: Vec<f64>,
    squares: Vec<f64>,
}
stored!(Persistence {
    count,
    products,
    squares
});

impl Persistence {
    pub fn new(shape: &Shape) -> Self {
        let zeros = vec![0.0; shape.dense() + 1];
        Self {
            count: 0.0,
            products: zeros.clone(),
            squares: zeros,
        }
    }

    fn add(&mut self, before: &[f64], after: &[f64]) {
        self.count += 1.0;
        for (i, (before, after)) in before.iter().zip(after).enumerate() {
            let slot = i.min(self.products.len() - 1);
            self.products[slot] += before * after;
            self.squares[slot] += 0.5 * (before * before + after * after);
        }
    }

    /// The effective draws from one accepted move, in the slowest coordinate.
    pub fn worth(&self) -> f64 {
        let correlations = self
            .products
            .iter()
            .zip(&self.squares)
            .map(|(product, square)| product / square);
        let slowest = correlations.fold(0.0, f64::max);
        let by_chance = (2.0 * (self.products.len() as f64).ln() / self.count).sqrt();
        let correlation = (slowest - by_chance * (1.0 - slowest * slowest)).max(0.0);
        (1.0 - correlation) / (1.0 + correlation)
    }
}

/// The position and gradient from which a move set out.
#[derive(Clone, Default)]
pub struct Origin {
    position: Vec<f64>,
    gradient: Vec<f64>,
    reference: Vec<f64>,
}

impl Origin {
    fn mark(&mut self, walker: &Walker) {
        walker.position[..].clone_into(&mut self.position);
        self.gradient.clone_from(&walker.known.gradient);
    }
}

/// The log density that the transport gives the standardised coordinates, given the leading ones.
fn followers_density(tuning: &Tuning, walker: &mut Walker, leading: usize) -> f64 {
    let (values, log_jacobian) = match &tuning.transport {
        Some(transport) if leading < walker.position.len() => {
            walker.locate(transport);
            let log_jacobian = walker.scratch.trace.trail.log_jacobian;
            (&walker.known.reference[leading..], log_jacobian)
        }
        _ => (&walker.position[leading..], 0.0),
    };
    -0.5 * dot(values, values) - log_jacobian
}

impl Warmup {
    pub fn sweep(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        (tree, origin): (&mut nuts::Tree, &mut Origin),
        (index, warmup): (usize, usize),
    ) -> Result<(), Failure> {
        let prices = Prices::new(shape);
        let leading = shape.leading();
        let mut refreshed = !shape.fixed;
        // While the frames are poor, most steps would be refined, at great cost.
        let refines = 4 * index > warmup;
        if let Some(transport) = tuning
            .transport
            .as_ref()
            .filter(|_| is_due(tuning.schedule.independence, index))
        {
            let outcome = independence::update(walker, transport, tuning.defence)?;
            self.records.independence.add(
                prices.proposal + if shape.fixed { 0.0 } else { shape.cost },
                outcome.accepted,
            );
            // A conditional that moves has a new normalising constant each sweep, so its weights do not compare.
            if shape.fixed {
                if outcome.accepted {
                    tuning.usual_weights.add(outcome.log_weight);
                }
                self.pool.add_proposal(
                    &walker.scratch.point[..leading],
                    outcome.density,
                    outcome.log_weight,
                );
            }
        }
        if is_due(tuning.schedule.rotation, index) {
            refreshed |= self.rotate(shape, tuning, walker, origin, &prices, refines)?;
        }
        if is_due(tuning.schedule.local, index) {
            refreshed = true;
            if tuning.uses_nuts {
                // Short trajectories teach the metric nearly as much as long ones, while it is poor.
                let full = nuts::Limits::FULL;
                let limits = nuts::Limits {
                    depth: (5 + 16 * index / warmup.min(400)).min(full.depth),
                    halvings: if refines { full.halvings } else { 0 },
                };
                self.travel(tuning, walker, (tree, origin), limits, &prices)?;
            } else {
                self.slice(shape, tuning, walker, origin, &prices)?;
            }
        }
        if shape.fixed && !tuning.uses_nuts {
            self.add_deviation(tuning, walker, origin);
        }
        if refreshed && shape.is_transported() {
            let density = walker.density()? - followers_density(tuning, walker, leading);
            self.pool.add_state(&walker.position[..leading], density);
            if shape.standardised > 0 && walker.known.has_gradient {
                (self.visits).add(walker.position, &walker.known.gradient[leading..]);
            }
        }
        if index + 1 >= self.round_end {
            self.end_round(shape, tuning, walker, index + 1, warmup)?;
            walker.known.forget_transport();
        }
        Ok(())
    }

    fn rotate(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        origin: &mut Origin,
        prices: &Prices,
        refines: bool,
    ) -> Result<bool, Failure> {
        let Some(transport) = &tuning.transport else {
            return Ok(false);
        };
        walker.density_and_gradient()?;
        origin.mark(walker);
        let outcome = rotation::update(walker, transport, tuning.rotation_step, refines)?;
        let gradients = outcome.gradients + usize::from(!shape.fixed);
        self.records
            .rotation
            .add(gradients as f64 * prices.kick, outcome.accepted);
        let step = tuning.rotation_step * self.rotation_step.observe(outcome.acceptance);
        tuning.rotation_step = step.clamp(rotation::STEP_RANGE.0, rotation::STEP_RANGE.1);
        if outcome.accepted {
            self.persistence
                .add(&walker.scratch.reference, &walker.known.reference);
            self.add_secant(tuning, walker, origin);
        }
        Ok(outcome.accepted)
    }

    fn travel(
        &mut self,
        tuning: &mut Tuning,
        walker: &mut Walker,
        (tree, origin): (&mut nuts::Tree, &mut Origin),
        limits: nuts::Limits,
        prices: &Prices,
    ) -> Result<(), Failure> {
        walker.density_and_gradient()?;
        origin.mark(walker);
        if let Some(transport) = &tuning.transport {
            walker.locate(transport);
            origin.reference.clone_from(&walker.known.reference);
        }
        let mut outcome = nuts::update(walker, tree, &tuning.metric, tuning.step, limits)?;
        for _ in 0..20 {
            if outcome.acceptance > 0.02 || !self.nuts_step.is_searching() {
                break;
            }
            tuning.step *= 0.4;
            outcome = nuts::update(walker, tree, &tuning.metric, tuning.step, limits)?;
        }
        if let Some(transport) = &tuning.transport {
            walker.locate(transport);
            (self.nuts_persistence).add(&origin.reference, &walker.known.reference);
        }
        self.walled += 0.04 * (f64::from(outcome.hit_wall) - self.walled);
        self.records
            .local
            .add((outcome.gradients + 1) as f64 * prices.leapfrog, true);
        tuning.step = (tuning.step * self.nuts_step.observe(outcome.acceptance)).clamp(1e-12, 1.5);
        if origin.position != walker.position {
            self.add_secant(tuning, walker, origin);
        }
        Ok(())
    }

    fn slice(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        origin: &mut Origin,
        prices: &Prices,
    ) -> Result<(), Failure> {
        origin.mark(walker);
        let observe = |axis: usize, jump| self.widths[axis].observe(jump);
        let evaluations = slice::update(
            walker,
            &tuning.metric,
            tuning.widths.iter().enumerate(),
            observe,
        )?;
        self.records
            .local
            .add(evaluations as f64 * prices.slice, true);
        for (width, tuner) in tuning.widths.iter_mut().zip(&self.widths) {
            *width = tuner.width.min(1e12);
        }
        if !shape.fixed {
            axpy(-1.0, walker.position, &mut origin.position);
            self.secants.add(&tuning.metric, &mut origin.position, None);
        }
        Ok(())
    }

    fn add_secant(&mut self, tuning: &Tuning, walker: &Walker, origin: &mut Origin) {
        if self.from_mean && self.drift.count >= 20.0 {
            origin.position.copy_from_slice(&self.drift.position);
            origin.gradient.copy_from_slice(&self.drift.gradient);
        }
        axpy(-1.0, walker.position, &mut origin.position);
        axpy(-1.0, &walker.known.gradient, &mut origin.gradient);
        self.secants
            .add(&tuning.metric, &mut origin.position, Some(&origin.gradient));
        self.drift.add(walker.position, &walker.known.gradient);
    }

    /// Without gradients, deviations from the running mean reveal a ridge sooner than single jumps do.
    fn add_deviation(&mut self, tuning: &Tuning, walker: &Walker, origin: &mut Origin) {
        if self.drift.count > 0.0 {
            let deviations = walker.position.iter().zip(&self.drift.position);
            origin.position.clear();
            origin
                .position
                .extend(deviations.map(|(x, mean)| std::f64::consts::SQRT_2 * (x - mean)));
            self.secants.add(&tuning.metric, &mut origin.position, None);
        }
        self.drift.add(walker.position, &[]);
    }
}
