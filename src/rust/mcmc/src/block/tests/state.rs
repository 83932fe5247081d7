//! Saving and restoring, and targets that cannot be sampled.

use super::Run;
use super::zoo::*;
use crate::block::BlockKernel;
use crate::{Snapshot, Sweep};

pub fn saved(kernel: &BlockKernel) -> Snapshot {
    let mut snapshot = Snapshot::default();
    kernel.save("block.", &mut snapshot);
    snapshot
}

#[test]
fn a_restored_kernel_continues_bit_for_bit() {
    let mut moving = skewed(5, 2.0);
    moving.shape.fixed = false;
    for mut case in [
        banana(),
        walled(5),
        whitened(30, 0.3),
        ridge(70, 0.5, 10.0),
        moving,
    ] {
        let mut whole = Run::new(&case, 200, 1);
        let mut pieces = whole.clone();
        whole.sweeps(&mut case, 0..260);
        for start in (0..260).step_by(13) {
            let snapshot = saved(&pieces.kernel);
            pieces.kernel = BlockKernel::new(case.shape);
            pieces.kernel.restore("block.", &snapshot).unwrap();
            pieces.sweeps(&mut case, start..start + 13);
        }
        assert_eq!(whole.position, pieces.position, "{}", case.name);
        assert_eq!(whole.kernel.activity(), pieces.kernel.activity());
        assert_eq!(saved(&whole.kernel), saved(&pieces.kernel), "{}", case.name);
    }
}

#[test]
fn damaged_or_foreign_state_is_refused_or_harmless() {
    let mut case = banana();
    let mut run = Run::new(&case, 100, 1);
    run.sweeps(&mut case, 0..100);
    let snapshot = saved(&run.kernel);
    assert!(
        BlockKernel::new(walled(3).shape)
            .restore("block.", &snapshot)
            .is_err()
    );
    let numbers = snapshot.get("block.kernel").unwrap();
    for i in 0..numbers.len() {
        let mut damaged = snapshot.clone();
        damaged.put("block.kernel", &numbers[..i]);
        assert!(run.kernel.restore("block.", &damaged).is_err());
        damaged.put(
            "block.kernel",
            [&numbers[..i], &[numbers[i] + 1.0], &numbers[i + 1..]].concat(),
        );
        let mut copy = run.clone();
        if copy.kernel.restore("block.", &damaged).is_ok() {
            copy.sweeps(&mut case, 100..130);
        }
    }
}

#[test]
fn tuning_ends_with_warm_up() {
    let mut case = skewed(6, 1.0);
    let mut run = Run::new(&case, 150, 1);
    let tuning = |run: &Run| crate::block::stored::flatten(&run.kernel.state.tuning);
    run.sweeps(&mut case, 0..150);
    let before = tuning(&run);
    run.sweeps(&mut case, 150..600);
    assert_eq!(before, tuning(&run));
}

#[test]
fn a_flat_target_takes_bounded_work_and_stays_finite() {
    for dimension in [1, 5, 70] {
        let flat = |_: &[f64], gradient: &mut [f64]| {
            gradient.fill(0.0);
            0.0
        };
        let mut case = case("flat", dimension, flat, |_| Vec::new());
        let mut run = Run::new(&case, 150, 1);
        run.sweeps(&mut case, 0..200);
        assert!(case.work < 200.0 * 3000.0);
        assert!(run.position.iter().all(|x| x.is_finite()));
    }
}

#[test]
fn a_position_of_zero_density_is_an_error() {
    let mut case = walled(2);
    for warmup in [0, 10] {
        let mut run = Run::new(&case, warmup, 1);
        let sweep = Sweep { index: 0, warmup };
        let failure = run
            .kernel
            .update(&mut run.rng, &mut [-1.0, 1.0], &mut case, sweep)
            .unwrap_err();
        assert!(failure.message.contains("-inf"), "{}", failure.message);
    }
}
