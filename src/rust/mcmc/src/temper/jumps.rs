//! Exact jumps between known modes, and the count of their traffic.
//!
//! A mapped jump carries a point to the like place of another mode, which suits modes of one shape
//! in any dimension. An independent one draws afresh, which suits modes of different shapes in a
//! few. Both are reversible for the mixture, so both take an independence sampler's test.

use super::mixture::{Mixture, label};
use super::mode::is_dense;
use super::settings::SETTINGS;
use super::{Aligned, Mode, Point, damaged, saved};
use crate::{Differentiable, Failure, Generator, Snapshot, Sweep};
use distributions::draw::uniform;
use distributions::special::log_sum_exp;
use rand::RngExt;

/// One mode's counts: since warm-up, or in warm-up so far.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Traffic {
    /// Sweeps that ended in it.
    pub visits: f64,
    /// Jumps to it from another mode that were proposed.
    pub attempts: f64,
    /// Those that were accepted.
    pub accepted: f64,
    /// Their summed chances, and one for each time that any other move led here.
    pub inflow: f64,
}

/// The target may be a full conditional: jumps stay exact as it moves, though fewer are accepted.
#[derive(Clone, Default)]
pub struct Jumps {
    mixture: Mixture,
    traffic: Vec<Traffic>,
    /// Where the last sweep ended.
    latest: Option<usize>,
}

impl Jumps {
    /// The heaviest mode comes first. With fewer than two, nothing here evaluates or draws.
    pub fn new(modes: Vec<Mode>) -> Self {
        Self {
            traffic: vec![Traffic::default(); modes.len()],
            mixture: Mixture::new(modes),
            latest: None,
        }
    }

    pub fn modes(&self) -> &[Mode] {
        &self.mixture.modes
    }

    pub fn traffic(&self) -> &[Traffic] {
        &self.traffic
    }

    pub fn has_several_modes(&self) -> bool {
        self.modes().len() > 1
    }

    /// Lets `kernel` move the position within its mode. It gets a point and an [`Aligned`] target,
    /// which it must leave invariant.
    pub fn within(
        &self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Differentiable,
        kernel: impl FnOnce(&mut Generator, &mut [f64], &mut Aligned) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mixture = &self.mixture;
        let label = (self.has_several_modes()).then(|| label(rng, &mixture.terms(position)));
        let aligned = &mut Aligned {
            target,
            mixture,
            label: label.flatten(),
        };
        if matches!(aligned.label, None | Some(0)) {
            return kernel(rng, position, aligned);
        }
        let start = aligned.align(position);
        let mut point = start.clone();
        kernel(rng, &mut point, aligned)?;
        if point != start {
            position.copy_from_slice(&aligned.original(&point));
        }
        Ok(())
    }

