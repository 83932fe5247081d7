//! Targets with exact draws, and the test that a kernel leaves them invariant.

use super::{Bounds, Position};
use crate::{Failure, Generator, Sweep, Target};
use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

pub const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

pub struct Case {
    pub log_density: fn(f64) -> f64,
    pub draw: fn(&mut Generator) -> f64,
    pub cdf: fn(f64) -> f64,
    pub bounds: (f64, f64),
}

impl Case {
    pub fn open_bounds(&self) -> Vec<Bounds> {
        let (lower, upper) = self.bounds;
        vec![Bounds { lower, upper }]
    }
}

pub const SAMPLING: Sweep = Sweep {
    index: 0,
    warmup: 0,
};

pub struct Density<F>(pub F);

impl<F: FnMut(&[f64]) -> f64> Target for Density<F> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        Ok(self.0(x))
    }
}

const GAMMA: Case = Case {
    log_density: |x| x.ln() - x,
    draw: |rng| rng.sample::<f64, _>(Exp1) + rng.sample::<f64, _>(Exp1),
    cdf: |x| 1.0 - (1.0 + x) * (-x).exp(),
    bounds: (0.0, f64::INFINITY),
};

const RAMP: Case = Case {
    log_density: |x| (x - 1.0).ln(),
    draw: |rng| 1.0 + 2.0 * rng.random::<f64>().sqrt(),
    cdf: |x| (x - 1.0).powi(2) / 4.0,
    bounds: (1.0, 3.0),
};

/// Half the mass on (0, 0.5) and half on (2, 6).
const TWO_MODES: Case = Case {
    log_density: |x| match x {
        0.0..0.5 => 0.0,
        2.0..6.0 => 0.125_f64.ln(),
        _ => f64::NEG_INFINITY,
    },
    draw: |rng| match rng.random::<f64>() {
        u @ ..0.5 => u,
        u => 8.0 * u - 2.0,
    },
    cdf: |x| x.clamp(0.0, 0.5) + (x - 2.0).clamp(0.0, 4.0) / 8.0,
    bounds: UNBOUNDED,
};

pub const CASES: [&Case; 3] = [&GAMMA, &RAMP, &TWO_MODES];

pub fn generator() -> Generator {
    Generator::seed_from_u64(1)
}

/// Holds a binomial count within 4.5 standard errors of its mean.
pub fn assert_frequency(count: usize, trials: usize, probability: f64) {
    let mean = trials as f64 * probability;
    let error = (mean * (1.0 - probability)).sqrt();
    assert!(
        (count as f64 - mean).abs() <= 4.5 * error,
        "{count} of {trials} at probability {probability}"
    );
}

/// Independent exact draws, each updated three times, must still fill the deciles evenly.
pub fn assert_invariant(case: &Case, mut update: impl FnMut(&mut Generator, f64) -> f64) {
    const TRIALS: usize = 20_000;
    let rng = &mut generator();
    let (mut deciles, mut moved) = ([0; 10], 0);
    for _ in 0..TRIALS {
        let start = (case.draw)(rng);
        let end = (0..3).fold(start, |x, _| update(rng, x));
        deciles[(((case.cdf)(end) * 10.0) as usize).min(9)] += 1;
        moved += usize::from(end != start);
    }
    assert!(moved > TRIALS / 5, "the kernel hardly moves");
    let mut below = 0;
    for (decile, count) in deciles[..9].iter().enumerate() {
        below += count;
        assert_frequency(below, TRIALS, (decile + 1) as f64 / 10.0);
    }
}

type Boxed = Density<Box<dyn Fn(&[f64]) -> f64>>;

/// As [`assert_invariant`], for an update that moves a [`Position`].
pub fn assert_update_invariant<R>(
    case: &Case,
    mut update: impl FnMut(&mut Generator, &mut Position<Boxed>) -> Result<R, Failure>,
) {
    let log_density = case.log_density;
    let mut target: Boxed = Density(Box::new(move |x| log_density(x[0])));
    assert_invariant(case, |rng, x| {
        let mut at = Position {
            target: &mut target,
            x: &mut [x],
            log_density: log_density(x),
        };
        update(rng, &mut at).unwrap();
        assert_eq!(at.log_density, log_density(at.x[0]));
        at.x[0]
    });
}
