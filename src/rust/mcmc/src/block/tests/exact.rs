//! Whole chains against exact probabilities, within 4.5 Monte Carlo standard errors.

use super::zoo::*;
use super::{Run, judge};
use crate::block::schedule::{Schedule, owners};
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
fn few_dimensions_take_about_one_evaluation_a_draw() {
    for mut case in [
        ridge(2, 0.9999, 1e3),
        ridge(8, 0.9999, 1e3),
        skewed(3, 1.0),
        funnel(2, 1.0),
        banana(),
        plateau(),
    ] {
        let mut run = Run::new(&case, 1000, 1);
        assert_exact(case.name, &run.levels(&mut case, DRAWS), 0.2);
        assert_eq!(
            run.kernel.main_move().name(),
            "independence Metropolis",
            "{}",
            case.name
        );
        assert!(
            case.work < 1.5 * DRAWS as f64,
            "{}: {} evaluations",
            case.name,
            case.work
        );
    }
}

#[test]
fn heavy_tails_funnels_and_walls() {
    for case in [
        heavy_tailed(1, 1.0),
        heavy_tailed(5, 4.0),
        funnel(5, 0.5),
        walled(2),
        walled(5),
    ] {
        check(case, 1000, 0.05);
    }
}

#[test]
fn many_dimensions() {
    for case in [
        skewed(30, 5.0),
        ridge(100, 0.5, 100.0),
        whitened(20, 0.05),
        whitened(200, 0.1),
    ] {
        check(case, 1000, 0.1);
    }
}

#[test]
fn each_move_is_exact_without_the_others() {
    let cases: [fn() -> Case; 3] = [|| skewed(4, 1.0), || funnel(4, 0.4), || whitened(5, 0.3)];
    for make in cases {
        for kind in owners() {
            let mut case = make();
            let mut run = Run::new(&case, 500, 1);
            run.sweeps(&mut case, 0..500);
            run.kernel.state.tuning.schedule = Schedule::only(kind);
            run.warmup = 0;
            assert_exact(case.name, &run.levels(&mut case, 2 * DRAWS), 0.02);
        }
    }
}

#[test]
fn refined_steps_and_rescues_are_exact() {
    for kind in owners() {
        let mut case = funnel(4, 0.7);
        // The transport of a milder funnel fits this one badly, and the steps are too long for it.
        let mut run = Run::new(&case, 300, 1);
        run.sweeps(&mut funnel(4, 0.1), 0..300);
        let state = &mut run.kernel.state;
        state.known.forget_target();
        state.tuning.schedule = Schedule::only(kind);
        (state.tuning.step, state.tuning.split_step, run.warmup) = (1.2, 0.5, 0);
        assert_exact(case.name, &run.levels(&mut case, 10 * DRAWS), 0.005);
    }
}

#[test]
fn moves_can_be_switched_off() {
    let mut rough = ridge(3, 0.999, 100.0);
    (rough.shape.smooth, rough.shape.independence) = (false, false);
    assert_eq!(check(rough, 1000, 0.2).kernel.main_move().name(), "slice");
    let mut hamiltonian = skewed(3, 2.0);
    hamiltonian.shape.independence = false;
    assert!(
        ["NUTS", "split HMC"].contains(&check(hamiltonian, 1000, 0.1).kernel.main_move().name())
    );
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

#[test]
fn a_cliff_makes_trajectories_diverge_and_a_normal_does_not() {
    let divergences = |mut case: Case| {
        let mut run = Run::new(&case, 300, 1);
        run.sweeps(&mut case, 0..800);
        run.kernel.divergences()
    };
    assert!(divergences(cliff()) > 10);
    assert_eq!(divergences(ridge(70, 0.0, 10.0)), 0);
}
