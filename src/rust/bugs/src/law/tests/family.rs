//! Every family's density, CDF, quantile and draws against each other, and against hostile numbers.

use crate::algebra::{Graph, Scalar};
use crate::law::{self, Family};
use distributions::Tail::{Lower, Upper};
use distributions::special::log_add_exp;
use rand::RngExt;

const INF: f64 = f64::INFINITY;

fn generator() -> mcmc::Generator {
    crate::algebra::stream(1.0, 0.0)
}

fn families() -> impl Iterator<Item = Family> {
    law::all().filter_map(|law| law.family())
}

fn named(name: &str) -> Family {
    Family::from_name(name).unwrap()
}

/// Within the Dvoretzky-Kiefer-Wolfowitz bound, which right draws break once in a million.
#[track_caller]
fn assert_follows(mut draws: Vec<f64>, cdf: impl Fn(f64) -> f64, label: &str) {
    draws.sort_by(f64::total_cmp);
    let count = draws.len() as f64;
    let share = |x: f64| draws.partition_point(|&draw| draw <= x) as f64 / count;
    let points = draws.iter().step_by(draws.len() / 50);
    let worst = points
        .map(|&x| (share(x) - cdf(x)).abs())
        .max_by(f64::total_cmp)
        .unwrap();
    assert!(
        worst < (2e6_f64.ln() / (2.0 * count)).sqrt(),
        "{label} is off by {worst}"
    );
}

fn examples(family: Family) -> &'static [&'static [f64]] {
    match family.law.name() {
        "dbern" => &[&[0.3]],
        "dbeta" => &[&[0.5, 0.7], &[2.0, 5.0], &[400.0, 90.0]],
        "dbetabin" => &[&[0.5, 0.4, 12.0], &[20.0, 30.0, 60.0]],
        "dbin" => &[&[0.2, 10.0], &[0.7, 5000.0]],
        "dchisqr" | "dexp" | "dpois" => &[&[0.6], &[40.0], &[3e6]],
        "ddexp" | "dlogis" | "dlnorm" | "dnorm" | "dunif" => &[&[-1.0, 4.0]],
        "df" | "dgamma" | "dinvgamma" | "dnchisqr" | "dpar" | "dscaled.gamma" | "dweib" => {
            &[&[0.7, 3.0], &[9.0, 0.5], &[60.0, 900.0]]
        }
        "dflat" => &[],
        "dgen.gamma" => &[&[0.4, 2.0, 3.0], &[30.0, 0.1, 0.5]],
        "dhyper" => &[&[10.0, 7.0, 8.0, 1.0], &[300.0, 200.0, 250.0, 0.3]],
        "dnegbin" => &[&[0.3, 0.6], &[0.02, 50.0]],
        "dnt" | "dt" => &[&[1.0, 4.0, 0.8], &[-2.0, 0.5, 7.0], &[50.0, 1.0, 300.0]],
        name => panic!("`{name}` needs examples"),
    }
}

fn cases() -> impl Iterator<Item = (Family, &'static [f64])> {
    families().flat_map(|family| examples(family).iter().map(move |&p| (family, p)))
}

#[test]
fn names_and_aliases_find_their_law() {
    for law in law::all() {
        assert!(law.names.iter().all(|name| law::named(name) == Some(law)));
    }
    assert_eq!(law::named("dnormal"), None);
}

#[test]
fn a_descriptor_agrees_with_its_numerical_functions() {
    for (family, p) in cases() {
        let known: Vec<Scalar> = p.iter().map(|&value| value.into()).collect();
        let (lower, upper) = family.law.support(&mut Graph::default(), &known);
        assert_eq!(
            (lower.number(), upper.number()),
            family.support(p),
            "{family:?}"
        );
        let is_whole = family.quantile(-0.6, p, Lower).fract() == 0.0;
        assert_eq!(family.law.is_discrete(), is_whole, "{family:?}");
    }
}

