//! Moves large counts and the continuous unknowns as one block.
//!
//! Each count `n` gets an offset `d` between -1/2 and 1/2, of density proportional to `exp(g d)`, where
//! `g` is the slope of the log density at `n`. The counts keep their exact law, and that of `n + d` is
//! close to the model's formula read at fractions. The block kernel moves on that formula, and
//! Metropolis's test corrects for the difference.

use super::Relaxation;
use crate::batch::Machine;
use crate::plan::reparameterisation::JointUpdate;
use crate::plan::steps::Work;
use distributions::draw::{standard_exponential, uniform};
use mcmc::ErrorKind;
use mcmc::block::{BlockKernel, Shape};
use mcmc::{Differentiable, Failure, Generator, Snapshot, Sweep, Target};

/// An offset's log density is no steeper than this, and is flat if it is nearly so.
const STEEPEST: f64 = 8.0;
const FLATTEST: f64 = 1e-8;
/// The correction's variance grows as the sum of the counts' squared precisions, which stops here.
const MOST_ROUGHNESS: f64 = 60.0;
/// With less of its moves accepted, the block cannot be trusted to do the other steps' work.
const LEAST_ACCEPTANCE: f64 = 0.3;

pub(super) struct Relaxed<'a> {
    relaxation: &'a Relaxation,
    formula: Formula<'a>,
    kernel: BlockKernel,
    position: Vec<f64>,
    /// The running share of moves that the correction accepted in warm-up.
    acceptance: f64,
}

/// The log density in the chosen counts, each over its scale, and then the continuous values.
struct Formula<'a> {
    machine: Machine<'a>,
    /// The place and scale of each count that moves.
    chosen: Vec<(usize, f64)>,
    /// One pair for every count, so their number is where the continuous values start.
    bounds: &'a [(f64, f64)],
    point: Vec<f64>,
    slopes: Vec<f64>,
}

impl<'a> Relaxed<'a> {
    /// `scales` has a rough sd for each slot that is a count with room to move, and zero elsewhere.
    pub fn choose(relaxation: &'a Relaxation, scales: &[f64]) -> Option<Self> {
        let (mut slots, mut chosen) = (relaxation.slots.iter(), Vec::new());
        for &length in &relaxation.arrays {
            let own: Vec<f64> = slots
                .by_ref()
                .take(length)
                .map(|&slot| scales[slot])
                .collect();
            // In an array of small counts, a few have room by chance.
            let is_large = 2 * own.iter().filter(|&&scale| scale > 0.0).count() > length;
            chosen.extend(own.iter().map(|&scale| if is_large { scale } else { 0.0 }));
        }
        let (mut widest_first, mut roughness) = (chosen.iter_mut().collect::<Vec<_>>(), 0.0);
        widest_first.sort_by(|a, b| b.total_cmp(a));
        for scale in widest_first {
            roughness += scale.powi(-4);
            if roughness > MOST_ROUGHNESS {
                *scale = 0.0;
            }
        }
        Self::new(relaxation, &chosen)
    }

    /// `scales` has one value for each of the relaxation's counts.
    fn new(relaxation: &'a Relaxation, scales: &[f64]) -> Option<Self> {
        let mut chosen: Vec<(usize, f64)> = scales.iter().copied().enumerate().collect();
        chosen.retain(|count| count.1 > 0.0);
        let size = relaxation.slots.len();
        let dimension = size - scales.len() + chosen.len();
        (!chosen.is_empty() && dimension > 1).then(|| Self {
            relaxation,
            formula: Formula {
                machine: Machine::new(&relaxation.program),
                chosen,
                bounds: &relaxation.bounds,
                point: vec![0.0; size],
                slopes: vec![0.0; size],
            },
            kernel: BlockKernel::new(Shape {
                dimension,
                ..relaxation.shape
            }),
            position: vec![0.0; dimension],
            acceptance: 0.0,
        })
    }

    pub fn restore(
        relaxation: &'a Relaxation,
        snapshot: &Snapshot,
    ) -> Result<Option<Self>, Failure> {
        if snapshot.get("relaxed.scales").is_err() {
            return Ok(None);
        }
        let mut scales = vec![0.0; relaxation.bounds.len()];
        snapshot.read("relaxed.scales", &mut scales)?;
        let mut relaxed = Self::new(relaxation, &scales)
            .filter(|_| {
                scales
                    .iter()
                    .all(|&scale| scale == 0.0 || scale.is_normal())
            })
            .ok_or_else(|| {
                Failure::new(
                    ErrorKind::DamagedState,
                    "The saved `relaxed.scales` are damaged.",
                )
            })?;
        snapshot.read(
            "relaxed.acceptance",
            std::slice::from_mut(&mut relaxed.acceptance),
        )?;
        relaxed.kernel.restore("relaxed.", snapshot)?;
        Ok(Some(relaxed))
    }
}

