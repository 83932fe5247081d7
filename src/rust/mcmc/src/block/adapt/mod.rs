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
mod records;
mod regression;
mod rounds;
mod running;
mod secants;
mod solver;
mod start;
mod step;
mod tails;

pub use observe::Origin;

use super::moves::{Move, Setup, Stage, Walker};
use super::settings::SETTINGS;
use super::stored::stored;
use super::{Shape, Tuning};
use crate::Failure;
use crate::kernels::WidthTuner;
use following::Visits;
use pool::Pool;
use records::Records;
use running::{Drift, Persistence};
use secants::Secants;
use step::StepTuner;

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
    split_step: StepTuner,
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
    /// Over this round of split HMC, and over all NUTS moves, which may be few in a round.
    split_persistence: Persistence,
    nuts_persistence: Persistence,
    records: Records,
}
stored!(Warmup {
    round_end,
    secants,
    from_mean,
    metric_worth,
    nuts_step,
    split_step,
    widths,
    walled,
    pool,
    transport_worth,
    seeking_tails,
    centre,
    drift,
    visits,
    split_persistence,
    nuts_persistence,
    records
});

fn is_early(sweep: usize, warmup: usize) -> bool {
    SETTINGS.rounds.early_parts * sweep <= warmup
}

fn stage(index: usize, warmup: usize) -> Stage {
    let nuts = &SETTINGS.nuts;
    let gained = nuts.depth_gain * index / warmup.min(nuts.depth_ramp);
    Stage {
        is_tuned: false,
        refines: !is_early(index, warmup),
        depth: (nuts.first_depth + gained).min(nuts.depth),
    }
}

impl Warmup {
    /// Makes the moves that are due, and learns from each.
    pub fn sweep(
        &mut self,
        shape: &Shape,
        tuning: &mut Tuning,
        walker: &mut Walker,
        origin: &mut Origin,
        (index, warmup): (usize, usize),
    ) -> Result<(), Failure> {
        let stage = stage(index, warmup);
        let mut is_fresh = !shape.fixed;
        for kind in Move::ALL {
            if tuning.calls_for(kind, shape, index) {
                origin.mark(kind, tuning, walker)?;
                let outcome = kind.make(
                    walker,
                    &Setup {
                        shape,
                        tuning,
                        stage,
                    },
                )?;
                let lesson = observe::Lesson {
                    shape,
                    tuning,
                    walker,
                    origin,
                    stage,
                };
                is_fresh |= self.learn(kind, outcome, lesson)?;
            }
        }
        self.learn_from_state(shape, tuning, walker, origin, is_fresh)?;
        if index + 1 >= self.round_end {
            self.end_round(shape, tuning, walker, index + 1, warmup)?;
            walker.known.forget_transport();
        }
        Ok(())
    }
}