#[test]
fn each_parameter_is_checked() {
    for (family, p) in cases() {
        assert_eq!(
            (family.check(p), p.len()),
            (Ok(()), family.law.parameters.len())
        );
        for (index, bad) in (0..p.len()).flat_map(|index| [(index, f64::NAN), (index, INF)]) {
            let mut p = p.to_vec();
            p[index] = bad;
            assert_eq!(family.check(&p).unwrap_err().index, index);
            assert_eq!(family.log_density(1.0, &p), -INF);
            assert!(
                family.log_cdf(1.0, &p, Lower).is_nan()
                    && family.draw(&mut generator(), &p).is_nan()
            );
        }
    }
}

#[test]
fn quantiles_invert_the_cdf_far_into_both_tails() {
    for (family, p) in cases() {
        for (tail, target) in [Lower, Upper]
            .into_iter()
            .flat_map(|tail| [-1e-9, -0.3, -2.0, -30.0, -150.0].map(|target| (tail, target)))
        {
            let x = family.quantile(target, p, tail);
            let (before, after) = if family.law.is_discrete() {
                (x - 1.0, x)
            } else {
                (x - 1e-11 * x.abs(), x + 1e-11 * x.abs())
            };
            let (a, b) = (
                family.log_cdf(before, p, tail),
                family.log_cdf(after, p, tail),
            );
            assert!(
                a.min(b) <= target && target <= a.max(b),
                "{family:?} {p:?} {tail:?}: {x} gives {a} to {b}, not {target}"
            );
            let both = log_add_exp(family.log_cdf(x, p, Lower), family.log_cdf(x, p, Upper));
            assert!(
                both.abs() < 1e-13,
                "{family:?} {p:?}: the tails at {x} sum to exp({both})"
            );
        }
    }
}

#[test]
fn intervals_add_up_the_density() {
    for (family, p) in cases() {
        for (target, tail) in [(-9.0, Lower), (-0.7, Lower), (-9.0, Upper)] {
            let x = family.quantile(target, p, tail);
            let density = |x| family.log_density(x, p);
            let widths = if family.law.is_discrete() {
                [0.0, 1.0]
            } else {
                [1e-3, 1e-6].map(|share| share * (target - density(x)).exp())
            };
            for upper in widths.map(|width| x + width) {
                let expected = match family.law.is_discrete() {
                    true if upper == x => density(x),
                    true => log_add_exp(density(x), density(upper)),
                    false => {
                        // The two-point Gauss rule.
                        let (centre, half) = (x.midpoint(upper), 0.5 * (upper - x));
                        let offset = half / 3_f64.sqrt();
                        log_add_exp(density(centre - offset), density(centre + offset)) + half.ln()
                    }
                };
                let actual = family.log_interval(x, upper, p);
                assert!(
                    (actual - expected).abs() < 1e-8,
                    "{family:?} {p:?} from {x} to {upper}: {actual} is not {expected}"
                );
            }
        }
        assert_eq!(family.log_interval(-INF, INF, p), 0.0);
        assert_eq!(family.log_interval(2.0, 1.0, p), -INF);
    }
}

#[test]
fn draws_follow_the_cdf() {
    let rng = &mut generator();
    for (family, p) in cases() {
        let draws = (0..40_000).map(|_| family.draw(rng, p)).collect();
        assert_follows(
            draws,
            |x| family.log_cdf(x, p, Lower).exp(),
            &format!("{family:?} {p:?}"),
        );
    }
}

#[test]
fn truncated_draws_follow_the_cdf_in_the_bulk_and_far_out() {
    let rng = &mut generator();
    for family in families() {
        let Some(&p) = examples(family).last() else {
            continue;
        };
        let at = |target, tail| family.quantile(target, p, tail);
        for (lower, upper) in [
            (at(-0.9, Lower), at(-0.7, Lower)),
            (at(-20.0, Upper), INF),
            (-INF, at(-20.0, Lower)),
        ] {
            let draws: Vec<f64> = (0..1000)
                .map(|_| family.draw_between(rng, lower, upper, p))
                .collect();
            assert!(
                draws.iter().all(|x| (lower..=upper).contains(x)),
                "{family:?}"
            );
            let mass = |to| family.log_interval(lower, to, p);
            assert_follows(
                draws,
                |x| (mass(x) - mass(upper)).exp(),
                &format!("{family:?} from {lower} to {upper}"),
            );
        }
    }
}

