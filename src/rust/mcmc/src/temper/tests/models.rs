//! Small models on which chains from one start all climb the wrong hill, against quadrature.

use super::*;
use distributions::special::{ilogit, log_sum_exp};
use std::f64::consts::TAU;

fn square(x: f64) -> f64 {
    x * x
}

/// The mean of the first coordinate on a grid, each of whose axes is a range and a count.
fn quadrature(density: &dyn Fn(&[f64]) -> f64, grid: &[(f64, f64, usize)]) -> f64 {
    let point = |mut cell: usize| -> Vec<f64> {
        let coordinate = |&(low, high, count): &(f64, f64, usize)| {
            let step = cell % count;
            cell /= count;
            low + (high - low) * (step as f64 + 0.5) / count as f64
        };
        grid.iter().map(coordinate).collect()
    };
    let cells = (0..grid.iter().map(|axis| axis.2).product()).map(point);
    let cells: Vec<(f64, f64)> = cells.map(|x| (x[0], density(&x))).collect();
    let top = cells.iter().map(|cell| cell.1).fold(f64::MIN, f64::max);
    let weighted = cells.iter().map(|(x, height)| (x, (height - top).exp()));
    let (moment, mass) = weighted.fold((0.0, 0.0), |sums, (x, w)| (sums.0 + x * w, sums.1 + w));
    moment / mass
}

/// From a start at zero and candidates from `prior`, at each of several seeds.
#[track_caller]
fn assert_solved(density: impl Fn(&[f64]) -> f64, prior: &[(f64, f64)], mean: f64, largest: f64) {
    let (target, start) = (&mut Density(density), vec![0.0; prior.len()]);
    for seed in 0..8 {
        let (rng, smooth) = (&mut seeded(seed), seed % 2 == 0);
        let candidates = scatter(rng, prior);
        let found = explore(rng, target, smooth, &start, &candidates);
        let mut run = Run::new(target, found, smooth, Temper::IfNeeded);
        let draws = run.draws(target, 4000);
        assert_mean(draws.iter().map(|x| x[0]), mean, largest);
        assert!(run.crossing.tempering().is_none() && !run.crossing.is_stuck());
    }
}

#[test]
fn absorption_and_elimination_change_places() {
    let y = [4.8, 6.81, 7.21, 5.97, 5.2, 3.48, 2.35, 1.27];
    let times = [0.5, 1.0, 2.0, 3.0, 4.0, 6.0, 8.0, 12.0];
    let density = |x: &[f64]| {
        let (ka, ke) = (x[0].exp(), x[1].exp());
        let curve = |t: f64| x[2] * ka / (ka - ke) * ((-ke * t).exp() - (-ka * t).exp());
        let misfit: f64 = y.iter().zip(times).map(|(y, t)| square(y - curve(t))).sum();
        -12.5 * misfit - 0.25 * (square(x[0]) + square(x[1] + 1.0)) - 5e-5 * square(x[2])
    };
    // The density is normal in the dose, so three values of it give the integral.
    let marginal = |x: &[f64]| {
        let [below, level, above] = [-1.0, 0.0, 1.0].map(|dose| density(&[x[0], x[1], dose]));
        let bend = 2.0 * level - below - above;
        level + square(above - below) / (8.0 * bend) - 0.5 * bend.ln()
    };
    let mean = quadrature(&marginal, &[(-2.5, 1.0, 300), (-2.4, 1.2, 301)]);
    assert_solved(
        density,
        &[(0.0, 1.4), (-1.0, 1.4), (0.0, 100.0)],
        mean,
        0.035,
    );
}

#[test]
fn a_humped_curve_has_two_inverses() {
    let density = |x: &[f64]| {
        let (dose, log_rate) = (x[0].exp(), 200_f64.ln() + x[0] - x[0].exp() / 5.0);
        505.0 * log_rate - 3.0 * log_rate.exp() + 2.0 * x[0] - 0.2 * dose
    };
    let mean = quadrature(&density, &[(-2.0, 4.0, 5000)]);
    assert_solved(density, &[(2.0, 0.8)], mean, 0.035);
}

#[test]
fn a_prior_is_at_odds_with_the_data() {
    let density = |x: &[f64]| {
        let squares = 9.3 + 12.0 * square(x[0] - 100.3);
        6.001 * x[1] - x[1].exp() * (0.001 + 0.5 * squares) - 0.005 * square(x[0])
    };
    let mean = quadrature(&density, &[(-60.0, 110.0, 3400), (-13.0, 4.0, 100)]);
    assert_solved(density, &[(0.0, 10.0), (0.0, 5.0)], mean, 1.2);
}

#[test]
fn a_robust_mean_starts_among_miscoded_zeros() {
    let y: Vec<f64> = (0..20)
        .map(|i| f64::from(i > 3) * (36.0 + 0.08 * f64::from(i)))
        .collect();
    let density = |x: &[f64]| {
        let misfit: f64 = y.iter().map(|y| square(y - x[0]).ln_1p()).sum();
        -2.5 * misfit - 5e-5 * square(x[0])
    };
    let mean = quadrature(&density, &[(-10.0, 50.0, 6000)]);
    assert_solved(density, &[(0.0, 100.0)], mean, 0.01);
}

