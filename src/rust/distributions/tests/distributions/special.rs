//! The scalar special functions.

use std::f64::consts::{LN_2, PI};

use distributions::Tail::{Lower, Upper};
use distributions::special::*;

use crate::support::{assert_all_close, is_close};

const INF: f64 = f64::INFINITY;

#[test]
fn log_scale_arithmetic_survives_the_extremes() {
    assert_eq!([-800.0, 0.0, 800.0].map(softplus), [0.0, LN_2, 800.0]);
    assert_eq!([-INF, 0.0, INF].map(ilogit), [0.0, 0.5, 1.0]);
    assert_eq!([0.0, 0.5, 1.0].map(logit), [-INF, 0.0, INF]);
    assert_eq!(
        [0.0, -1e-300, -INF].map(ln_one_minus_exp),
        [-INF, 1e-300_f64.ln(), 0.0]
    );
    assert_eq!(
        [
            log_add_exp(-INF, -INF),
            log_add_exp(-INF, 2.0),
            log_add_exp(INF, INF)
        ],
        [-INF, 2.0, INF]
    );
    assert_eq!(
        [
            log_sum_exp(&[]),
            log_sum_exp(&[-INF]),
            log_sum_exp(&[1e3, 1e3])
        ],
        [-INF, -INF, 1e3 + LN_2]
    );
    assert!(log_add_exp(1.0, f64::NAN).is_nan() && log_sum_exp(&[1.0, f64::NAN]).is_nan());
}

#[test]
fn the_gamma_family_matches_closed_forms() {
    let euler = 0.5772156649015329;
    assert_all_close(
        &[1.0, 0.5, -0.5].map(digamma),
        &[-euler, -euler - 2.0 * LN_2, 2.0 - euler - 2.0 * LN_2],
        2e-15,
    );
    assert_all_close(
        &[ln_beta(0.5, 0.5), ln_beta(1e15, 1.0)],
        &[PI.ln(), -1e15_f64.ln()],
        1e-15,
    );
    assert_all_close(
        &[ln_choose(52.0, 5.0), ln_choose(50.0, 25.0)],
        &[2598960_f64.ln(), 126410606437752_f64.ln()],
        1e-15,
    );
    assert_eq!([ln_choose(3.0, 4.0), ln_choose(3.0, 3.0)], [-INF, 0.0]);
}

#[test]
fn probit_inverts_phi() {
    for x in [
        -1e150, -1e9, -1e4, -38.0, -30.0, -8.0, -1.0, -1e-3, 0.4, 5.0, 30.0,
    ] {
        assert!(is_close(probit_from_log(ln_phi(x)), x, 2e-15, 1.0), "{x}");
    }
    assert_eq!([0.0, 0.5, 1.0].map(probit), [-INF, 0.0, INF]);
    assert!(probit(1.5).is_nan() && probit(-0.5).is_nan());
}

#[test]
fn incomplete_functions_match_closed_forms() {
    for x in [1e-200, 1e-3, 0.4, 0.999] {
        assert!(
            is_close(
                ln_incomplete_beta(3.5, 1.0, x, Lower),
                3.5 * x.ln(),
                1e-13,
                0.0
            ),
            "{x}"
        );
        assert!(
            is_close(
                ln_incomplete_beta(1.0, 1e9, x, Upper),
                1e9 * (-x).ln_1p(),
                1e-12,
                0.0
            ),
            "{x}"
        );
    }
    for x in [1e-3, 1.0, 2.0, 50.0, 1e8] {
        assert!(
            is_close(ln_incomplete_gamma(1.0, x, Upper), -x, 1e-14, 0.0),
            "{x}"
        );
        assert!(
            is_close(
                ln_incomplete_gamma(0.5, x, Upper),
                LN_2 + ln_phi(-(2.0 * x).sqrt()),
                1e-13,
                0.0
            ),
            "{x}"
        );
    }
}
