//! Warm-up: rounds of growing length, after each of which the frames are refitted and moves chosen.

mod approach;
mod choice;
mod design;
mod fit;
mod following;
mod laplace;
mod marginal;
mod observe;
mod pool;
mod regression;
mod secants;
mod solver;
mod step;
mod tails;

use super::frame::{Metric, Transport};
use super::moves::independence::Defence;
use super::moves::{Walker, fill_normal};
use super::stored::stored;
use super::{Schedule, Shape, Tuning};
use crate::Failure;
use crate::kernels::WidthTuner;
use choice::{Prices, Records};
use following::Visits;
pub use observe::Origin;
use observe::{Drift, Persistence};
use pool::Pool;
use secants::Secants;
use step::StepTuner;

const NUTS_ACCEPTANCE: f64 = 0.8;
const ROTATION_ACCEPTANCE: f64 = 0.82;
/// The slice width that suits a standard normal.
const WIDTH: f64 = 4.0;
/// The operations that a fit may take, beside those of the sweeps so far.
const FIT_EFFORT: f64 = 1.2;

stored!(WidthTuner { width, count });

#[derive(Clone)]
pub struct Warmup {
    round_end: usize,
    secants: Secants,
    /// Secants start from the running mean: among many coordinates, one move hardly shows a slow direction.
    from_mean: bool,
    /// How many secants the metric is worth. It is refitted only from more.
    metric_worth: usize,
    nuts_step: StepTuner,
    rotation_step: StepTuner,
    widths: Vec<WidthTuner>,
    /// The running share of trajectories that end at a wall.
    walled: f64,
    pool: Pool,
    /// The worth of the sample that the transport was last fitted to.
    transport_worth: f64,
    /// The transport in use has the broad margin of early warm-up.
    seeking_tails: bool,
    /// The best guess at the mean of the leading coordinates, if there is one yet.
    centre: Vec<f64>,
    drift: Drift,
    visits: Visits,
    /// Over the rotations of this round, and over all NUTS moves, which may be few in a round.
    persistence: Persistence,
    nuts_persistence: Persistence,
    records: Records,
}
stored!(Warmup {
    round_end,
    secants,
    from_mean,
    metric_worth,
    nuts_step,
    rotation_step,
    widths,
    walled,
    pool,
    transport_worth,
    seeking_tails,
    centre,
    drift,
    visits,
    persistence,
    nuts_persistence,
    records
});

/// The sweep from which the frames stay as they are, so that the steps can settle.
fn settling_point(warmup: usize) -> usize {
    warmup - (warmup / 10).max((warmup / 3).min(12))
}

fn first_step(shape: &Shape) -> f64 {
    (shape.dimension as f64).powf(-0.25)
}

/// Probing takes a few evaluations for each coordinate, so it waits until they are a small share.
fn cover_tails(
    shape: &Shape,
    tuning: &mut Tuning,
    walker: &mut Walker,
    done: usize,
) -> Result<(), Failure> {
    match &mut tuning.transport {
        Some(transport) if shape.fixed && done + 40 >= 10 * shape.leading() => {
            tails::cover(transport, walker)
        }
        _ => Ok(()),
    }
}