#[test]
fn draws_stay_off_the_edges_of_the_support() {
    let rng = &mut generator();
    let extreme: [(Family, &[f64]); 6] = [
        (named("dgamma"), &[1e-3, 1e-3]),
        (named("dbeta"), &[1e-4, 1e-4]),
        (named("dweib"), &[1e-3, 1.0]),
        (named("dlnorm"), &[0.0, 1e-8]),
        (named("df"), &[1e-3, 1e-3]),
        (named("dt"), &[0.0, 1.0, 1e-3]),
    ];
    for (family, p) in extreme {
        let (least, greatest) = family.support(p);
        for _ in 0..2000 {
            for x in [family.draw(rng, p), family.draw_between(rng, -INF, 0.5, p)] {
                assert!(
                    least < x && x < greatest && family.log_density(x, p).is_finite(),
                    "{family:?} drew {x}"
                );
            }
        }
    }
}

#[test]
fn point_masses_are_distributions_too() {
    let rng = &mut generator();
    let certain: [(Family, &[f64], f64); 7] = [
        (named("dbern"), &[1.0], 1.0),
        (named("dbin"), &[0.0, 5.0], 0.0),
        (named("dbin"), &[1.0, 50.0], 50.0),
        (named("dbin"), &[0.5, 0.0], 0.0),
        (named("dpois"), &[0.0], 0.0),
        (named("dnegbin"), &[1.0, 2.0], 0.0),
        (named("dnegbin"), &[0.5, 0.0], 0.0),
    ];
    for (family, p, x) in certain {
        assert_eq!(
            [family.draw(rng, p), family.quantile(-1.0, p, Lower)],
            [x, x]
        );
        assert_eq!(
            [x - 1.0, x, x + 1.0].map(|x| family.log_density(x, p)),
            [-INF, 0.0, -INF]
        );
        assert!(family.draw_between(rng, x + 1.0, INF, p).is_nan());
    }
}

#[test]
fn a_flat_density_is_proper_only_between_bounds() {
    let rng = &mut generator();
    assert_eq!(
        [
            named("dflat").log_density(3.0, &[]),
            named("dflat").log_interval(0.0, INF, &[])
        ],
        [0.0, 0.0]
    );
    assert!(
        named("dflat").draw(rng, &[]).is_nan()
            && named("dflat").draw_between(rng, 0.0, INF, &[]).is_nan()
    );
    assert_follows(
        (0..1000)
            .map(|_| named("dflat").draw_between(rng, 0.0, 2.0, &[]))
            .collect(),
        |x| x / 2.0,
        "flat",
    );
}

#[test]
fn a_gamma_keeps_the_mass_below_the_smallest_number() {
    let log = named("dgamma").log_cdf(1e-300, &[1e-3, 1e-300], Lower);
    assert!((log / -1.3809747 - 1.0).abs() < 1e-7);
}

#[test]
fn no_number_causes_a_panic_or_an_endless_loop() {
    let numbers = [
        f64::NAN,
        -INF,
        -1e300,
        -1.0,
        0.0,
        5e-324,
        1e-300,
        1e-17,
        1e-3,
        0.5,
        1.0,
        2.0,
        40.0,
        1e3,
        1e17,
        1e300,
        f64::MAX,
        INF,
    ];
    let rng = &mut generator();
    for family in families() {
        for _ in 0..if family == named("dnt") { 100 } else { 2000 } {
            let [x, y, p @ ..] = [(); 6].map(|()| numbers[rng.random_range(0..numbers.len())]);
            assert!(!family.log_density(x, &p).is_nan());
            for probability in [family.log_cdf(x, &p, Upper), family.log_interval(x, y, &p)] {
                assert!(
                    probability.is_nan() || probability <= 0.0,
                    "{family:?} {p:?} at {x:e} and {y:e}: {probability}"
                );
            }
            let (least, greatest) = family.support(&p);
            for value in [
                family.quantile(-x, &p, Lower),
                family.draw(rng, &p),
                family.draw_between(rng, x, y, &p),
            ] {
                assert!(
                    value.is_nan() || (least..=greatest).contains(&value),
                    "{family:?} {p:?}: {value}"
                );
            }
        }
    }
}
