//! The direct draws, on each side of every switch between methods.

use distributions::draw::*;
use distributions::special::digamma;
use distributions::special::{ln_one_minus_exp, ln_phi};

use crate::support::{assert_follows, assert_mean, generator};

#[test]
fn truncated_normals_follow_their_distribution() {
    let (rng, inf) = (&mut generator(), f64::INFINITY);
    let intervals = [
        (-inf, inf),
        (-0.1, 2.0),
        (-1.5, 0.4),
        (0.0, inf),
        (0.4, 1.6),
        (0.5, 1.2),
        (0.5, 1.6),
        (3.0, inf),
        (40.0, 40.01),
        (1e4, inf),
    ];
    for (lower, upper) in intervals
        .into_iter()
        .flat_map(|(lower, upper)| [(lower, upper), (-upper, -lower)])
    {
        let draws = (0..100_000)
            .map(|_| truncated_standard_normal(rng, lower, upper))
            .collect();
        // By the nearer tail, which keeps its digits.
        let mass = |to: f64| {
            let (near, far) = if lower > 0.0 {
                (-lower, -to)
            } else {
                (to, lower)
            };
            ln_phi(near) + ln_one_minus_exp(ln_phi(far) - ln_phi(near))
        };
        assert_follows(
            draws,
            |x| (mass(x) - mass(upper)).exp(),
            &format!("{lower} to {upper}"),
        );
    }
    assert_eq!(truncated_standard_normal(rng, 1e300, inf), 1e300);
    assert!(
        truncated_standard_normal(rng, 1.0, 0.0).is_nan()
            && truncated_standard_normal(rng, f64::NAN, 0.0).is_nan()
    );
}

#[test]
fn log_gamma_draws_reach_below_the_smallest_number() {
    let rng = &mut generator();
    for shape in [1e-6, 1e-3, 0.7, 1.0, 30.0] {
        assert_mean(
            (0..100_000).map(|_| ln_standard_gamma(rng, shape)),
            digamma(shape),
        );
    }
}

#[test]
fn counts_have_the_right_mean_and_variance() {
    let rng = &mut generator();
    let mut check = |mean: f64, variance: f64, draw: &dyn Fn(&mut rand_pcg::Pcg64) -> f64, n| {
        let errors: Vec<f64> = (0..n).map(|_| draw(rng) - mean).collect();
        assert_mean(errors.iter().map(|error| error * error), variance);
        assert_mean(errors, 0.0);
    };
    for mean in [0.01, 11.9, 12.0, 50.0, 1e9, 2e9, 1e20] {
        check(mean, mean, &|rng| poisson(rng, mean), 500_000);
    }
    for (size, p, n) in [
        (9.0, 0.3, 500_000),
        (21.0, 0.5, 500_000),
        (500.0, 0.9, 500_000),
        (1e9, 1e-9, 500_000),
        (1e13, 0.2, 20_000),
        (1e13, 1e-12, 20_000),
    ] {
        check(
            size * p,
            size * p * (1.0 - p),
            &|rng| binomial(rng, size, p),
            n,
        );
    }
}
