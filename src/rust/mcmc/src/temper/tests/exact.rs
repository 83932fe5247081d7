//! The weights and moments of targets with several modes.

use super::super::peak::{Peak, jump};
use super::super::rungs::Replica;
use super::super::Unbounded;
use super::*;

const WARMUP: u64 = 500;

fn assert_samples(mut target: Mixture, mut run: Run, draws: u64) {
    let mut places = Vec::new();
    for index in 0..WARMUP + draws {
        run.sweep(&mut target, index, WARMUP).unwrap();
        places.extend((index >= WARMUP).then(|| target.locate(&run.x)));
    }
    let statistics = run.tempering.ladder().statistics();
    let (rungs, evaluations) = (run.tempering.ladder().rungs(), target.evaluations);
    println!("{rungs} rungs, {evaluations} evaluations, {statistics:.2?}");
    for (k, part) in target.parts.iter().enumerate() {
        assert_mean(places.iter().map(|p| f64::from(p.0 == k)), part.0, 0.03);
    }
    assert_mean(places.iter().map(|place| place.1), 1.0, 0.05);
    assert!(statistics.round_trips >= 10);
}

#[test]
fn swaps_alone_weigh_modes_under_a_given_reference() {
    for smooth in [false, true] {
        let target = Mixture::new(&[(0.2, &[-20.0, 5.0], 0.7), (0.8, &[20.0, -5.0], 1.0)]);
        let reference = Reference::new(vec![0.0; 2], vec![20.0; 2]);
        let run = Run::new(&[-20.0, 5.0], smooth, Some(reference));
        assert_samples(target, run, 10_000);
    }
}

#[test]
fn finds_modes_thousands_of_deviations_away_on_any_scale() {
    for unit in [1e-6, 1.0, 1e6] {
        let target = Mixture::new(&[
            (0.1, &[0.0], unit),
            (0.6, &[3000.0 * unit], 0.2 * unit),
            (0.3, &[-40.0 * unit], 3.0 * unit),
        ]);
        assert_samples(target, Run::new(&[0.0], false, None), 4000);
    }
}

#[test]
fn weighs_unequal_widths_in_eight_dimensions() {
    let far = [30.0, -10.0, 0.0, 25.0, -40.0, 5.0, 15.0, -20.0];
    for smooth in [false, true] {
        let target = Mixture::new(&[(0.3, &[0.0; 8], 0.3), (0.7, &far, 1.0)]);
        assert_samples(target, Run::new(&[0.0; 8], smooth, None), 3000);
    }
}

#[test]
fn finds_a_narrower_mode_in_three_dimensions() {
    let target = Mixture::new(&[(0.5, &[0.0; 3], 1.0), (0.5, &[900.0, -400.0, 200.0], 0.5)]);
    assert_samples(target, Run::new(&[0.0; 3], false, None), 3000);
}

struct Density(fn(&[f64]) -> f64);

impl Target for Density {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        Ok(self.0(x))
    }
}

/// The first coordinate must fall below each point with its probability.
#[track_caller]
fn assert_cdf(mut target: Density, bounds: &[Bounds], start: &[f64], cdf: &[(f64, f64)]) {
    let rng = &mut Generator::seed_from_u64(1);
    let mut tempered = Unbounded::new(bounds.to_vec(), &[start]);
    let (mut slice, mut x, mut draws) = (slice(bounds.to_vec()), start.to_vec(), Vec::new());
    let warmup = WARMUP;
    for sweep in (0..warmup + 8000).map(|index| Sweep { index, warmup }) {
        slide(&mut slice, rng, &mut x, &mut target, sweep);
        tempered.update(rng, &mut x, &mut target, sweep).unwrap();
        draws.extend((!sweep.is_warmup()).then_some(x[0]));
    }
    println!("{:.2?}", tempered.tempering.ladder().statistics());
    for &(point, chance) in cdf {
        assert_mean(draws.iter().map(|&x| f64::from(x < point)), chance, 0.02);
    }
}

#[test]
fn bears_tails_whose_powers_are_improper() {
    let target = Density(|x| {
        let cauchy = |centre: f64| 1.0 / (1.0 + (x[0] - centre).powi(2));
        (0.25 * cauchy(0.0) + 0.75 * cauchy(500.0)).ln()
    });
    let below = |x: f64| 0.5 + x.atan() / std::f64::consts::PI;
    let cdf = [-3.0, 1.0, 250.0, 501.0, 520.0];
    let cdf = cdf.map(|x| (x, 0.25 * below(x) + 0.75 * below(x - 500.0)));
    assert_cdf(target, &[LINE], &[0.0], &cdf);
}

