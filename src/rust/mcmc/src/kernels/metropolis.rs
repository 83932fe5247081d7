//! Random-walk Metropolis on a vector, with its warm-up schedule.

use super::random_walk::{Move, Walker};
use super::scale::ScaleTuner;
use super::shape::{Shape, ShapeTuner};
use super::update::Tally;
use super::{Bounds, Position, Tuned};
use crate::{Failure, Generator, Sweep, Target};
use rand::RngExt;

/// The best scale for a walk on a standard normal, times the root of its dimension.
const BEST_SCALE: f64 = 2.38;
/// Where warm-up's windows end, as shares of its length. Within them a block walks one axis at a
/// time, each with its own scale, which still moves when the covariance is badly wrong. What is left
/// of warm-up tunes the final moves.
const WINDOW_ENDS: [f64; 9] = [0.03, 0.06, 0.09, 0.12, 0.16, 0.21, 0.28, 0.38, 0.7];
/// The walk always keeps some moves, for tails that the independent proposals miss.
const MAX_INDEPENDENT_SHARE: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Walk {
    /// One coordinate after another.
    Componentwise,
    /// All coordinates at once.
    Block,
    /// As `Block`, mixed with independent proposals as far as warm-up finds that they pay.
    Mixed,
}

/// What is known of one kind of block move.
#[derive(Clone, Copy, Debug, Default)]
struct Record {
    /// The expected squared jump, in warm-up.
    progress: Tally,
    /// After warm-up.
    acceptance: Tally,
}

impl Record {
    fn add(&mut self, step: &Move, sweep: Sweep) {
        if sweep.is_warmup() {
            let progress = step.verdict.probability * step.squared_length;
            self.progress.add(progress);
        } else {
            self.acceptance.add(step.verdict.accepted);
        }
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let progress = self.progress.numbers().into_iter();
        progress.chain(self.acceptance.numbers())
    }
}

#[derive(Clone, Debug)]
pub struct Metropolis {
    walk: Walk,
    tune: bool,
    walker: Walker,
    /// How many windows have ended.
    windows: f64,
    /// One for each coordinate, or for each of the shape's axes.
    axes: Vec<ScaleTuner>,
    component_acceptance: Vec<Tally>,
    shape: Shape,
    shape_tuner: ShapeTuner,
    block: ScaleTuner,
    steps: Record,
    leaps: Record,
}

impl Metropolis {
    /// `spread` is the first proposal's, on the unbounded scale: a standard deviation for each
    /// coordinate of a component-wise walk, else the lower Cholesky factor of a covariance.
    pub fn new(walk: Walk, bounds: Vec<Bounds>, spread: &[f64], tune: bool) -> Self {
        let size = bounds.len();
        let (scales, factor) = match walk {
            Walk::Componentwise => (spread.to_vec(), Vec::new()),
            Walk::Block | Walk::Mixed => (vec![1.0; size], spread.to_vec()),
        };
        let shape = Shape::new(factor);
        Self {
            walk,
            tune,
            walker: Walker::new(bounds),
            windows: 0.0,
            axes: scales.into_iter().map(ScaleTuner::new).collect(),
            component_acceptance: vec![Tally::default(); size],
            shape_tuner: ShapeTuner::new(shape.centre().len()),
            shape,
            block: ScaleTuner::new(1.0),
            steps: Record::default(),
            leaps: Record::default(),
        }
    }

    pub fn update<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let tuning = self.tune && sweep.is_warmup();
        let in_window = self.tune && sweep.warmup > 0 && self.follow_windows(sweep);
        if self.walk == Walk::Componentwise {
            for (index, tuner) in self.axes.iter_mut().enumerate() {
                let verdict = self.walker.component(rng, at, index, tuner.scale)?;
                if tuning {
                    tuner.observe(verdict.probability, 1);
                } else if !sweep.is_warmup() {
                    self.component_acceptance[index].add(verdict.accepted);
                }
            }
        } else if in_window {
            for (index, tuner) in self.axes.iter_mut().enumerate() {
                let axis = self.shape.axis(index);
                let verdict = self.walker.axis(rng, at, axis, tuner.scale)?;
                tuner.observe(verdict.probability, 1);
            }
            let standard = self.walker.standardise(at.x, &self.shape);
            self.shape_tuner.observe(standard);
        } else {
            self.move_block(rng, at, sweep, tuning)?;
        }
        Ok(())
    }

    /// Ends the window if its time has passed, and tells whether another is open. A random scan may
    /// skip any sweep, so this cannot wait for an exact one.
    fn follow_windows(&mut self, sweep: Sweep) -> bool {
        let elapsed = sweep.index as f64 / sweep.warmup as f64;
        let ended = WINDOW_ENDS.partition_point(|&end| end <= elapsed);
        if ended as f64 > self.windows {
            self.windows = ended as f64;
            if self.walk != Walk::Componentwise {
                let guesses = self.axes.iter().map(|tuner| tuner.scale / BEST_SCALE);
                self.shape_tuner.refit(&mut self.shape, guesses);
                self.axes.fill(ScaleTuner::new(BEST_SCALE));
                self.block.scale = BEST_SCALE / (self.axes.len() as f64).sqrt();
            } else if ended < WINDOW_ENDS.len() {
                for tuner in &mut self.axes {
                    *tuner = ScaleTuner::new(tuner.scale);
                }
            }
        }
        ended < WINDOW_ENDS.len()
    }

    fn move_block<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        sweep: Sweep,
        tuning: bool,
    ) -> Result<(), Failure> {
        let share = match self.walk {
            Walk::Mixed if tuning => 1.0 / 3.0,
            _ => self.independent_share(),
        };
        if rng.random::<f64>() < share {
            let leap = self.walker.independent(rng, at, &self.shape)?;
            self.leaps.add(&leap, sweep);
        } else {
            let step = self.walker.block(rng, at, &self.shape, self.block.scale)?;
            self.steps.add(&step, sweep);
            if tuning {
                self.block.observe(step.verdict.probability, at.x.len());
            }
        }
        Ok(())
    }

    /// Shares out the moves in proportion to how far each kind travelled in warm-up.
    fn independent_share(&self) -> f64 {
        let (steps, leaps) = (self.steps.progress.mean(), self.leaps.progress.mean());
        let share = leaps / (steps + leaps);
        if share.is_nan() {
            0.0
        } else {
            share.min(MAX_INDEPENDENT_SHARE)
        }
    }
}

