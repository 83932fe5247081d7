//! Jumps between modes, the aligned target, and the call for a ladder.

use super::super::{Jumps, Mode};
use super::*;

fn assert_jumps_suffice(mut target: Mixture, smooth: bool, candidates: &[Vec<f64>]) {
    let start = target.parts[0].1.clone();
    let found = explore(&mut seeded(1), &mut target, smooth, &start, candidates);
    assert_eq!(found.modes.len(), target.parts.len());
    let mut run = Run::new(&mut target, found, smooth, Temper::IfNeeded);
    let draws = run.draws(&mut target, 4000);
    // Independent draws would have an error of up to 0.008.
    assert_follows(&target, &draws, 0.013);
    assert!(run.crossing.tempering().is_none() && !run.crossing.is_stuck());
    let traffic = run.crossing.jumps().traffic();
    assert_eq!(traffic.iter().map(|to| to.visits).sum::<f64>(), 4000.0);
    assert!(traffic.iter().all(|to| to.accepted > 0.5 * to.attempts));
}

#[test]
fn weighs_modes_thousands_of_deviations_apart_on_any_scale() {
    for unit in [1e-6, 1.0, 1e6] {
        let target = Mixture::new(&[
            (0.1, &[0.0], unit),
            (0.6, &[3000.0 * unit], 0.2 * unit),
            (0.3, &[-40.0 * unit], 3.0 * unit),
        ]);
        assert_jumps_suffice(target, false, &[]);
    }
}

#[test]
fn weighs_modes_of_very_unequal_width_in_many_dimensions() {
    for (size, smooth) in [
        (2, false),
        (10, false),
        (10, true),
        (30, true),
        (1000, true),
    ] {
        let far: Vec<f64> = (0..size).map(|j| 40.0 * (1.0 + j as f64).sin()).collect();
        let target = Mixture::new(&[(0.3, &vec![0.0; size], 0.01), (0.7, &far, 2.0)]);
        let candidates = scatter(&mut seeded(2), &vec![(0.0, 30.0); size]);
        assert_jumps_suffice(target, smooth, &candidates);
    }
}

#[test]
fn scouts_find_modes_without_candidates() {
    let far = [30.0, -10.0, 0.0, 25.0, -40.0, 5.0, 15.0, -20.0];
    for smooth in [false, true] {
        let target = Mixture::new(&[(0.3, &[0.0; 8], 0.3), (0.7, &far, 1.0)]);
        assert_jumps_suffice(target, smooth, &[]);
    }
    let target = Mixture::new(&[(0.5, &[0.0; 3], 1.0), (0.5, &[900.0, -400.0, 200.0], 0.5)]);
    assert_jumps_suffice(target, false, &[]);
}

#[test]
fn crosses_between_modes_with_opposite_correlations() {
    // Autoregressions of 20 terms, about zero and about five.
    let series = |x: &[f64], mean: f64, slope: f64| {
        let shocks = x.windows(2).map(|x| x[1] - mean - slope * (x[0] - mean));
        -0.5 * shocks
            .chain([x[0] - mean])
            .map(|shock| (shock / 0.1).powi(2))
            .sum::<f64>()
    };
    let target = &mut Density(|x: &[f64]| {
        distributions::special::log_add_exp(series(x, 0.0, 0.9), series(x, 5.0, -0.9) + 3_f64.ln())
    });
    for smooth in [false, true] {
        let candidates = scatter(&mut seeded(2), &[(0.0, 10.0); 20]);
        let found = explore(&mut seeded(1), target, smooth, &[5.0; 20], &candidates);
        let draws = Run::new(target, found, smooth, Temper::Never).draws(target, 2000);
        assert_mean(draws.iter().map(|x| f64::from(x[0] < 2.5)), 0.25, 0.015);
    }
}

fn poor_fits() -> Vec<Mode> {
    let numbers = [
        [0.0, 1.0, 0.3, 0.0, 0.4, 0.9, 1.0, 0.6, 0.0, 0.8],
        [-1.0, 1.0, 7.0, 3.0, 1.5, 1.0, 1.0, -0.5, 0.0, 0.7],
        [-2.0, 1.0, 8.5, 2.0, 0.5, 0.7, 1.0, 0.0, 0.0, 1.0],
    ];
    Vec::from(numbers.map(|numbers| Mode::from_numbers(&numbers, 2).unwrap()))
}

