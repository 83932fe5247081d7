//! Everything that warm-up sets, and that the moves only read.

use super::Shape;
use super::frame::{Metric, Transport};
use super::moves::independence::Defence;
use super::moves::rescue::UsualWeights;
use super::moves::{Move, Turn};
use super::schedule::Schedule;
use super::settings::SETTINGS;
use super::stored::stored;

#[derive(Clone)]
pub struct Tuning {
    pub schedule: Schedule,
    /// The local move is NUTS, and not slice sampling.
    pub uses_nuts: bool,
    pub metric: Metric,
    /// The step of NUTS.
    pub step: f64,
    /// Each NUTS step is shortened at random, by up to this much on the log scale.
    pub step_spread: f64,
    pub widths: Vec<f64>,
    pub transport: Option<Transport>,
    pub defence: Defence,
    pub usual_weights: UsualWeights,
    pub split_step: f64,
}
stored!(Tuning {
    schedule,
    uses_nuts,
    metric,
    step,
    step_spread,
    widths,
    transport,
    defence,
    usual_weights,
    split_step
});

impl Tuning {
    /// For a chain that has no warm-up.
    pub fn untuned(shape: &Shape) -> Self {
        let untuned = &SETTINGS.untuned;
        let uses_nuts = shape.has_dynamics() && shape.dimension > untuned.most_sliced;
        Self {
            schedule: Schedule::only(Move::Slice),
            uses_nuts,
            metric: Metric::diagonal(&vec![1.0; shape.dimension], shape.dense()),
            step: untuned.step,
            step_spread: untuned.step_spread,
            widths: vec![untuned.width; if uses_nuts { 0 } else { shape.dimension }],
            transport: None,
            // Not used until there is a transport, which brings its own.
            defence: Defence::new(0.5, shape.leading()),
            usual_weights: UsualWeights::default(),
            split_step: SETTINGS.split_hmc.first_step,
        }
    }

    /// The move that needs no transport, and so serves as the safety net.
    #[inline]
    pub fn local(&self) -> Move {
        if self.uses_nuts {
            Move::Nuts
        } else {
            Move::Slice
        }
    }

    /// Whether the sweep of this index makes the move.
    #[inline(always)]
    pub fn calls_for(&self, kind: Move, shape: &Shape, index: usize) -> bool {
        self.schedule.is_due(kind, index) && kind.applies(shape, self)
    }

    /// The last of the moves that run at every sweep.
    pub fn main_move(&self, shape: &Shape) -> Move {
        let is_main = |&kind: &Move| {
            let is_aid = matches!(kind.turn(), Turn::After(_));
            self.schedule[kind] == 1 && kind.applies(shape, self) && !is_aid
        };
        Move::ALL.into_iter().rfind(is_main).unwrap_or(self.local())
    }
}