#[test]
fn a_frequency_has_a_hill_at_every_side_lobe() {
    let wave = |f: f64, phase: f64, i: usize| (TAU * f * i as f64 / 10.0 + phase).sin();
    let rng = &mut seeded(1);
    let y: Vec<f64> = (0..100)
        .map(|i| 2.0 * wave(2.3, 1.0, i) + standard_normal(rng))
        .collect();
    let density = |x: &[f64]| {
        let (f, turn, size) = (ilogit(x[0]), ilogit(x[1]), x[2].exp());
        let misfit = |(i, y): (usize, &f64)| square(y - size * wave(4.9 * f, TAU * turn, i));
        let misfit: f64 = y.iter().enumerate().map(misfit).sum();
        -0.5 * misfit + (f * (1.0 - f) * turn * (1.0 - turn)).ln() + x[2] - square(size) / 8.0
    };
    let mean = quadrature(
        &density,
        &[(-0.15, -0.09, 50), (-4.0, -0.5, 50), (0.2, 1.1, 20)],
    );
    assert_solved(density, &[(0.0, 1.8), (0.0, 1.8), (0.0, 1.0)], mean, 3e-4);
}

#[test]
fn a_stock_starts_on_its_floor() {
    let catches = [8.0, 12.0, 15.0, 22.0, 26.0, 30.0, 28.0, 24.0, 18.0, 14.0];
    let index = [
        0.753, 0.855, 0.679, 0.676, 0.662, 0.554, 0.5, 0.486, 0.334, 0.412_f64,
    ];
    let density = |x: &[f64]| {
        let (capacity, growth) = (x[0].exp(), x[1].exp());
        let (mut stock, mut misfit) = (capacity, 0.0);
        for (index, catch) in index.iter().zip(catches) {
            misfit += square(index.ln() - x[2] - stock.ln());
            stock = (stock + growth * stock * (1.0 - stock / capacity) - 1000.0 * catch).max(1.0);
        }
        let vague = 0.001 * (x[2] - x[2].exp());
        -50.0 * misfit - 0.5 * square(x[0] - 12.5) - 2.0 * square(x[1] + 1.2) + vague
    };
    let mean = quadrature(
        &density,
        &[(11.0, 14.0, 120), (-3.5, 0.5, 80), (-14.5, -11.0, 120)],
    );
    assert_solved(
        density,
        &[(12.5, 1.0), (-1.2, 0.5), (-100.0, 100.0)],
        mean,
        0.02,
    );
}

/// Three normals for the velocities of galaxies: their means, log precisions and two log odds.
struct Galaxies;

/// From Postman, Huchra and Geller (1986), in 1,000 km/s.
const SPEEDS: [f64; 82] = [
    9.2, 9.3, 9.5, 9.6, 9.8, 10.2, 10.4, 16.1, 16.2, 18.4, 18.6, 18.6, 18.9, 19.1, 19.1, 19.3,
    19.3, 19.3, 19.4, 19.5, 19.5, 19.5, 19.5, 19.7, 19.8, 19.9, 19.9, 19.9, 19.9, 20.0, 20.0, 20.2,
    20.2, 20.2, 20.2, 20.2, 20.2, 20.4, 20.6, 20.8, 20.8, 20.8, 20.9, 21.0, 21.1, 21.5, 21.7, 21.8,
    21.9, 22.0, 22.2, 22.2, 22.2, 22.2, 22.3, 22.4, 22.5, 22.7, 22.7, 22.9, 22.9, 23.2, 23.2, 23.3,
    23.5, 23.5, 23.5, 23.7, 23.7, 23.7, 24.1, 24.3, 24.3, 24.4, 24.7, 25.0, 25.6, 26.7, 27.0, 32.1,
    32.8, 34.3,
];

impl Target for Galaxies {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.log_density_and_gradient(x, &mut [0.0; 8])
    }
}

impl Differentiable for Galaxies {
    fn log_density_and_gradient(&mut self, x: &[f64], out: &mut [f64]) -> Result<f64, Failure> {
        let (odds, mut slopes, mut density) = ([x[6], x[7], 0.0], [0.0; 9], 0.0);
        let log_weights = odds.map(|log_odds| log_odds - log_sum_exp(&odds));
        let precisions = [3, 4, 5].map(|j| x[j].exp());
        for k in 0..3 {
            density += log_weights[k] - 5e-4 * square(x[k]) + x[3 + k] - precisions[k];
            slopes[k] = -1e-3 * x[k];
            slopes[3 + k] = 1.0 - precisions[k];
            slopes[6 + k] = 1.0 - (3 + SPEEDS.len()) as f64 * log_weights[k].exp();
        }
        for y in SPEEDS {
            let misfits = [0, 1, 2].map(|k| precisions[k] * square(y - x[k]));
            let terms = [0, 1, 2].map(|k| log_weights[k] + 0.5 * (x[3 + k] - misfits[k]));
            let total = log_sum_exp(&terms);
            density += total;
            for (k, share) in terms
                .map(|term| (term - total).exp())
                .into_iter()
                .enumerate()
            {
                slopes[k] += share * precisions[k] * (y - x[k]);
                slopes[3 + k] += share * 0.5 * (1.0 - misfits[k]);
                slopes[6 + k] += share;
            }
        }
        out.copy_from_slice(&slopes[..8]);
        Ok(density.max(f64::NEG_INFINITY))
    }
}

#[test]
fn a_mixture_of_galaxies_has_its_main_mode_found() {
    let target = &mut Galaxies;
    let laws = [&[(20.0, 10.0); 3][..], &[(-0.5, 1.3); 3], &[(0.0, 1.8); 2]].concat();
    for seed in 0..5 {
        let rng = &mut seeded(seed);
        let candidates = scatter(rng, &laws);
        let found = explore(rng, target, true, &[0.0; 8], &candidates);
        let mut means = found.modes[0].centre[..3].to_vec();
        means.sort_by(f64::total_cmp);
        // In the other modes, no component is left for the fastest galaxies.
        let groups = [9.0..11.0, 20.0..23.0, 30.0..35.0];
        assert!(
            groups
                .iter()
                .zip(&means)
                .all(|(group, mean)| group.contains(mean)),
            "{means:?}"
        );
    }
}
