//! Weighs tops by importance sampling, and fits again those whose mass lies elsewhere.
//!
//! An importance estimate exceeds the truth `k` times over with chance below `1 / k`, however poor
//! the fit. So a spike cannot win by its height. A poor fit may fall far short, though, as at the
//! neck of a funnel, and there a short chain goes to see where the mass is.

use super::ground::Ground;
use super::survey::Top;
use crate::block::BlockKernel;
use crate::temper::Mode;
use crate::temper::settings::SETTINGS;
use crate::{Failure, Generator, Sweep, Target};
use distributions::special::log_sum_exp;

/// A mode with draws from its fit.
struct Sample {
    mode: Mode,
    /// The log density at its centre.
    height: f64,
    /// Each with the target's log density.
    draws: Vec<(Vec<f64>, f64)>,
    is_settled: bool,
}

impl Sample {
    fn new(rng: &mut Generator, ground: &mut Ground, mut mode: Mode) -> Result<Self, Failure> {
        let (mut draws, mut weights) = (Vec::new(), Vec::new());
        for _ in 0..SETTINGS.weighing.draws {
            let x = mode.draw(rng);
            let log_target = ground.log_density(&x)?;
            weights.push(log_target - mode.log_density(&x));
            draws.push((x, log_target));
        }
        estimate(&mut mode, &weights);
        Ok(Self {
            height: ground.log_density(&mode.centre)?,
            mode,
            draws,
            is_settled: false,
        })
    }
}

/// Sets a mode's mass and efficiency from log weights.
fn estimate(mode: &mut Mode, weights: &[f64]) {
    let weights: Vec<f64> = weights.iter().map(|w| w.max(f64::NEG_INFINITY)).collect();
    let (total, count) = (log_sum_exp(&weights), weights.len() as f64);
    let squares: f64 = weights.iter().map(|w| (2.0 * (w - total)).exp()).sum();
    mode.log_mass = total - count.ln();
    mode.efficiency = (1.0 / (count * squares)).max(0.0);
}

/// The modes that have any weight, heaviest first, and whether the budget sufficed.
/// `tops` are in the order of their first estimates.
pub fn weigh(
    rng: &mut Generator,
    ground: &mut Ground,
    tops: Vec<Top>,
) -> Result<(Vec<Mode>, bool), Failure> {
    let (mut samples, mut unweighed) = (Vec::new(), Vec::new());
    for Top { mode, height, .. } in tops {
        if has_hope(&samples, mode.log_mass, height) {
            match ground.attempt(f64::INFINITY, |g| Sample::new(rng, g, mode.clone()))? {
                Some(sample) => samples.push(sample),
                None => unweighed.push(mode),
            }
        }
    }
    let is_complete = settle_poor_fits(rng, ground, &mut samples)? && unweighed.is_empty();
    let mut modes = share(samples);
    let ceiling = modes.first().map_or(f64::INFINITY, |mode| mode.log_mass);
    for mut mode in unweighed {
        mode.log_mass = mode.log_mass.min(ceiling);
        modes.push(mode);
    }
    prune(&mut modes, |mode| mode);
    Ok((modes, is_complete))
}

/// The only mode, with the efficiency that tells how like its fit it is.
pub fn weigh_alone(
    rng: &mut Generator,
    ground: &mut Ground,
    mut mode: Mode,
) -> Result<Vec<Mode>, Failure> {
    let sample = ground.attempt(f64::INFINITY, |ground| {
        Sample::new(rng, ground, mode.clone())
    })?;
    mode.efficiency = sample.map_or(0.0, |sample| sample.mode.efficiency);
    Ok(vec![mode])
}

/// A top that is higher than the heaviest mode may be the neck of a funnel, whatever its estimate.
fn has_hope(samples: &[Sample], log_mass: f64, height: f64) -> bool {
    let best = (samples.iter()).max_by(|a, b| a.mode.log_mass.total_cmp(&b.mode.log_mass));
    best.is_none_or(|best| {
        log_mass > best.mode.log_mass - SETTINGS.weighing.hopeless || height > best.height
    })
}

