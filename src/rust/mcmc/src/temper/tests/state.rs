//! Saving and restoring.

use super::*;
use crate::Snapshot;

const WARMUP: u64 = 100;

fn target() -> Mixture {
    Mixture::new(&[(0.4, &[0.0, 0.0], 0.5), (0.6, &[30.0, 9.0], 1.0)])
}

fn snapshot(run: &Run) -> Snapshot {
    let mut snapshot = Snapshot::default();
    run.tempering.save("hot.", &mut snapshot);
    snapshot
}

fn bits(snapshot: &Snapshot) -> Vec<u64> {
    let numbers = snapshot.iter().flat_map(|(_, values)| values);
    numbers.map(|number| number.to_bits()).collect()
}

#[test]
fn a_run_restored_at_every_sweep_continues_bit_for_bit() {
    for smooth in [false, true] {
        let (target, fresh) = (&mut target(), Run::new(&[0.0, 0.0], smooth, None));
        let (mut whole, mut broken) = (fresh.clone(), fresh.clone());
        for index in 0..WARMUP + 50 {
            let saved = snapshot(&broken);
            broken.tempering = fresh.tempering.clone();
            broken.tempering.restore("hot.", &saved).unwrap();
            whole.sweep(target, index, WARMUP).unwrap();
            broken.sweep(target, index, WARMUP).unwrap();
            assert_eq!(whole.x, broken.x);
        }
        assert_eq!(bits(&snapshot(&whole)), bits(&snapshot(&broken)));
    }
}

#[test]
fn damage_is_an_error_or_harmless_but_never_a_panic() {
    let (target, mut run) = (&mut target(), Run::new(&[0.0, 0.0], false, None));
    (0..22).for_each(|index| run.sweep(target, index, WARMUP).unwrap());
    let saved = snapshot(&run);
    for (name, values) in saved.iter().filter(|(name, _)| !name.contains("rung")) {
        let with = |values: Vec<f64>| {
            let (mut damaged, mut run) = (saved.clone(), run.clone());
            damaged.put(name, values);
            let outcome = run.tempering.restore("hot.", &damaged);
            assert!(outcome.is_ok() || bits(&snapshot(&run)) == bits(&saved));
            outcome.map(|()| run)
        };
        let longer = with([values, &[1.0]].concat());
        assert!(longer.is_err() || name == "hot.reference_ratios", "{name}");
        for place in 0..values.len().min(12) {
            for wrong in [f64::NAN, -1.0, 0.0, 1e30] {
                let mut values = values.to_vec();
                values[place] = wrong;
                if let Ok(mut run) = with(values) {
                    assert!(!wrong.is_nan(), "{name}");
                    let _ = (22..27).try_for_each(|index| run.sweep(target, index, WARMUP));
                }
            }
        }
    }
}