impl Warmup {
    /// Makes first guesses at the tuning, and may move the position to a mode.
    pub fn begin(
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        warmup: usize,
    ) -> Result<Self, Failure> {
        let leading = shape.leading();
        // Slices need no step size, and in few dimensions cost no more than a trajectory.
        let few = if shape.fixed && shape.independence {
            3
        } else {
            2
        };
        tuning.uses_nuts = shape.has_dynamics() && (shape.dimension > few || !shape.independence);
        tuning.step = first_step(shape);
        tuning.step_spread = 0.0;
        let mut centre = Vec::new();
        walker.density()?;
        if shape.smooth && shape.fixed && shape.dense() > 0 {
            centre = Self::start_at_mode(shape, tuning, walker)?;
        }
        if centre.is_empty() && tuning.uses_nuts {
            walker.density_and_gradient()?;
            let scale = |slope: &f64| slope.abs().clamp(1.0, 1e20).sqrt().recip();
            let mut scales: Vec<f64> = walker.known.gradient.iter().map(scale).collect();
            scales[leading..].fill(1.0);
            if scales.iter().all(|scale| scale.is_finite()) {
                tuning.metric = Metric::diagonal(&scales, shape.dense());
            }
        }
        let mut this = Self {
            round_end: 0,
            secants: Secants::new(&tuning.metric, shape.max_rank()),
            from_mean: shape.fixed && shape.max_rank() > 0,
            metric_worth: if centre.is_empty() { 0 } else { 10 + leading },
            nuts_step: StepTuner::new(NUTS_ACCEPTANCE),
            rotation_step: StepTuner::new(ROTATION_ACCEPTANCE),
            widths: Vec::new(),
            walled: 0.0,
            pool: Pool::default(),
            transport_worth: 0.0,
            seeking_tails: true,
            centre,
            drift: Drift::new(shape.dimension),
            visits: Visits::default(),
            persistence: Persistence::new(shape),
            nuts_persistence: Persistence::new(shape),
            records: Records::default(),
        };
        this.reset_widths(shape, tuning);
        if shape.is_transported() && !this.centre.is_empty() {
            let order: Vec<usize> = (0..leading).collect();
            let normal = fit::normal_transport(&this.centre, &tuning.metric.lower, &order);
            this.install(shape, tuning, normal, true);
            cover_tails(shape, tuning, walker, 0)?;
            tuning.schedule = Schedule {
                independence: shape.independence.into(),
                rotation: 0,
                local: 4,
            };
        }
        this.plan_round(tuning, 0, warmup);
        Ok(this)
    }

    /// Returns the mode, or nothing if there is no smooth peak to start from.
    fn start_at_mode(
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
    ) -> Result<Vec<f64>, Failure> {
        let leading = shape.leading();
        let mut nearer = walker.position.to_vec();
        let Some(laplace) = laplace::approximate(&mut nearer, leading, walker.target)? else {
            let density = walker.target.log_density(&nearer)?;
            if density > walker.density()? {
                walker.position.copy_from_slice(&nearer);
                walker.arrive(density);
            }

            return Ok(Vec::new());
        };
        // A draw from the approximation is more typical than its mode, and keeps the chains apart.
        let mut metric = tuning.metric.clone();
        metric.lower = laplace.lower;
        let mut noise = vec![0.0; shape.dimension];
        fill_normal(walker.rng, &mut noise);
        let mut centre = laplace.mode.clone();
        centre.resize(shape.dimension, 0.0);
        let peak = walker.target.log_density(&centre)?;
        for reach in [1.0, 0.3, 0.0] {
            let mut point = centre.clone();
            metric.advance(reach, &noise, &mut point);
            let density = walker.target.log_density(&point)?;
            if density > peak - 5.0 - shape.dimension as f64 {
                walker.position.copy_from_slice(&point);
                walker.arrive(density);
                break;
            }
        }
        tuning.metric = metric;
        Ok(laplace.mode)
    }

    fn reset_widths(&mut self, shape: &Shape, tuning: &mut Tuning) {
        let axes = if tuning.uses_nuts { 0 } else { shape.dimension };
        self.widths = vec![WidthTuner::new(WIDTH); axes];
        tuning.widths = vec![WIDTH; axes];
    }

    fn plan_round(&mut self, tuning: &Tuning, done: usize, warmup: usize) {
        let length = if tuning.schedule.local == 1 {
            (done / 2).max(6)
        } else {
            done.clamp(24, 2000)
        };
        let settle = settling_point(warmup);
        self.round_end = match done {
            _ if done >= settle => warmup,
            _ if done + length + length / 2 > settle => settle,
            _ => done + length,
        };
    }

