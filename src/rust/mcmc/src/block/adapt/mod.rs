//! Warm-up: rounds of growing length, after each of which the frames are refitted and moves chosen.

mod choice;
mod fit;
mod laplace;
mod marginal;
mod observe;
mod pool;
mod secants;
mod step;

use super::frame::{Metric, Transport};
use super::moves::independence::Defence;
use super::moves::{Walker, fill_normal};
use super::stored::stored;
use super::{Schedule, Shape, Tuning};
use crate::Failure;
use crate::kernels::WidthTuner;
use choice::Records;
pub use observe::Origin;
use observe::{Drift, Persistence};
use pool::Pool;
use secants::Secants;
use step::StepTuner;

const NUTS_ACCEPTANCE: f64 = 0.8;
const ROTATION_ACCEPTANCE: f64 = 0.82;
/// The slice width that suits a standard normal.
const WIDTH: f64 = 4.0;
/// The share of wide proposals while the tails are being sought, and afterwards.
const WIDE_SHARES: [f64; 2] = [0.12, 0.03];

stored!(WidthTuner { width, count });

#[derive(Clone)]
pub struct Warmup {
    round_end: usize,
    secants: Secants,
    /// How many secants the metric is worth. It is refitted only from more.
    metric_worth: usize,
    nuts_step: StepTuner,
    rotation_step: StepTuner,
    widths: Vec<WidthTuner>,
    walls: usize,
    pool: Pool,
    /// The worth of the sample that the transport was last fitted to.
    transport_worth: f64,
    /// The best guess at the mean of the leading coordinates, if there is one yet.
    centre: Vec<f64>,
    drift: Drift,
    persistence: Persistence,
    records: Records,
}
stored!(Warmup {
    round_end,
    secants,
    metric_worth,
    nuts_step,
    rotation_step,
    widths,
    walls,
    pool,
    transport_worth,
    centre,
    drift,
    persistence,
    records
});

/// The sweep from which the frames stay as they are, so that the steps can settle.
fn settling_point(warmup: usize) -> usize {
    warmup - (warmup / 10).max((warmup / 3).min(12))
}

fn first_step(shape: &Shape) -> f64 {
    (shape.dimension as f64).powf(-0.25)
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
            metric_worth: if centre.is_empty() { 0 } else { 10 + leading },
            nuts_step: StepTuner::new(NUTS_ACCEPTANCE),
            rotation_step: StepTuner::new(ROTATION_ACCEPTANCE),
            widths: Vec::new(),
            walls: 0,
            pool: Pool::default(),
            transport_worth: 0.0,
            centre,
            drift: Drift::new(shape.dimension),
            persistence: Persistence::new(shape),
            records: Records::default(),
        };
        this.reset_widths(shape, tuning);
        if shape.is_transported() && !this.centre.is_empty() {
            let order: Vec<usize> = (0..leading).collect();
            let coordinates = fit::normal_coordinates(&this.centre, &tuning.metric.lower, &order);
            this.install(shape, tuning, coordinates);
            tuning.defence = Defence::new(WIDE_SHARES[0], leading);
            tuning.schedule = Schedule {
                independence: shape.independence.into(),
                rotation: 0,
                local: 4,
            };
        }
        this.plan_round(tuning, 0, warmup);
        Ok(this)
    }

    /// Returns the mode, or nothing if the start is left as it was.
    fn start_at_mode(
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
    ) -> Result<Vec<f64>, Failure> {
        let leading = shape.leading();
        let Some(laplace) = laplace::approximate(walker.position, leading, walker.target)? else {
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
    fn end_round(&mut self, shape: &Shape, tuning: &mut Tuning, done: usize, warmup: usize) {
        let settle = settling_point(warmup);
        if self.records.local.tries > 0 {
            self.records.local_cost = self.records.local.cost();
        }
        if done <= settle {
            self.refit_metric(shape, tuning);
            if shape.is_transported() {
                self.refit_transport(shape, tuning, done);
                tuning.defence =
                    Defence::new(WIDE_SHARES[usize::from(4 * done > warmup)], shape.leading());
            }
        }
        if tuning.transport.is_some() {
            let may_rotate = shape.has_dynamics() && tuning.uses_nuts;
            tuning.schedule = choice::choose(
                shape,
                &self.records,
                self.persistence.worth(),
                may_rotate,
                done < warmup,
            );
            if done < settle {
                // Early on the net also explores, for tails that the proposal has yet to find.
                tuning.schedule.local = tuning
                    .schedule
                    .local
                    .min((done / 8).next_power_of_two().max(4));
            }
        }
        // The last round is short, so it is judged together with the one before.
        if done < settle {
            self.records = Records {
                local_cost: self.records.local_cost,
                ..Records::default()
            };
            self.persistence = Persistence::new(shape);
        }
        self.walls = 0;
        self.plan_round(tuning, done, warmup);
    }

    fn refit_metric(&mut self, shape: &Shape, tuning: &mut Tuning) {
        let walled = self.walls >= 8 && 3 * self.walls > self.records.local.tries;
        if tuning.uses_nuts && walled && shape.dimension <= 16 {
            tuning.uses_nuts = false;
            self.reset_widths(shape, tuning);
            self.secants = Secants::new(&tuning.metric, 0);
            self.records.rotation = Default::default();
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

    fn refit_transport(&mut self, shape: &Shape, tuning: &mut Tuning, done: usize) {
        self.pool.close_round(done);
        let sample = self.pool.sample(shape.leading());
        if sample.worth < 10.0
            || (sample.worth < 1.3 * self.transport_worth && sample.worth < 200.0)
        {
            return;
        }
        self.transport_worth = sample.worth;
        if self.centre.is_empty() {
            self.centre = sample
                .columns
                .iter()
                .map(|column| column[column.len() - 1])
                .collect();
        }
        if let Some(coordinates) =
            fit::fit_coordinates(sample, &mut self.centre, &tuning.metric.lower)
        {
            self.install(shape, tuning, coordinates);
            self.rotation_step.loosen();
        }
    }

    fn install(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        leading: Vec<super::frame::Coordinate>,
    ) {
        let (centres, scales) = self.drift.standardised(shape, tuning);
        tuning.transport = Some(Transport {
            leading,
            centres,
            scales,
        });
    }
}
