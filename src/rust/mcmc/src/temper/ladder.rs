//! Inverse temperatures, the swaps between them, and the count of round trips.

use super::saved;
use super::schedule::{Axis, ends_round, height, rungs_for};
use super::settings::SETTINGS;
use crate::{Failure, Generator, Snapshot, Sweep};
use distributions::draw::uniform;

/// A state for each rung. Rung 0 has the reference, at beta = 0, and the last has the target.
///
/// The law at beta is `reference * exp(beta * log_ratio)`.
pub trait Replicas {
    /// Moves a rung's state, leaving the law at `beta` invariant. At zero an independent draw is best.
    fn explore(
        &mut self,
        rng: &mut Generator,
        rung: usize,
        beta: f64,
        sweep: Sweep,
    ) -> Result<(), Failure>;

    /// The log of target over reference at a rung's state, up to a constant that all share.
    /// It may be `-inf` on rung 0 alone.
    fn log_ratio(&self, rung: usize) -> f64;

    /// Swaps the states of `rung` and `rung + 1`. Tuning stays with its rung.
    fn exchange(&mut self, rung: usize);

    /// Makes rung `k` a copy, in state and tuning, of what was rung `sources[k]`. This happens in
    /// warm-up only. Each end comes from the same end, and no other rung comes from an end.
    fn regroup(&mut self, sources: &[usize]);
}

/// What a ladder has done since warm-up. Rates are NaN before the first sweep.
#[derive(Clone, Debug, PartialEq)]
pub struct Statistics {
    /// The chance that a swap is accepted, for each pair of neighbours.
    pub swap_rates: Vec<f64>,
    /// The sum of the chances of rejection, which estimates the global barrier from below.
    pub barrier: f64,
    /// How often a state came back to the reference, having gone from there to the target.
    pub round_trips: u64,
}

/// How far a state has got on its round trip.
#[derive(Clone, Copy, PartialEq)]
enum Leg {
    Unstarted,
    Outward,
    Homeward,
}

#[derive(Clone)]
pub struct Ladder {
    most_rungs: usize,
    betas: Vec<f64>,
    legs: Vec<Leg>,
    /// Summed over the `sweeps` of this round, or over those since warm-up.
    rejections: Vec<f64>,
    sweeps: f64,
    round_trips: f64,
    reference_ratios: Vec<f64>,
}

impl Ladder {
    /// Warm-up chooses the number of rungs, which is at least four and otherwise within `most_rungs`.
    pub fn new(most_rungs: usize) -> Self {
        let most_rungs = most_rungs.max(SETTINGS.ladder.fewest_rungs);
        let rungs = SETTINGS.ladder.first_rungs.min(most_rungs);
        Self {
            most_rungs,
            betas: Axis::GUESS.divide(&[0.0, 1.0], &[1.0], rungs),
            legs: vec![Leg::Unstarted; rungs],
            rejections: vec![0.0; rungs - 1],
            sweeps: 0.0,
            round_trips: 0.0,
            reference_ratios: Vec::new(),
        }
    }

    /// How many replicas there must be.
    pub fn rungs(&self) -> usize {
        self.betas.len()
    }

    /// They rise from zero to one.
    pub fn betas(&self) -> &[f64] {
        &self.betas
    }

    /// Explores every rung, and then offers swaps to the even pairs or the odd, in turn.
    /// Call it at every sweep.
    pub fn sweep(
        &mut self,
        rng: &mut Generator,
        replicas: &mut impl Replicas,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        for (rung, &beta) in self.betas.iter().enumerate() {
            replicas.explore(rng, rung, beta, sweep)?;
        }
        let ratios: Vec<f64> = (0..self.rungs()).map(|k| replicas.log_ratio(k)).collect();
        for rung in 0..self.rungs() - 1 {
            let gap = self.betas[rung + 1] - self.betas[rung];
            let log_chance = gap * (ratios[rung] - ratios[rung + 1]);
            let chance = match log_chance.is_nan() {
                true => 0.0,
                false => log_chance.min(0.0).exp(),
            };
            self.rejections[rung] += 1.0 - chance;
            if rung as u64 % 2 == sweep.index % 2 && uniform(rng) < chance {
                replicas.exchange(rung);
                self.legs.swap(rung, rung + 1);
            }
        }
        self.sweeps += 1.0;
        self.count_round_trip();
        if sweep.is_warmup() {
            self.learn(replicas, ratios[0], sweep);
        }
        Ok(())
    }

