//! The ladder on continuous targets, alone and within bounds.

use super::super::Unbounded;
use super::*;
use crate::kernels::{Bounds, Growth, Slice};

const LINE: Bounds = Bounds {
    lower: f64::NEG_INFINITY,
    upper: f64::INFINITY,
};

#[test]
fn swaps_alone_weigh_modes_under_a_given_reference() {
    for smooth in [false, true] {
        let target = &mut Mixture::new(&[(0.2, &[-20.0, 5.0], 0.7), (0.8, &[20.0, -5.0], 1.0)]);
        let reference = Reference::new(vec![0.0; 2], vec![20.0; 2]);
        let mut tempering = Tempering::new(shape(2, smooth), reference, 0);
        let (rng, mut x, mut draws, warmup) =
            (&mut seeded(1), vec![-20.0, 5.0], Vec::new(), WARMUP);
        for sweep in (0..warmup + 10_000).map(|index| Sweep { index, warmup }) {
            tempering.update(rng, &mut x, target, sweep).unwrap();
            draws.extend((!sweep.is_warmup()).then(|| x.clone()));
        }
        assert_follows(target, &draws, 0.03);
        assert!(tempering.ladder().statistics().round_trips >= 10);
    }
}

/// The first coordinate must fall below each point with its probability.
#[track_caller]
fn assert_cdf(mut target: impl Target, bounds: &[Bounds], start: &[f64], cdf: &[(f64, f64)]) {
    let (rng, target, warmup) = (&mut seeded(1), &mut target, WARMUP);
    let mut tempered = Unbounded::new(bounds.to_vec(), &[start]);
    let (growth, widths) = (
        Growth::SteppingOut { max_widths: 20 },
        vec![1.0; start.len()],
    );
    let mut slice = Slice::new(growth, bounds.to_vec(), &widths, true);
    let (mut x, mut draws) = (start.to_vec(), Vec::new());
    for sweep in (0..warmup + 8000).map(|index| Sweep { index, warmup }) {
        (tempered.within(rng, &mut x, target, |rng, at| slice.update(rng, at, sweep))).unwrap();
        tempered.update(rng, &mut x, target, sweep).unwrap();
        draws.extend((!sweep.is_warmup()).then_some(x[0]));
    }
    for &(point, chance) in cdf {
        assert_mean(draws.iter().map(|&x| f64::from(x < point)), chance, 0.02);
    }
}

#[test]
fn bears_tails_whose_powers_are_improper() {
    let target = Density(|x: &[f64]| {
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
            let target = Density(|x: &[f64]| match x[0] {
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
    let target = Density(|x: &[f64]| match x[0] > 0.0 && x.is_sorted() {
        true => -x.iter().sum::<f64>(),
        false => f64::NEG_INFINITY,
    });
    let cdf = [0.05_f64, 0.2, 0.5].map(|x| (x, 1.0 - (-5.0 * x).exp()));
    assert_cdf(target, &[LINE; 5], &[1.0, 2.0, 3.0, 4.0, 5.0], &cdf);
}

#[test]
fn exact_draws_on_every_rung_stay_exact() {
    let rng = &mut Generator::seed_from_u64(1);
    let mut target = Mixture::new(&[(0.3, &[-5.0], 0.5), (0.7, &[5.0], 1.0)]);
    let reference = Reference::new(vec![1.0], vec![4.0]);
    let fresh = Tempering::new(shape(1, false), reference.clone(), 0);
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
        let mut tempering = Tempering::restored(shape(1, false), "", &snapshot).unwrap();
        let warmup = 0;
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