    /// Offers this sweep's jumps, leaving the target invariant. Tells whether `position` has changed.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Differentiable,
        sweep: Sweep,
    ) -> Result<bool, Failure> {
        if !self.has_several_modes() {
            return Ok(false);
        }
        if sweep.index == sweep.warmup {
            self.traffic.fill(Traffic::default());
        }
        let mut here = Point {
            x: position.to_vec(),
            log_target: target.log_density(position)?,
        };
        self.displace(rng, &mut here, target)?;
        let mut terms = self.mixture.terms(&here.x);
        let Some(mut from) = label(rng, &terms) else {
            return Ok(here.replace(position));
        };
        self.traffic[from].inflow += f64::from(self.latest.is_some_and(|latest| latest != from));
        for turn in 0..2 * SETTINGS.jumps.tries {
            let is_mapped = turn % 2 == 0 || !is_dense(position.len());
            let (modes, to) = (self.modes(), self.mixture.choose(rng).unwrap_or(from));
            let x = match is_mapped {
                true if to == from => continue,
                true => modes[to].counterpart(&modes[from], &here.x),
                false => modes[to].draw(rng),
            };
            let (log_target, new_terms) = (target.log_density(&x)?, self.mixture.terms(&x));
            let gain = log_target - here.log_target + log_sum_exp(&terms) - log_sum_exp(&new_terms);
            let chance = if gain.is_nan() {
                0.0
            } else {
                gain.min(0.0).exp()
            };
            let is_accepted = uniform(rng) < chance;
            if to != from {
                let traffic = &mut self.traffic[to];
                traffic.attempts += 1.0;
                traffic.accepted += f64::from(is_accepted);
                traffic.inflow += chance;
            }
            if is_accepted {
                (here, terms, from) = (Point { x, log_target }, new_terms, to);
            }
        }
        self.traffic[from].visits += 1.0;
        self.latest = Some(from);
        Ok(here.replace(position))
    }

    /// Adds or takes away the step from the heaviest mode to another. Where parts of the target have
    /// modes of their own, such steps reach every combination, though few could be listed.
    fn displace(
        &self,
        rng: &mut Generator,
        here: &mut Point,
        target: &mut dyn Differentiable,
    ) -> Result<(), Failure> {
        let modes = self.modes();
        for _ in 0..(modes.len() - 2).min(SETTINGS.jumps.most_displacements) {
            let (other, sign) = (
                &modes[rng.random_range(1..modes.len())],
                if rng.random() { 1.0 } else { -1.0 },
            );
            let steps = other.centre.iter().zip(&modes[0].centre);
            let x: Vec<f64> = here
                .x
                .iter()
                .zip(steps)
                .map(|(x, (to, from))| x + sign * (to - from))
                .collect();
            let log_target = target.log_density(&x)?;
            if log_target.is_finite() && uniform(rng).ln() < log_target - here.log_target {
                *here = Point { x, log_target };
            }
        }
        Ok(())
    }

    /// Whether several modes have weight, and the chain enters one of them far more seldom than
    /// independent draws would. It means little before some dozens of sweeps.
    pub fn are_failing(&self) -> bool {
        self.starve_any(&self.mixture.shares)
    }

    /// The same, without the benefit of the doubt for modes whose mass is uncertain.
    pub fn have_failed(&self) -> bool {
        let masses: Vec<f64> = self.modes().iter().map(|mode| mode.log_mass).collect();
        let total = log_sum_exp(&masses);
        self.starve_any(
            &masses
                .iter()
                .map(|mass| (mass - total).exp())
                .collect::<Vec<_>>(),
        )
    }

    fn starve_any(&self, shares: &[f64]) -> bool {
        let settings = &SETTINGS.jumps;
        let sweeps: f64 = self.traffic.iter().map(|traffic| traffic.visits).sum();
        let is_starved = |(&share, traffic): (&f64, &Traffic)| {
            let rate = share * (1.0 - share);
            rate >= settings.weighty && traffic.inflow < settings.failing * rate * sweeps
        };
        shares.iter().zip(&self.traffic).any(is_starved)
    }

    /// Adds `log_masses`, `visits`, `jump_attempts` and `jumps_accepted`, with a value for each mode.
    pub fn report(&self, prefix: &str, figures: &mut Snapshot) {
        let masses: Vec<f64> = self.modes().iter().map(|mode| mode.log_mass).collect();
        figures.put(format!("{prefix}log_masses"), masses);
        let mut put = |name: &str, count: fn(&Traffic) -> f64| {
            let counts: Vec<f64> = self.traffic.iter().map(count).collect();
            figures.put(format!("{prefix}{name}"), counts);
        };
        put("visits", |traffic| traffic.visits);
        put("jump_attempts", |traffic| traffic.attempts);
        put("jumps_accepted", |traffic| traffic.accepted);
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        let modes: Vec<f64> = self.modes().iter().flat_map(Mode::numbers).collect();
        let counts = |t: &Traffic| [t.visits, t.attempts, t.accepted, t.inflow];
        let traffic: Vec<f64> = self.traffic.iter().flat_map(counts).collect();
        let latest = Vec::from_iter(self.latest.map(|mode| mode as f64));
        snapshot.put(format!("{prefix}modes"), modes);
        snapshot.put(format!("{prefix}traffic"), traffic);
        snapshot.put(format!("{prefix}latest_mode"), latest);
    }

    /// What [`Jumps::save`] stored, for a target of `size` coordinates.
    pub fn restored(prefix: &str, snapshot: &Snapshot, size: usize) -> Result<Self, Failure> {
        let (name, length) = (format!("{prefix}modes"), Mode::length(size));
        let numbers = saved(snapshot, &name, |all| all.len().is_multiple_of(length))?;
        let modes = (numbers.chunks(length)).map(|numbers| Mode::from_numbers(numbers, size));
        let modes: Vec<Mode> = modes.collect::<Option<_>>().ok_or_else(|| damaged(&name))?;
        let fits = |counts: &[f64]| counts.len() == 4 * modes.len();
        let counts = saved(snapshot, &format!("{prefix}traffic"), fits)?;
        let latest = saved(snapshot, &format!("{prefix}latest_mode"), |all| {
            all.len() <= 1
        })?;
        let traffic = |counts: &[f64]| Traffic {
            visits: counts[0],
            attempts: counts[1],
            accepted: counts[2],
            inflow: counts[3],
        };
        Ok(Self {
            mixture: Mixture::new(modes),
            traffic: counts.chunks(4).map(traffic).collect(),
            latest: latest.first().map(|&mode| mode as usize),
        })
    }
}
