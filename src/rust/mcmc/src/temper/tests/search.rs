//! The search's masses and its budget.

use super::*;
use distributions::special::log_add_exp;
use std::f64::consts::TAU;

fn normal(x: f64, mean: f64, sd: f64) -> f64 {
    -0.5 * ((x - mean) / sd).powi(2) - sd.ln() - 0.5 * TAU.ln()
}

/// The modes that are `inside` must have `share` of the mass on average over seeds, and always
/// enough for jumps to make up. `start` lets a test name a mode that is too narrow to find.
#[track_caller]
fn assert_share(
    density: impl Fn(&[f64]) -> f64,
    smooth: bool,
    start: &[f64],
    laws: &[(f64, f64)],
    inside: impl Fn(&[f64]) -> bool,
    share: std::ops::RangeInclusive<f64>,
) {
    let target = &mut Density(density);
    let mut mean = 0.0;
    for seed in 0..10 {
        let rng = &mut seeded(seed);
        let candidates = scatter(rng, laws);
        let found = explore(rng, target, smooth, start, &candidates);
        let mass = |mode: &super::super::Mode| (mode.log_mass - found.modes[0].log_mass).exp();
        let within: f64 = found
            .modes
            .iter()
            .filter(|m| inside(&m.centre))
            .map(mass)
            .sum();
        let within = within / found.modes.iter().map(mass).sum::<f64>();
        assert!(within > 0.02, "{within} at seed {seed}");
        mean += within / 10.0;
    }
    assert!(share.contains(&mean), "{mean}");
}

#[test]
fn a_plateau_outweighs_a_higher_peak() {
    let density = |x: &[f64]| {
        let plateau = -(x[0].abs() - 50.0).max(0.0) - 102_f64.ln() + normal(x[1], 0.0, 1.0);
        let peak = normal(x[0], 200.0, 0.1) + normal(x[1], 0.0, 0.1);
        log_add_exp(0.8_f64.ln() + plateau, 0.2_f64.ln() + peak)
    };
    for smooth in [false, true] {
        let laws = [(0.0, 200.0), (0.0, 3.0)];
        assert_share(
            density,
            smooth,
            &[200.0, 0.0],
            &laws,
            |x| x[0] < 150.0,
            0.75..=0.85,
        );
    }
}

#[test]
fn a_skewed_mode_gets_the_mass_of_its_tail() {
    // The log of a gamma with shape 0.05, of whose mass Laplace's estimate has half.
    let density = |x: &[f64]| {
        let skewed = 0.05 * x[0] - x[0].exp() - distributions::special::ln_gamma(0.05);
        log_add_exp(skewed, normal(x[0], 30.0, 1.0))
    };
    assert_share(
        density,
        true,
        &[0.0],
        &[(0.0, 30.0)],
        |x| x[0] < 15.0,
        0.44..=0.56,
    );
}

#[test]
fn a_funnel_is_weighed_by_its_mouth() {
    // Laplace's estimate at the neck has exp(-28) of the mass.
    let density = |x: &[f64]| {
        let effects: f64 = x[1..].iter().map(|&u| normal(u, 0.0, x[0].exp())).sum();
        let hill: f64 = x.iter().map(|&u| normal(u, 30.0, 0.1)).sum();
        log_add_exp(normal(x[0], 0.0, 1.5) + effects, hill)
    };
    assert_share(
        density,
        true,
        &[30.0; 6],
        &[(0.0, 20.0); 6],
        |x| x[0] < 15.0,
        0.25..=0.75,
    );
}

#[test]
fn an_unbounded_spike_of_no_mass_does_not_win() {
    // The spike's height grows without end as x[0] falls, and its mass is exp(-20).
    let density = |x: &[f64]| {
        let spike = 0.5 * x[0] - x[0].exp() + normal(x[1], 0.0, x[0].exp()) - 20.0;
        log_add_exp(
            spike.max(-1e300),
            normal(x[0], 3.0, 1.0) + normal(x[1], 40.0, 2.0),
        )
    };
    for smooth in [false, true] {
        let laws = [(0.0, 5.0), (0.0, 30.0)];
        assert_share(
            density,
            smooth,
            &[0.0; 2],
            &laws,
            |x| x[1] > 20.0,
            0.999..=1.001,
        );
    }
}

#[test]
fn keeps_within_any_budget_and_says_when_it_fell_short() {
    let candidates = scatter(&mut seeded(1), &[(0.0, 20.0); 3]);
    for evaluations in [0, 1, 30, 300, 1000, 3000, 100_000] {
        let target = &mut Mixture::new(&[(0.5, &[0.0; 3], 1.0), (0.5, &[20.0; 3], 0.5)]);
        let quest = Quest {
            exchanges: &[],
            starts: &[],
            candidates: &candidates,
            reach: &[f64::INFINITY; 3],
            patience: 30,
            budget: 3000.0 * evaluations as f64,
        };
        let found = super::super::search(&mut seeded(1), target, shape(3, false), &quest).unwrap();
        assert!(target.evaluations <= evaluations && found.spent <= quest.budget);
        assert!(found.is_complete || evaluations < 100_000);
        assert!(!found.is_complete || found.modes.len() == 2);
    }
}

/// A random walk, on which a climb needs about as many steps as there are coordinates.
struct Walk;

impl Target for Walk {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.log_density_and_gradient(x, &mut vec![0.0; x.len()])
    }
}

impl Differentiable for Walk {
    fn log_density_and_gradient(&mut self, x: &[f64], slopes: &mut [f64]) -> Result<f64, Failure> {
        let mut squares = x[0] * x[0];
        slopes[0] = -x[0];
        for j in 1..x.len() {
            slopes[j] = x[j - 1] - x[j];
            slopes[j - 1] -= slopes[j];
            squares += slopes[j] * slopes[j];
        }
        Ok(-0.5 * squares)
    }
}

#[test]
fn climbs_that_stop_short_on_one_ridge_make_one_mode() {
    let candidates = scatter(&mut seeded(1), &[(100.0, 1000.0); 1000]);
    let found = explore(&mut seeded(1), &mut Walk, true, &candidates[0], &candidates);
    assert!(found.tops == 1 && found.is_complete);
}

#[test]
fn one_mode_is_cheap_in_any_dimension() {
    for size in [1, 10, 2000] {
        let target = &mut Mixture::new(&[(1.0, &vec![5.0; size], 0.1)]);
        let candidates = scatter(&mut seeded(1), &vec![(0.0, 100.0); size]);
        let found = explore(&mut seeded(1), target, true, &vec![0.0; size], &candidates);
        // Screening takes 256, a scan of 32 coordinates about 3,300, and ten scouts 300.
        assert!(found.tops == 1 && found.is_complete && target.evaluations < 4500);
        let log_mass = 0.5 * size as f64 * TAU.ln();
        assert!((found.modes[0].log_mass - log_mass).abs() < 0.01);
    }
}
