//! Saving and restoring.

use super::*;
use crate::Snapshot;

fn sweep(index: u64) -> Sweep {
    Sweep { index, warmup: 100 }
}

fn fresh(smooth: bool, temper: Temper) -> Run {
    let found = explore(&mut seeded(1), &mut target(), smooth, &[0.0, 0.0], &[]);
    assert_eq!(found.modes.len(), 2);
    Run::new(&mut target(), found, smooth, temper)
}

fn target() -> Mixture {
    Mixture::new(&[(0.4, &[0.0, 0.0], 0.5), (0.6, &[30.0, 9.0], 1.0)])
}

fn snapshot(run: &Run) -> Snapshot {
    let mut snapshot = Snapshot::default();
    run.crossing.save("hot.", &mut snapshot);
    snapshot
}

fn bits(snapshot: &Snapshot) -> Vec<u64> {
    let numbers = snapshot.iter().flat_map(|(_, values)| values);
    numbers.map(|number| number.to_bits()).collect()
}

#[test]
fn a_run_restored_at_every_sweep_continues_bit_for_bit() {
    for (smooth, temper) in [
        (false, Temper::Always),
        (true, Temper::Always),
        (true, Temper::IfNeeded),
    ] {
        let (target, mut whole) = (&mut target(), fresh(smooth, temper));
        let mut broken = fresh(smooth, temper);
        for index in 0..150 {
            let (saved, reach) = (snapshot(&broken), vec![f64::INFINITY; 2]);
            broken.crossing = Crossing::new(shape(2, smooth), temper, reach, Vec::new());
            broken.crossing.restore("hot.", &saved).unwrap();
            whole.sweep(target, sweep(index)).unwrap();
            broken.sweep(target, sweep(index)).unwrap();
            assert_eq!(whole.x, broken.x);
        }
        assert_eq!(bits(&snapshot(&whole)), bits(&snapshot(&broken)));
    }
}

#[test]
fn damage_is_an_error_or_harmless_but_never_a_panic() {
    let (target, mut run) = (&mut target(), fresh(false, Temper::Always));
    (0..22).for_each(|index| run.sweep(target, sweep(index)).unwrap());
    let saved = snapshot(&run);
    for (name, values) in saved.iter().filter(|(name, _)| !name.contains("rung")) {
        let with = |values: Vec<f64>| {
            let (mut damaged, mut run) = (saved.clone(), run.clone());
            damaged.put(name, values);
            let outcome = run.crossing.restore("hot.", &damaged);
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
                    let _ = (22..27).try_for_each(|index| run.sweep(target, sweep(index)));
                }
            }
        }
    }
}