    /// Ends a round, after `done` sweeps in all.
    fn end_round(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        done: usize,
        warmup: usize,
    ) -> Result<(), Failure> {
        let settle = settling_point(warmup);
        if self.records.local.tries > 0 {
            self.records.local_cost = self.records.local.cost();
        }
        if done <= settle {
            self.refit_metric(shape, tuning);
            if shape.is_transported()
                && self.refit_transport(shape, tuning, done, 4 * done <= warmup)
            {
                cover_tails(shape, tuning, walker, done)?;
            }
        }
        if tuning.transport.is_some() {
            let may_rotate = shape.has_dynamics() && tuning.uses_nuts;
            tuning.schedule = choice::choose(
                shape,
                &self.records,
                [&self.persistence, &self.nuts_persistence].map(Persistence::worth),
                may_rotate,
                done < warmup,
            );
            // A proposal that has seen few sweeps may have missed a tail, which the net is to find.
            let longest = (done / 10).next_power_of_two().max(2);
            tuning.schedule.local = tuning.schedule.local.min(longest);
        }
        // The last round is short, so it is judged together with the one before.
        if done < settle {
            self.records = Records {
                local_cost: self.records.local_cost,
                ..Records::default()
            };
            self.persistence = Persistence::new(shape);
        }

        self.plan_round(tuning, done, warmup);
        Ok(())
    }

    fn refit_metric(&mut self, shape: &Shape, tuning: &mut Tuning) {
        if tuning.uses_nuts && self.walled > 0.25 && shape.dimension <= 16 {
            tuning.uses_nuts = false;
            self.reset_widths(shape, tuning);
            self.secants = Secants::new(&tuning.metric, 0);
            self.records.rotation = Default::default();
            self.metric_worth = 0;
        }
        if self.secants.count < self.metric_worth.max(4) {
            return;
        }
        self.metric_worth = (3 * self.secants.count / 4).min(100);
        if self.secants.refit(&mut tuning.metric) > 1.0 {
            tuning.step = first_step(shape);
            self.nuts_step = StepTuner::new(NUTS_ACCEPTANCE);
        }
        self.nuts_step.loosen();
        self.reset_widths(shape, tuning);
    }

    /// Tells whether there is a new transport.
    fn refit_transport(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        done: usize,
        early: bool,
    ) -> bool {
        self.pool.close_round(done);
        let record = &self.records.independence;
        let tolerated = if early { 1.9 } else { 1.5 };
        if early == self.seeking_tails
            && record.tries >= 24
            && record.repeats(usize::MAX) < tolerated
        {
            return false;
        }
        let sample = self.pool.sample(shape.leading());
        if sample.worth < 10.0
            || (sample.worth < 1.3 * self.transport_worth && sample.worth < 200.0)
        {
            return false;
        }
        self.transport_worth = sample.worth;
        if self.centre.is_empty() {
            self.centre = sample
                .columns
                .iter()
                .map(|column| column[column.len() - 1])
                .collect();
        }
        // A moving conditional's densities do not compare from one sweep to the next.
        let budget = if shape.fixed {
            FIT_EFFORT * done as f64 * Prices::new(shape).cheapest_sweep()
        } else {
            0.0
        };
        let Some(transport) =
            fit::fit_transport(sample, &mut self.centre, &tuning.metric.lower, budget)
        else {
            return false;
        };
        self.install(shape, tuning, transport, early);
        self.rotation_step.loosen();
        true
    }

    /// A proposal that is too wide in a tail wastes a few draws, but one that is too narrow sticks there.
    /// So the tails get a margin, which is broad while they are still being sought.
    fn install(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        mut transport: Transport,
        early: bool,
    ) {
        let (onset, wide_share) = if early { (1.5, 0.1) } else { (2.25, 0.03) };
        let rate = (2.0 / shape.leading() as f64).min(0.5);
        for coordinate in &mut transport.leading {
            coordinate.warp.widen(-1.0, onset, rate);
            coordinate.warp.widen(1.0, onset, rate);
        }
        transport.followers = self.visits.fit(shape.leading(), shape.standardised);
        tuning.transport = Some(transport);
        tuning.usual_weights = Default::default();
        self.seeking_tails = early;
        tuning.defence = Defence::new(wide_share, shape.leading());
    }
}