#[test]
fn crosses_gaps_in_the_support_within_any_bounds() {
    let (open, ends) = (f64::INFINITY, [0.0, 40.0]);
    for lower in [-open, ends[0]] {
        for upper in [ends[1], open] {
            let target = Density(|x| match x[0] {
                1.0..2.0 => 0.0,
                20.0..26.0 => 0.5_f64.ln(),
                _ => f64::NEG_INFINITY,
            });
            let cdf = [(1.5, 0.125), (10.0, 0.25), (24.0, 0.75)];
            assert_cdf(target, &[Bounds { lower, upper }], &[1.5], &cdf);
        }
    }
}

#[test]
fn bears_a_support_that_the_reference_seldom_meets() {
    // The least of five ordered exponential values has rate five.
    let target = Density(|x| match x[0] > 0.0 && x.is_sorted() {
        true => -x.iter().sum::<f64>(),
        false => f64::NEG_INFINITY,
    });
    let cdf = [0.05_f64, 0.2, 0.5].map(|x| (x, 1.0 - (-5.0 * x).exp()));
    assert_cdf(target, &[LINE; 5], &[1.0, 2.0, 3.0, 4.0, 5.0], &cdf);
}

#[test]
fn jumps_keep_exact_draws_exact_between_peaks_that_fit_badly() {
    let rng = &mut Generator::seed_from_u64(1);
    let mut target = Mixture::new(&[(0.3, &[0.0, 0.0], 0.5), (0.7, &[8.0, 3.0], 1.0)]);
    let numbers = [
        [0.0, 0.3, 0.0, 0.4, 0.9, 1.0, 0.6, 0.0, 0.8],
        [-1.0, 7.0, 3.0, 1.5, 1.0, 1.0, -0.5, 0.0, 0.7],
        [-9.0, 8.5, 2.0, 0.5, 0.7, 1.0, 0.0, 0.0, 1.0],
    ];
    let peaks = numbers.map(|numbers| Peak::from_numbers(&numbers, 2).unwrap());
    let (mut places, mut crossings) = (Vec::new(), 0);
    for _ in 0..40_000 {
        let x = target.draw(rng);
        let (first, log_target) = (target.locate(&x).0, target.log_density(&x).unwrap());
        let mut replica = Replica { x, log_target };
        (0..3).for_each(|_| jump(rng, &peaks, &mut replica, &mut target).unwrap());
        places.push(target.locate(&replica.x));
        crossings += usize::from(target.locate(&replica.x).0 != first);
    }
    assert!(crossings > 4000);
    assert_mean(places.iter().map(|p| f64::from(p.0 == 0)), 0.3, 0.004);
    assert_mean(places.iter().map(|place| place.1), 1.0, 0.01);
}

#[test]
fn exact_draws_on_every_rung_stay_exact() {
    let rng = &mut Generator::seed_from_u64(1);
    let mut target = Mixture::new(&[(0.3, &[-5.0], 0.5), (0.7, &[5.0], 1.0)]);
    let reference = Reference::new(vec![1.0], vec![4.0]);
    let fresh = Tempering::new(shape(1, false), reference.clone());
    let mut snapshot = crate::Snapshot::default();
    fresh.save("", &mut snapshot);
    let (mut places, mut changes) = (Vec::new(), 0);
    for _ in 0..4000 {
        // Rejection from the reference, since the log ratio stays below two.
        let (mut replicas, mut x) = (Vec::new(), vec![0.0]);
        for beta in fresh.ladder().betas() {
            loop {
                reference.draw(rng, &mut x);
                let log_target = target.log_density(&x).unwrap();
                let excess = log_target - reference.log_density(&x) - 2.0;
                assert!(excess < 0.0);
                if uniform(rng).ln() < beta * excess {
                    break replicas.extend([log_target, x[0]]);
                }
            }
        }
        snapshot.put("replicas", replicas);
        let (mut tempering, warmup) = (fresh.clone(), 0);
        tempering.restore("", &snapshot).unwrap();
        for sweep in (0..6).map(|index| Sweep { index, warmup }) {
            changes += usize::from(tempering.update(rng, &mut x, &mut target, sweep).unwrap());
        }
        places.push(target.locate(&x));
    }
    assert!(changes > 4000);
    assert_mean(places.iter().map(|p| f64::from(p.0 == 0)), 0.3, 0.012);
    assert_mean(places.iter().map(|place| place.1), 1.0, 0.04);
}

#[test]
fn the_reference_has_the_gradient_of_its_density() {
    let reference = Reference::new(vec![1.0, -3.0], vec![0.5, 20.0]);
    let mut gradient = [1.0, 1.0];
    reference.add_gradient(&[2.0, 9.0], 0.5, &mut gradient);
    for (j, slope) in gradient.iter().enumerate() {
        let at = |step: f64| {
            let mut x = [2.0, 9.0];
            x[j] += step;
            reference.log_density(&x)
        };
        assert!((slope - 1.0 - 0.5 * (at(1e-5) - at(-1e-5)) / 2e-5).abs() < 1e-8);
    }
}