impl Tuned for Metropolis {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let acceptance = self.component_acceptance.iter_mut();
        std::iter::once(&mut self.windows)
            .chain(self.axes.iter_mut().flat_map(ScaleTuner::numbers))
            .chain(acceptance.flat_map(Tally::numbers))
            .chain(self.shape.numbers())
            .chain(self.shape_tuner.numbers())
            .chain(self.block.numbers())
            .chain(self.steps.numbers())
            .chain(self.leaps.numbers())
    }

    fn figures(&self) -> Vec<(&'static str, Vec<f64>)> {
        let size = self.axes.len();
        if self.walk == Walk::Componentwise {
            let rates = self.component_acceptance.iter().map(Tally::mean);
            return vec![
                ("scale", self.axes.iter().map(|axis| axis.scale).collect()),
                ("acceptance", rates.collect()),
            ];
        }
        let scales = (0..size).map(|i| self.block.scale * self.shape.standard_deviation(i));
        let leaps = self.leaps.acceptance.mean();
        vec![
            ("scale", scales.collect()),
            ("acceptance", vec![self.steps.acceptance.mean(); size]),
            ("independent_share", vec![self.independent_share(); size]),
            ("independent_acceptance", vec![leaps; size]),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{Density, generator};

    /// Warms up on a normal from 30 standard deviations away, and returns the figures.
    fn tuned(walk: Walk, sd: [f64; 2], correlation: f64) -> Vec<(&'static str, Vec<f64>)> {
        let log_density = |x: &[f64]| {
            let (a, b) = (x[0] / sd[0], x[1] / sd[1]);
            -0.5 * (a * a + (b - correlation * a).powi(2) / (1.0 - correlation * correlation))
        };
        let (lower, upper) = (f64::NEG_INFINITY, f64::INFINITY);
        let spread: &[f64] = match walk {
            Walk::Componentwise => &[1.0, 1.0],
            _ => &[1.0, 0.0, 0.0, 1.0],
        };
        let mut metropolis = Metropolis::new(walk, vec![Bounds { lower, upper }; 2], spread, true);
        let mut x = sd.map(|sd| 30.0 * sd);
        let mut at = Position {
            log_density: log_density(&x),
            target: &mut Density(log_density),
            x: &mut x,
        };
        let (rng, warmup) = (&mut generator(), 1000);
        let mut frozen = None;
        for index in 0..6000 {
            let sweep = Sweep { index, warmup };
            metropolis.update(rng, &mut at, sweep).unwrap();
            if index + 1 >= warmup {
                let scales = metropolis.figures().swap_remove(0).1;
                assert_eq!(*frozen.get_or_insert(scales.clone()), scales);
            }
        }
        metropolis.figures()
    }

    #[test]
    fn warm_up_finds_scales_twelve_orders_apart() {
        let sd = [1e-6, 1e6];
        for walk in [Walk::Componentwise, Walk::Block, Walk::Mixed] {
            let figures = tuned(walk, sd, 0.0);
            for (index, sd) in sd.into_iter().enumerate() {
                let (scale, acceptance) = (figures[0].1[index], figures[1].1[index]);
                assert!((1.2..4.0).contains(&(scale / sd)), "{figures:?}");
                assert!((0.2..0.5).contains(&acceptance), "{figures:?}");
            }
        }
    }

    #[test]
    fn warm_up_finds_a_narrow_ridge() {
        let figures = tuned(Walk::Mixed, [1.0, 50.0], 0.9999);
        assert!(
            figures[2].1[0] > 0.5 && figures[3].1[0] > 0.6,
            "{figures:?}"
        );
    }
}
