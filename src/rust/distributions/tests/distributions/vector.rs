//! The SIMD functions against the scalar ones, on every instruction set that the machine has.

use distributions::draw::{standard_normal, uniform};
use distributions::special;
use distributions::vector::{self, InstructionSet, lane};
use rand::Rng;

use crate::support::{generator, is_close};

/// Edge cases, then arbitrary bit patterns, then values of everyday sizes.
fn arguments() -> Vec<f64> {
    let edges = [
        0.0,
        5e-324,
        1e-310,
        f64::MIN_POSITIVE,
        0.5,
        1.0,
        1.5,
        2.0,
        7.5,
        8.0,
        38.4,
        709.7,
        709.8,
        745.1,
        745.2,
        f64::MAX,
        f64::INFINITY,
        f64::NAN,
    ];
    let rng = &mut generator();
    let mut values: Vec<f64> = edges
        .iter()
        .flat_map(|&x| [x, -x, x.next_up(), -x.next_down()])
        .collect();
    values.extend((0..20_000).map(|_| f64::from_bits(rng.next_u64())));
    values.extend((0..60_000).map(|_| standard_normal(rng) * (10.0 * uniform(rng) - 4.0).exp()));
    values
}

fn same_bits(a: &[f64], b: &[f64]) -> bool {
    a.iter()
        .zip(b)
        .all(|(a, b)| a.to_bits() == b.to_bits() || (a.is_nan() && b.is_nan()))
}

/// `ulps(x)` is the error allowed, in units of the larger of the value and `floor`.
fn check(slice: fn(&[f64], &mut [f64]), scalar: fn(f64) -> f64, ulps: fn(f64) -> f64, floor: f64) {
    let x = arguments();
    let mut all = vec![0.0; x.len()];
    slice(&x, &mut all);
    for (&x, &y) in x.iter().zip(&all) {
        assert!(
            is_close(y, scalar(x), ulps(x) * f64::EPSILON, floor),
            "at {x:e}: {y:e} is not {:e}",
            scalar(x)
        );
    }
    for length in 0..40 {
        let mut few = vec![0.0; length];
        slice(&x[x.len() - length..], &mut few);
        assert!(same_bits(&few, &all[x.len() - length..]), "length {length}");
    }
}

#[test]
fn elementary_functions_are_within_a_few_units_in_the_last_place() {
    check(vector::exp, f64::exp, |_| 1.0, f64::MIN_POSITIVE);
    check(vector::ln, f64::ln, |_| 2.0, 0.0);
    check(vector::ln_1p, f64::ln_1p, |_| 2.0, f64::MIN_POSITIVE);
    check(
        vector::softplus,
        special::softplus,
        |_| 3.0,
        f64::MIN_POSITIVE,
    );
    check(vector::ilogit, special::ilogit, |_| 3.0, f64::MIN_POSITIVE);
}

#[test]
fn gamma_functions_are_within_a_few_units_in_the_last_place() {
    check(vector::ln_gamma, special::ln_gamma, |_| 8.0, 0.0);
    check(vector::digamma, special::digamma, |_| 8.0, 1.0);
}

#[test]
fn normal_functions_are_as_close_as_the_scalar_ones_allow() {
    // The scalar functions round x / √2, which costs them up to x² units.
    let ulps = |x: f64| 5.0 + (x * x).min(1500.0);
    check(vector::phi, special::phi, ulps, f64::MIN_POSITIVE);
    check(vector::ln_phi, special::ln_phi, ulps, f64::MIN_POSITIVE);
}

#[test]
fn log_add_exp_matches_the_scalar_function() {
    let values = &arguments()[..72];
    for &a in values {
        let mut out = vec![0.0; values.len()];
        vector::log_add_exp(&vec![a; values.len()], values, &mut out);
        for (&b, &sum) in values.iter().zip(&out) {
            assert!(
                is_close(sum, special::log_add_exp(a, b), 2.0 * f64::EPSILON, 1.0),
                "{a} and {b} give {sum}"
            );
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    let x = arguments();
    macro_rules! compare {
        ($($kernel:ident),*) => {$(
            let results: Vec<Vec<f64>> = InstructionSet::available().into_iter().map(|set| {
                let mut out = x.clone();
                set.run(#[inline(always)] || for cell in &mut out { *cell = lane::$kernel(*cell); });
                out
            }).collect();
            assert!(results.iter().all(|out| same_bits(out, &results[0])), stringify!($kernel));
        )*};
    }
    compare!(
        exp,
        ln,
        ln_1p,
        softplus,
        ilogit,
        phi,
        ln_phi,
        ln_gamma_positive,
        digamma_positive
    );
}

/// Runs the slice and matrix tests again in a process that `GIBBSR_SIMD` holds to each slower set.
#[test]
fn the_environment_selects_each_instruction_set() {
    if let Ok(name) = std::env::var("GIBBSR_SIMD") {
        return assert_eq!(InstructionSet::chosen().name(), name);
    }
    for set in &InstructionSet::available()[1..] {
        let run = std::process::Command::new(std::env::current_exe().unwrap())
            .args(["vector::", "linalg::"])
            .env("GIBBSR_SIMD", set.name())
            .output()
            .unwrap();
        assert!(
            run.status.success(),
            "{}: {}",
            set.name(),
            String::from_utf8_lossy(&run.stdout)
        );
    }
}