    fn count_round_trip(&mut self) {
        if std::mem::replace(&mut self.legs[0], Leg::Outward) == Leg::Homeward {
            self.round_trips += 1.0;
        }
        if let Some(leg @ Leg::Outward) = self.legs.last_mut() {
            *leg = Leg::Homeward;
        }
    }

    fn learn(&mut self, replicas: &mut impl Replicas, reference_ratio: f64, sweep: Sweep) {
        if reference_ratio.is_finite() && self.reference_ratios.len() < SETTINGS.ladder.kept_ratios
        {
            self.reference_ratios.push(reference_ratio);
        }
        if ends_round(sweep) {
            replicas.regroup(&self.move_rungs());
        } else if sweep.index + 1 < sweep.warmup {
            return;
        }
        self.rejections = vec![0.0; self.rungs() - 1];
        self.legs = vec![Leg::Unstarted; self.rungs()];
        self.reference_ratios.clear();
        (self.sweeps, self.round_trips) = (0.0, 0.0);
    }

    /// Evens out the rejections, and returns the old rung that is nearest to each new one.
    fn move_rungs(&mut self) -> Vec<usize> {
        let axis = Axis::of(&mut self.reference_ratios);
        let rates = self.rejections.iter().map(|sum| sum / self.sweeps);
        let heights: Vec<f64> = rates.map(height).collect();
        let rungs = rungs_for(heights.iter().sum(), self.most_rungs);
        let betas = axis.divide(&self.betas, &heights, rungs);
        let top = self.rungs() - 1;
        let nearest = |&beta: &f64| {
            let distance = |old: usize| (axis.place(self.betas[old]) - axis.place(beta)).abs();
            let nearest = (1..top).min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
            nearest.unwrap_or(1)
        };
        let mut sources: Vec<usize> = betas.iter().map(nearest).collect();
        (sources[0], sources[rungs - 1]) = (0, top);
        self.betas = betas;
        sources
    }

    pub fn statistics(&self) -> Statistics {
        let rates = self.rejections.iter().map(|sum| sum / self.sweeps);
        Statistics {
            swap_rates: rates.clone().map(|rate| 1.0 - rate).collect(),
            barrier: rates.sum(),
            round_trips: self.round_trips as u64,
        }
    }

    /// Adds `betas`, `swap_rates`, `barrier` and `round_trips`.
    pub fn report(&self, prefix: &str, figures: &mut Snapshot) {
        let statistics = self.statistics();
        figures.put(format!("{prefix}betas"), self.betas());
        figures.put(format!("{prefix}swap_rates"), statistics.swap_rates);
        figures.put(format!("{prefix}barrier"), [statistics.barrier]);
        figures.put(format!("{prefix}round_trips"), [self.round_trips]);
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        let mut put = |name: &str, values: &[f64]| snapshot.put(format!("{prefix}{name}"), values);
        let legs: Vec<f64> = self.legs.iter().map(|&leg| f64::from(leg as u8)).collect();
        put("betas", &self.betas);
        put("legs", &legs);
        put("rejections", &self.rejections);
        put("counts", &[self.sweeps, self.round_trips]);
        put("reference_ratios", &self.reference_ratios);
    }

    /// Takes up what [`Ladder::save`] stored, which may change the number of rungs.
    /// After an error the ladder is as it was.
    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let get = |name: &str, is_sound: &dyn Fn(&[f64]) -> bool| {
            saved(snapshot, &format!("{prefix}{name}"), is_sound)
        };
        let betas = get("betas", &|betas| {
            (SETTINGS.ladder.fewest_rungs..=self.most_rungs).contains(&betas.len())
                && matches!(betas, [0.0, .., 1.0])
                && betas.is_sorted()
        })?;
        let counts = |length: usize| {
            move |values: &[f64]| values.len() == length && values.iter().all(|&n| n >= 0.0)
        };
        let leg = |&code: &f64| match code {
            1.0 => Leg::Outward,
            2.0 => Leg::Homeward,
            _ => Leg::Unstarted,
        };
        let totals = get("counts", &counts(2))?;
        *self = Self {
            most_rungs: self.most_rungs,
            betas: betas.to_vec(),
            legs: get("legs", &counts(betas.len()))?.iter().map(leg).collect(),
            rejections: get("rejections", &counts(betas.len() - 1))?.to_vec(),
            sweeps: totals[0],
            round_trips: totals[1],
            reference_ratios: get("reference_ratios", &|_| true)?.to_vec(),
        };
        Ok(())
    }
}