impl JointUpdate for Relaxed<'_> {
    fn suffices(&self) -> bool {
        self.relaxation.covers_all
            && self.position.len() == self.relaxation.slots.len()
            && self.acceptance > LEAST_ACCEPTANCE
    }

    fn run(&mut self, rng: &mut Generator, state: &mut [f64], sweep: Sweep) -> Result<(), Failure> {
        let (slots, formula) = (&self.relaxation.slots, &mut self.formula);
        formula.machine.load(state);
        for (value, &slot) in formula.point.iter_mut().zip(slots) {
            *value = state[slot];
        }
        let exact = formula.draw_offsets(rng, &mut self.position)?;
        let before = exact - formula.log_density(&self.position)?;
        // Next to a wall, an offset may lie where the formula is zero. No move leads there either.
        let mut accepted = false;
        if before.is_finite() {
            self.kernel
                .update(rng, &mut self.position, formula, sweep)?;
            let smooth = formula.log_density(&self.position)?;
            let after = formula.round(&self.position)? - smooth;
            accepted = after - before + standard_exponential(rng) > 0.0;
        }
        if accepted {
            for (&value, &slot) in formula.point.iter().zip(slots) {
                state[slot] = value;
            }
        }
        if sweep.is_warmup() {
            self.acceptance += 0.02 * (f64::from(accepted) - self.acceptance);
        }
        Ok(())
    }

    fn work(&self) -> Work {
        let Relaxation {
            slots,
            bounds,
            program,
            ..
        } = self.relaxation;
        let counts = self.formula.chosen.iter().map(|count| &slots[count.0]);
        Work {
            slots: counts.chain(&slots[bounds.len()..]).copied().collect(),
            method: self.kernel.main_move().name(),
            activity: self.kernel.activity(),
            is_differenced: program.is_differenced(),
            modes: 1,
            rungs: 0,
        }
    }

    fn save(&self, snapshot: &mut Snapshot) {
        let mut scales = vec![0.0; self.formula.bounds.len()];
        for &(place, scale) in &self.formula.chosen {
            scales[place] = scale;
        }
        snapshot.put("relaxed.scales", scales);
        snapshot.put("relaxed.acceptance", [self.acceptance]);
        self.kernel.save("relaxed.", snapshot);
    }
}

/// The law of a count's offset.
struct Tilt(f64);

impl Tilt {
    fn new(slope: f64) -> Self {
        Self(slope.abs().clamp(FLATTEST, STEEPEST).copysign(slope))
    }

    fn log_density(&self, offset: f64) -> f64 {
        self.0 * (offset + 0.5) + (self.0 / self.0.exp_m1()).ln()
    }

    fn quantile(&self, share: f64) -> f64 {
        (share * self.0.exp_m1()).ln_1p() / self.0 - 0.5
    }
}

impl Formula<'_> {
    /// The log density at the point, whose slopes it finds.
    fn evaluate(&mut self) -> Result<f64, Failure> {
        if !self.is_within_bounds() {
            return Ok(f64::NEG_INFINITY);
        }
        (self.machine).log_density_and_gradient(&self.point, &mut self.slopes)
    }

    fn is_within_bounds(&self) -> bool {
        let mut counts = self.point.iter().zip(self.bounds);
        counts.all(|(count, &(lower, upper))| (lower..=upper).contains(count))
    }

    /// Writes the point's counts with offsets, and its other values, and returns their exact log density.
    fn draw_offsets(&mut self, rng: &mut Generator, position: &mut [f64]) -> Result<f64, Failure> {
        let mut density = self.evaluate()?;
        let (counts, continuous) = position.split_at_mut(self.chosen.len());
        for (x, &(place, scale)) in counts.iter_mut().zip(&self.chosen) {
            let tilt = Tilt::new(self.slopes[place]);
            let offset = tilt.quantile(uniform(rng));
            *x = (self.point[place] + offset) / scale;
            density += tilt.log_density(offset);
        }
        continuous.copy_from_slice(&self.point[self.bounds.len()..]);
        Ok(density)
    }

    /// Rounds the counts of the point, which is at `position`, and returns that position's exact log density.
    fn round(&mut self, position: &[f64]) -> Result<f64, Failure> {
        for &(place, _) in &self.chosen {
            self.point[place] = self.point[place].round();
        }
        let density = self.evaluate()?;
        let of_offset = |(x, &(place, scale)): (&f64, &(usize, f64))| {
            Tilt::new(self.slopes[place]).log_density(x * scale - self.point[place])
        };
        Ok(density
            + position
                .iter()
                .zip(&self.chosen)
                .map(of_offset)
                .sum::<f64>())
    }

    fn move_to(&mut self, position: &[f64]) {
        let (counts, continuous) = position.split_at(self.chosen.len());
        for (x, &(place, scale)) in counts.iter().zip(&self.chosen) {
            self.point[place] = x * scale;
        }
        self.point[self.bounds.len()..].copy_from_slice(continuous);
    }
}

impl Target for Formula<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.move_to(x);
        if !self.is_within_bounds() {
            return Ok(f64::NEG_INFINITY);
        }
        self.machine.log_density(&self.point)
    }
}

impl Differentiable for Formula<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        self.move_to(x);
        let density = self.evaluate()?;
        let (counts, continuous) = gradient.split_at_mut(self.chosen.len());
        for (slope, &(place, scale)) in counts.iter_mut().zip(&self.chosen) {
            *slope = scale * self.slopes[place];
        }
        continuous.copy_from_slice(&self.slopes[self.bounds.len()..]);
        Ok(density)
    }
}
