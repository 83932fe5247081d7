//! The start of warm-up: first guesses at the tuning, from a mode if one can be found.

use super::following::Visits;
use super::pool::Pool;
use super::records::Records;
use super::running::{Drift, Persistence};
use super::secants::Secants;
use super::step::{StepTuner, first_step};
use super::{Warmup, fit, laplace, tails};
use crate::block::frame::Metric;
use crate::block::moves::{Move, Walker, fill_normal};
use crate::block::schedule::Schedule;
use crate::block::settings::SETTINGS;
use crate::block::{Shape, Tuning};
use crate::{Failure, Target};

impl Warmup {
    /// Makes first guesses at the tuning, and may move the position to a mode.
    pub fn begin(
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        warmup: usize,
    ) -> Result<Self, Failure> {
        let leading = shape.leading();
        let start = &SETTINGS.start;
        let few = if shape.fixed && shape.independence {
            SETTINGS.local.most_sliced_if_fixed
        } else {
            SETTINGS.local.most_sliced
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
            let (least, most) = start.slope_range;
            let scale = |slope: &f64| slope.abs().clamp(least, most).sqrt().recip();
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
            metric_worth: if centre.is_empty() {
                0
            } else {
                start.mode_worth + leading
            },
            nuts_step: StepTuner::new(SETTINGS.nuts.acceptance),
            split_step: StepTuner::new(SETTINGS.split_hmc.acceptance),
            widths: Vec::new(),
            walled: 0.0,
            pool: Pool::default(),
            transport_worth: 0.0,
            seeking_tails: true,
            centre,
            drift: Drift::new(shape.dimension),
            visits: Visits::default(),
            split_persistence: Persistence::new(shape),
            nuts_persistence: Persistence::new(shape),
            records: Records::default(),
        };
        this.reset_widths(shape, tuning);
        if shape.is_transported() && !this.centre.is_empty() {
            let order: Vec<usize> = (0..leading).collect();
            let normal = fit::normal_transport(&this.centre, &tuning.metric.lower, &order);
            this.install(shape, tuning, normal, true);
            tails::cover_if_affordable(shape, tuning, walker, 0)?;
            tuning.schedule = Schedule::from_fn(|kind| match kind {
                Move::Independence | Move::Rescue => shape.independence.into(),
                Move::SplitHmc => 0,
                Move::Nuts | Move::Slice => start.local_period,
            });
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
        let Some(laplace) = laplace::approximate(&mut nearer, leading, &mut walker.target)? else {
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
        for reach in SETTINGS.start.reaches {
            let mut point = centre.clone();
            metric.advance(reach, &noise, &mut point);
            let density = walker.target.log_density(&point)?;
            if density > peak - SETTINGS.start.slack - shape.dimension as f64 {
                walker.position.copy_from_slice(&point);
                walker.arrive(density);
                break;
            }
        }
        tuning.metric = metric;
        Ok(laplace.mode)
    }
}