/// Tells whether the budget sufficed.
fn settle_poor_fits(
    rng: &mut Generator,
    ground: &mut Ground,
    samples: &mut Vec<Sample>,
) -> Result<bool, Failure> {
    let settings = &SETTINGS.weighing;
    samples.sort_by(|a, b| b.mode.log_mass.total_cmp(&a.mode.log_mass));
    let mut settlings = 0;
    for k in 0..samples.len() {
        let Sample { mode, height, .. } = &samples[k];
        if mode.efficiency >= settings.poor_efficiency || !has_hope(samples, mode.log_mass, *height)
        {
            continue;
        }
        let is_known = (samples.iter()).any(|s| s.is_settled && s.mode.covers(&mode.centre));
        if is_known || settlings == settings.most_settlings {
            continue;
        }
        settlings += 1;
        match ground.attempt(f64::INFINITY, |ground| settle(rng, ground, mode))? {
            Some(sample) => samples.extend(sample),
            None => return Ok(false),
        }
    }
    Ok(true)
}

/// The fit to a short chain from a mode's centre.
fn settle(
    rng: &mut Generator,
    ground: &mut Ground,
    from: &Mode,
) -> Result<Option<Sample>, Failure> {
    let warmup = SETTINGS.weighing.settling_warmup;
    let (mut kernel, mut x) = (BlockKernel::new(ground.shape), from.centre.clone());
    let mut draws = Vec::new();
    for index in 0..warmup + SETTINGS.weighing.settling_draws {
        kernel.update(rng, &mut x, ground, Sweep { index, warmup })?;
        draws.extend((index >= warmup).then(|| x.clone()));
    }
    let Some(mode) = Mode::of_draws(&draws) else {
        return Ok(None);
    };
    let mut sample = Sample::new(rng, ground, mode)?;
    sample.is_settled = true;
    Ok(Some(sample))
}

/// Sorts by mass, and drops what has too little.
fn prune<T>(items: &mut Vec<T>, mode: fn(&T) -> &Mode) {
    items.retain(|item| mode(item).log_mass.is_finite());
    items.sort_by(|a, b| mode(b).log_mass.total_cmp(&mode(a).log_mass));
    let heaviest = items.first().map_or(0.0, |item| mode(item).log_mass);
    items.retain(|item| mode(item).log_mass >= heaviest - SETTINGS.weighing.negligible);
    items.truncate(SETTINGS.weighing.most_modes);
}

/// Keeps the best of the fits to one mode, and shares the mass among those that still overlap, by
/// the EM steps of Cappé et al. (2008), "Adaptive importance sampling in general mixture classes".
fn share(mut all: Vec<Sample>) -> Vec<Mode> {
    all.sort_by(|a, b| b.mode.efficiency.total_cmp(&a.mode.efficiency));
    let mut samples: Vec<Sample> = Vec::new();
    for sample in all {
        let new = &sample.mode;
        let stands_for = |old: &Sample| {
            let is_within = old.is_settled && new.efficiency < SETTINGS.weighing.poor_efficiency;
            old.mode.covers(&new.centre)
                && (is_within || new.covers(&old.mode.centre))
                && old.mode.log_mass > new.log_mass - 1.0
        };
        if !samples.iter().any(stands_for) {
            samples.push(sample);
        }
    }
    prune(&mut samples, |sample| &sample.mode);
    let mut modes: Vec<Mode> = samples.iter().map(|sample| sample.mode.clone()).collect();
    let fits_at = |x: &[f64]| -> Vec<f64> { modes.iter().map(|m| m.log_density(x)).collect() };
    let fits: Vec<Vec<Vec<f64>>> = (samples.iter())
        .map(|sample| sample.draws.iter().map(|draw| fits_at(&draw.0)).collect())
        .collect();
    for _ in 0..SETTINGS.weighing.sharing_rounds {
        let masses: Vec<f64> = modes.iter().map(|mode| mode.log_mass).collect();
        for (k, mode) in modes.iter_mut().enumerate() {
            let weight = |(draw, fits): (&(Vec<f64>, f64), &Vec<f64>)| {
                let terms: Vec<f64> = masses.iter().zip(fits).map(|(m, fit)| m + fit).collect();
                draw.1 + masses[k] - log_sum_exp(&terms)
            };
            let weights: Vec<f64> = samples[k].draws.iter().zip(&fits[k]).map(weight).collect();
            estimate(mode, &weights);
        }
    }
    prune(&mut modes, |mode| mode);
    modes
}
