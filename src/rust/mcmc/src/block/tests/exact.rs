//! Whole chains against exact probabilities, within 4.5 Monte Carlo standard errors.

use super::zoo::*;
use super::{Run, judge};
use distributions::draw::standard_normal;
use distributions::special::phi;

const DRAWS: u64 = 20_000;

fn assert_exact(name: &str, levels: &[Vec<f64>], least_efficiency: f64) {
    let (error, effective) = judge(levels);
    assert!(error < 4.5, "{name}: off by {error} standard errors");
    assert!(
        effective > least_efficiency * levels.len() as f64,
        "{name}: {effective} effective draws"
    );
}

fn check(mut case: Case, warmup: u64, least_efficiency: f64) -> Run {
    let mut run = Run::new(&case, warmup, 1);
    assert_exact(case.name, &run.levels(&mut case, DRAWS), least_efficiency);
    run
}

#[test]
fn heavy_tails_funnels_and_walls() {
    for case in [
        heavy_tailed(1, 1.0),
        heavy_tailed(5, 4.0),
        funnel(5, 0.5),
        walled(2),
        plateau(),
        walled(5),
    ] {
        check(case, 1000, 0.05);
    }
}

#[test]
fn moves_can_be_switched_off() {
    let mut rough = ridge(3, 0.999, 100.0);
    (rough.shape.smooth, rough.shape.independence) = (false, false);
    assert_eq!(check(rough, 1000, 0.2).kernel.method(), "slice");
    let mut hamiltonian = skewed(3, 2.0);
    hamiltonian.shape.independence = false;
    assert!(["NUTS", "split HMC"].contains(&check(hamiltonian, 1000, 0.1).kernel.method()));
}

#[test]
fn short_warm_ups_still_sample() {
    for warmup in [0, 1, 2, 20, 100] {
        check(skewed(2, 2.0), warmup, 0.03);
        check(skewed(12, 2.0), warmup, 0.01);
    }
}

#[test]
fn a_moving_conditional_keeps_the_joint_distribution() {
    // A standard normal mean, drawn exactly, and a block of unit normals around it.
    for (dimension, warmup) in [(1, 500), (5, 500), (12, 0)] {
        let mut case = case("moving", dimension, |_, _| 0.0, |_| Vec::new());
        case.shape.fixed = false;
        let mut run = Run::new(&case, warmup, 1);
        let precision = 1.0 + dimension as f64;
        let sweep = |index| {
            let mean = run.position.iter().sum::<f64>() / precision
                + standard_normal(&mut run.rng) / precision.sqrt();
            case.density = Box::new(move |x, gradient| {
                gradient
                    .iter_mut()
                    .zip(x)
                    .for_each(|(slope, x)| *slope = mean - x);
                gradient.iter().map(|slope| -0.5 * slope * slope).sum()
            });
            run.sweeps(&mut case, index..index + 1);
            vec![phi(mean), phi(run.position[0] - mean)]
        };
        let levels: Vec<_> = (0..warmup + DRAWS).map(sweep).collect();
        assert_exact("moving", &levels[warmup as usize..], 0.01);
    }
}
