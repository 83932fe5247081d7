//! The multivariate draws against their exact moments.

use distributions::multivariate::*;
use rand_pcg::Pcg64;

use crate::support::{assert_mean, generator};

const MATRIX: [f64; 4] = [2.0, 1.0, 1.0, 3.0];
const INVERSE: [f64; 4] = [0.6, -0.2, -0.2, 0.4];

fn sample<const N: usize>(draw: impl Fn(&mut Pcg64, &mut [f64])) -> Vec<[f64; N]> {
    let rng = &mut generator();
    let mut draws = vec![[0.0; N]; 50_000];
    draws.iter_mut().for_each(|out| draw(rng, out));
    draws
}

#[track_caller]
fn assert_means<const N: usize>(draws: &[[f64; N]], means: [f64; N]) {
    for (cell, mean) in means.into_iter().enumerate() {
        assert_mean(draws.iter().map(|draw| draw[cell]), mean);
    }
}

#[test]
fn normal_and_t_draws_have_the_right_mean_and_covariance() {
    let mean = [1.0, -2.0];
    let cases = [
        (
            sample(|rng, out| assert!(draw_mvnormal_covariance(rng, &mean, &MATRIX, out))),
            MATRIX,
        ),
        (
            sample(|rng, out| assert!(draw_mvnormal_precision(rng, &mean, &MATRIX, out))),
            INVERSE,
        ),
        (
            sample(|rng, out| assert!(draw_mvt(rng, &mean, &MATRIX, 10.0, out))),
            INVERSE.map(|cell| cell * 1.25),
        ),
    ];
    for (draws, covariance) in cases {
        assert_means(&draws, mean);
        let centred = draws.iter().map(|[x, y]| (x - mean[0], y - mean[1]));
        assert_means(
            &centred
                .map(|(x, y)| [x * x, x * y, x * y, y * y])
                .collect::<Vec<_>>(),
            covariance,
        );
    }
    assert!(!draw_mvnormal_precision(
        &mut generator(),
        &mean,
        &[1.0; 4],
        &mut [0.0; 2]
    ));
}

#[test]
fn wishart_draws_have_the_right_mean_and_determinant() {
    let df = 2.5;
    let draws = sample(|rng, out| assert!(draw_wishart(rng, &MATRIX, df, 2, out)));
    assert_means(&draws, INVERSE.map(|cell| cell * df));
    assert_mean(
        draws.iter().map(|w| w[0] * w[3] - w[1] * w[2]),
        df * (df - 1.0) / 5.0,
    );
    assert!(draws.iter().all(|w| w[1] == w[2]));
    assert!(!draw_wishart(
        &mut generator(),
        &MATRIX,
        1.0,
        2,
        &mut [0.0; 4]
    ));
}

#[test]
fn dirichlet_draws_keep_structural_zeros_and_make_no_others() {
    for scale in [1e-5, 0.05, 2.0] {
        let draws = sample(|rng, out| draw_dirichlet(rng, &[scale, 0.0, 3.0 * scale], out));
        assert_means(&draws, [0.25, 0.0, 0.75]);
        assert_mean(
            draws.iter().map(|p| p[0] * p[0]),
            0.25 * (scale + 1.0) / (4.0 * scale + 1.0),
        );
        assert!(
            draws
                .iter()
                .all(|p| p[0] > 0.0 && p[2] > 0.0 && (p[0] + p[2] - 1.0).abs() < 1e-15)
        );
    }
}

#[test]
fn categories_follow_their_weights() {
    let weights = [0.0, 1.0, 0.0, 3.0, 4.0, 0.0];
    let shares = weights.map(|weight| weight / 8.0);
    assert_means(
        &sample(|rng, out| out[draw_categorical(rng, &weights)] = 1.0),
        shares,
    );

    let counts = sample(|rng, out| draw_multinomial(rng, &weights, 40.0, out));
    assert_means(&counts, shares.map(|share| 40.0 * share));
    assert!(counts.iter().all(|count| count.iter().sum::<f64>() == 40.0));

    // An item is left out when the other two are taken, in either order.
    let kept = |a: f64, b: f64| 1.0 - a * b / 8.0 * (1.0 / (8.0 - a) + 1.0 / (8.0 - b));
    let taken = sample(|rng, out| draw_sample(rng, &weights, 2, out));
    assert_means(
        &taken,
        [
            0.0,
            kept(3.0, 4.0),
            0.0,
            kept(1.0, 4.0),
            kept(1.0, 3.0),
            0.0,
        ],
    );
}

#[test]
fn invalid_weights_give_nan() {
    let rng = &mut generator();
    for weights in [
        [0.0, 0.0],
        [-1.0, 2.0],
        [f64::NAN, 1.0],
        [f64::INFINITY, 1.0],
    ] {
        let mut out = [[0.0; 2]; 3];
        draw_dirichlet(rng, &weights, &mut out[0]);
        draw_multinomial(rng, &weights, 3.0, &mut out[1]);
        draw_sample(rng, &weights, 1, &mut out[2]);
        assert!(out.as_flattened().iter().all(|cell| cell.is_nan()));
        assert!(draw_categorical(rng, &weights) < 2);
    }
}
