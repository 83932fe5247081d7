//! A generator, and the comparisons that the tests share.

use rand::SeedableRng;

pub fn generator() -> rand_pcg::Pcg64 {
    rand_pcg::Pcg64::seed_from_u64(1)
}

/// Equal to within `tolerance` of the larger of `expected` and `floor`. NaN equals NaN.
pub fn is_close(actual: f64, expected: f64, tolerance: f64, floor: f64) -> bool {
    actual == expected
        || (actual.is_nan() && expected.is_nan())
        || (expected.is_finite()
            && (actual - expected).abs() <= tolerance * expected.abs().max(floor))
}

#[track_caller]
pub fn assert_all_close(actual: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(actual.len(), expected.len());
    for (&a, &e) in actual.iter().zip(expected) {
        assert!(is_close(a, e, tolerance, 1.0), "{a} is not {e}");
    }
}

/// The mean is within five standard errors of `expected`.
#[track_caller]
pub fn assert_mean(values: impl IntoIterator<Item = f64>, expected: f64) {
    let values: Vec<f64> = values.into_iter().collect();
    let n = values.len() as f64;
    let mean = values.iter().sum::<f64>() / n;
    let error = values
        .iter()
        .map(|x| (x - mean).powi(2))
        .sum::<f64>()
        .sqrt()
        / n;
    assert!(
        (mean - expected).abs() <= 5.0 * error,
        "the mean is {mean} ± {error}, not {expected}"
    );
}

/// The draws follow `cdf`, by the Dvoretzky-Kiefer-Wolfowitz bound with a false alarm rate of 1e-6.
#[track_caller]
pub fn assert_follows(mut draws: Vec<f64>, cdf: impl Fn(f64) -> f64, label: &str) {
    draws.sort_by(f64::total_cmp);
    let n = draws.len();
    let bound = ((2e6_f64).ln() / (2.0 * n as f64)).sqrt();
    for &x in draws.iter().step_by(n / 50) {
        let observed = draws.partition_point(|&draw| draw <= x) as f64 / n as f64;
        assert!(
            (observed - cdf(x)).abs() < bound,
            "{label}: {observed} of the draws are at most {x}, not {}",
            cdf(x)
        );
    }
}