fn pair() -> Mixture {
    Mixture::new(&[(0.3, &[0.0, 0.0], 0.5), (0.7, &[8.0, 3.0], 1.0)])
}

#[test]
fn exact_draws_stay_exact_between_modes_that_fit_badly() {
    let (rng, target, mut jumps) = (&mut seeded(1), &mut pair(), Jumps::new(poor_fits()));
    let (mut draws, mut crossings, warmup) = (Vec::new(), 0, 0);
    let mut kernel = BlockKernel::new(Shape {
        fixed: false,
        ..shape(2, false)
    });
    for sweep in (0..40_000).map(|index| Sweep { index, warmup }) {
        let mut x = target.draw(rng);
        let first = target.locate(&x).0;
        jumps.update(rng, &mut x, target, sweep).unwrap();
        (jumps.within(rng, &mut x, target, |rng, y, aligned| {
            kernel.update(rng, y, aligned, sweep)
        }))
        .unwrap();
        crossings += usize::from(target.locate(&x).0 != first);
        draws.push(x);
    }
    assert!(crossings > 4000);
    assert_follows(target, &draws, 0.004);
    let far = draws.iter().filter(|x| x[0] > 4.0);
    assert_mean(far.map(|x| x[0] - x[1]), 5.0, 0.012);
}

#[test]
fn the_aligned_target_has_the_gradient_of_its_density() {
    let (rng, target, jumps) = (&mut seeded(1), &mut pair(), Jumps::new(poor_fits()));
    for _ in 0..50 {
        let mut x = target.draw(rng);
        let check = jumps.within(rng, &mut x, target, |_, y, aligned| {
            let mut gradient = [0.0; 2];
            let density = aligned.log_density_and_gradient(y, &mut gradient)?;
            assert!((density - aligned.log_density(y)?).abs() < 1e-12);
            for (j, slope) in gradient.iter().enumerate() {
                let mut at = |step: f64| {
                    let mut y = y.to_vec();
                    y[j] += step;
                    aligned.log_density(&y).unwrap()
                };
                assert!((slope - (at(1e-6) - at(-1e-6)) / 2e-6).abs() < 1e-5);
            }
            Ok(())
        });
        check.unwrap();
    }
}

#[test]
fn one_mode_costs_no_evaluation() {
    let (target, modes) = (&mut pair(), poor_fits()[..1].to_vec());
    let mut crossing = Crossing::new(shape(2, true), Temper::IfNeeded, vec![1.0; 2], modes);
    for sweep in (0..20).map(|index| Sweep { index, warmup: 10 }) {
        assert!(
            !crossing
                .update(&mut seeded(1), &mut [0.0; 2], target, sweep)
                .unwrap()
        );
    }
    assert_eq!(target.evaluations, 0);
}

#[test]
fn a_ladder_steps_in_where_jumps_fail() {
    // No ellipse fits a thin ring. This one has 0.4 of the mass.
    let target = &mut Density(|x: &[f64]| {
        let ring = -0.5 * ((x[0].hypot(x[1]) - 3.0) / 0.003).powi(2);
        let ring = ring - (6.0 * std::f64::consts::PI * 0.003 * std::f64::consts::TAU.sqrt()).ln();
        let hill = -0.5 * ((x[0] - 14.0).powi(2) + x[1].powi(2)) - std::f64::consts::TAU.ln();
        distributions::special::log_add_exp(0.4_f64.ln() + ring, 0.6_f64.ln() + hill)
    });
    let mode =
        |x, sd| Mode::from_numbers(&[0.0, 1.0, x, 0.0, sd, sd, 1.0, 0.0, 0.0, 1.0], 2).unwrap();
    let found = Found {
        modes: vec![mode(14.0, 1.0), mode(0.0, 2.0)],
        ..Found::default()
    };
    let mut alone = Run::new(target, found.clone(), false, Temper::Never);
    alone.draws(target, 2000);
    assert!(alone.crossing.is_stuck());
    let mut run = Run::new(target, found, false, Temper::IfNeeded);
    let draws = run.draws(target, 30_000);
    assert!(run.crossing.tempering().is_some() && !run.crossing.is_stuck());
    assert_mean(draws.iter().map(|x| f64::from(x[0] < 5.0)), 0.4, 0.03);
}
