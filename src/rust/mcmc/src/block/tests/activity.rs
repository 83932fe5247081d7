//! The report of what a kernel has done, against counts that the target makes itself.

use super::Run;
use super::state::saved;
use super::zoo::*;
use crate::Snapshot;
use crate::block::{BlockKernel, Move};

const WARMUP: u64 = 500;

/// The case's counts start again from zero.
fn warmed_up(case: &mut Case) -> Run {
    let mut run = Run::new(case, WARMUP, 1);
    run.sweeps(case, 0..WARMUP);
    (case.work, case.gradients) = (0.0, 0);
    run
}

#[test]
fn warm_up_is_not_counted() {
    let activity = warmed_up(&mut banana()).kernel.activity();
    assert_eq!(
        (activity.sweeps, activity.gradients, activity.operations),
        (0, 0, 0.0)
    );
    assert!(activity.acceptance.is_nan());
}

#[test]
fn every_main_move_reports_the_evaluations_that_the_target_saw() {
    let mut rough = ridge(3, 0.9, 10.0);
    (rough.shape.smooth, rough.shape.independence) = (false, false);
    let mut surrogate = ridge(6, 0.5, 10.0);
    (surrogate.shape.surrogate, surrogate.shape.independence) = (true, false);
    let mut moving = skewed(5, 2.0);
    moving.shape.fixed = false;
    let mut seen = Vec::new();
    for mut case in [
        banana(),
        funnel(5, 0.5),
        ridge(70, 0.5, 10.0),
        walled(5),
        rough,
        surrogate,
        moving,
    ] {
        let mut run = warmed_up(&mut case);
        run.sweeps(&mut case, WARMUP..WARMUP + 1000);
        let (activity, main) = (run.kernel.activity(), run.kernel.main_move());
        assert_eq!(
            (activity.sweeps, activity.gradients),
            (1000, case.gradients),
            "{}",
            case.name
        );
        assert!(activity.acceptance > 0.0 && activity.acceptance <= 1.0);
        assert_eq!(activity.acceptance == 1.0, main == Move::Slice);
        // A density dearer by one operation adds the target's own count, and the rest is arithmetic.
        run.kernel.shape.cost += 1.0;
        assert_eq!(
            run.kernel.activity().operations - activity.operations,
            case.work
        );
        assert!(activity.operations > case.work * case.shape.cost);
        seen.push(main);
    }
    for kind in Move::ALL {
        assert_eq!(
            seen.contains(&kind),
            kind != Move::Rescue,
            "{}",
            kind.name()
        );
    }
}

#[test]
fn operations_are_steps_at_the_price_of_the_move() {
    let mut case = ridge(70, 0.5, 10.0);
    let mut run = warmed_up(&mut case);
    run.sweeps(&mut case, WARMUP..WARMUP + 200);
    let price = Move::Nuts.price(&case.shape, &run.kernel.state.tuning);
    assert_eq!(
        run.kernel.activity().operations,
        case.gradients as f64 * price
    );
}

#[test]
fn the_acceptance_of_proposals_is_the_share_of_sweeps_that_move() {
    const SWEEPS: u64 = 2000;
    let mut case = banana();
    let mut run = warmed_up(&mut case);
    let tuning = &mut run.kernel.state.tuning;
    tuning.schedule = crate::block::schedule::Schedule::only(Move::Independence);
    // With no usual weights there is no rescue, so only a proposal moves the chain.
    tuning.usual_weights = Default::default();
    let moves = |&index: &u64| {
        let before = run.position.clone();
        run.sweeps(&mut case, index..index + 1);
        run.position != before
    };
    let share = (WARMUP..WARMUP + SWEEPS).filter(moves).count() as f64 / SWEEPS as f64;
    assert!(share > 0.0 && share < 1.0);
    assert_eq!(run.kernel.activity().acceptance, share);
}

#[test]
fn a_snapshot_without_counts_keeps_its_tuning_and_divergences() {
    let mut case = cliff();
    let mut run = warmed_up(&mut case);
    run.sweeps(&mut case, WARMUP..WARMUP + 300);
    let (whole, before) = (saved(&run.kernel), run.kernel.activity());
    assert!(before.divergences > 0);
    let mut bare = Snapshot::default();
    for key in ["block.layout", "block.kernel"] {
        bare.put(key, whole.get(key).unwrap());
    }
    run.kernel.restore("block.", &bare).unwrap();
    let after = run.kernel.activity();
    assert_eq!(
        (after.sweeps, after.gradients, after.operations),
        (0, 0, 0.0)
    );
    assert_eq!(after.divergences, before.divergences);
    assert_eq!(
        saved(&run.kernel).get("block.kernel"),
        whole.get("block.kernel")
    );

    bare.put("block.activity", &whole.get("block.activity").unwrap()[1..]);
    let failure = BlockKernel::new(case.shape)
        .restore("block.", &bare)
        .unwrap_err();
    assert!(failure.message.contains("block.activity"));
}
