//! Draws from the multivariate and categorical distributions, in JAGS's parameterisation.
//!
//! Matrices are column-major, and only their lower triangles are read. Invalid weights give NaN.

use rand::Rng;

use crate::draw::{binomial, ln_standard_gamma, standard_gamma, standard_normal, uniform};
use crate::linalg::{axpy, cholesky, solve_lower_transposed};

/// The sum of weights that are finite, not negative and not all zero.
fn total_weight(weights: &[f64]) -> Option<f64> {
    let total: f64 = weights.iter().sum();
    (total > 0.0 && total.is_finite() && weights.iter().all(|&weight| weight >= 0.0))
        .then_some(total)
}

/// Dirichlet. A zero in `alpha` gives a zero; every other cell is positive.
pub fn draw_dirichlet(rng: &mut impl Rng, alpha: &[f64], out: &mut [f64]) {
    if total_weight(alpha).is_none() {
        return out.fill(f64::NAN);
    }
    if alpha.iter().any(|&shape| shape >= 0.1) {
        for (cell, &shape) in out.iter_mut().zip(alpha) {
            *cell = if shape > 0.0 {
                standard_gamma(rng, shape)
            } else {
                0.0
            };
        }
    } else {
        // Every gamma draw could underflow, so compare their logarithms.
        for (cell, &shape) in out.iter_mut().zip(alpha) {
            *cell = if shape > 0.0 {
                ln_standard_gamma(rng, shape)
            } else {
                f64::NEG_INFINITY
            };
        }
        let largest = out.iter().copied().fold(f64::MIN, f64::max);
        out.iter_mut()
            .for_each(|cell| *cell = (*cell - largest).exp());
    }
    let total: f64 = out.iter().sum();
    for (cell, &shape) in out.iter_mut().zip(alpha) {
        if shape > 0.0 {
            *cell = (*cell / total).max(f64::MIN_POSITIVE);
        }
    }
}

/// The counts of `size` draws from unnormalised `weights`.
pub fn draw_multinomial(rng: &mut impl Rng, weights: &[f64], size: f64, out: &mut [f64]) {
    if total_weight(weights).is_none() {
        return out.fill(f64::NAN);
    }
    // Summing the weight that is left, where subtracting would round, gives the last cell a share of exactly 1.
    let mut from_here = 0.0;
    for (cell, weight) in out.iter_mut().zip(weights).rev() {
        from_here += weight;
        *cell = from_here;
    }
    let mut left = size;
    for (cell, &weight) in out.iter_mut().zip(weights) {
        *cell = if weight > 0.0 && left != 0.0 {
            binomial(rng, left, weight / *cell)
        } else {
            0.0
        };
        left -= *cell;
    }
}

/// An index, counted from 0, in proportion to unnormalised `weights`; 0 if none is positive.
#[inline]
pub fn draw_categorical(rng: &mut impl Rng, weights: &[f64]) -> usize {
    let target = uniform(rng) * weights.iter().sum::<f64>();
    // Counting instead of searching avoids a branch that cannot be predicted.
    let (mut cumulative, mut passed) = (0.0, 0);
    for weight in weights {
        cumulative += weight;
        passed += usize::from(cumulative <= target);
    }
    if passed < weights.len() {
        passed
    } else {
        weights
            .iter()
            .rposition(|&weight| weight > 0.0)
            .unwrap_or(0)
    }
}

/// Indicators of `size` items taken one by one, without replacement, in proportion to `weights`.
pub fn draw_sample(rng: &mut impl Rng, weights: &[f64], size: usize, out: &mut [f64]) {
    if total_weight(weights).is_none()
        || weights.iter().filter(|&&weight| weight > 0.0).count() < size
    {
        return out.fill(f64::NAN);
    }
    out.copy_from_slice(weights);
    for _ in 0..size {
        out[draw_categorical(rng, out)] = 0.0;
    }
    for (cell, &weight) in out.iter_mut().zip(weights) {
        *cell = f64::from(*cell != weight);
    }
}

/// Calls `f` with `length` zeros, on the stack if they are few.
fn with_scratch<R>(length: usize, f: impl FnOnce(&mut [f64]) -> R) -> R {
    match [0.0; 64].get_mut(..length) {
        Some(scratch) => f(scratch),
        None => f(&mut vec![0.0; length]),
    }
}

/// Calls `f` with the Cholesky factor of `matrix`, if it has one.
fn with_factor(matrix: &[f64], n: usize, f: impl FnOnce(&[f64])) -> bool {
    with_scratch(n * n, |factor| {
        factor.copy_from_slice(&matrix[..n * n]);
        cholesky(factor, n).then(|| f(factor)).is_some()
    })
}

/// Multivariate normal; false unless `precision` is positive definite.
pub fn draw_mvnormal_precision(
    rng: &mut impl Rng,
    mean: &[f64],
    precision: &[f64],
    out: &mut [f64],
) -> bool {
    draw_scaled_normal(rng, mean, precision, 1.0, out)
}

/// Multivariate t; false unless `precision` is positive definite and `df` is positive.
pub fn draw_mvt(
    rng: &mut impl Rng,
    mean: &[f64],
    precision: &[f64],
    df: f64,
    out: &mut [f64],
) -> bool {
    let scale = (0.5 * df / standard_gamma(rng, 0.5 * df)).sqrt();
    !scale.is_nan() && draw_scaled_normal(rng, mean, precision, scale, out)
}

fn draw_scaled_normal(
    rng: &mut impl Rng,
    mean: &[f64],
    precision: &[f64],
    scale: f64,
    out: &mut [f64],
) -> bool {
    with_factor(precision, mean.len(), |factor| {
        out.fill_with(|| scale * standard_normal(rng));
        solve_lower_transposed(factor, mean.len(), out);
        axpy(1.0, mean, out);
    })
}

/// Multivariate normal; false unless `covariance` is positive definite.
pub fn draw_mvnormal_covariance(
    rng: &mut impl Rng,
    mean: &[f64],
    covariance: &[f64],
    out: &mut [f64],
) -> bool {
    let n = mean.len();
    with_factor(covariance, n, |factor| {
        out.copy_from_slice(mean);
        for j in 0..n {
            axpy(
                standard_normal(rng),
                &factor[j * n + j..(j + 1) * n],
                &mut out[j..],
            );
        }
    })
}

/// Wishart with mean `df` R⁻¹, by Bartlett's decomposition; false unless R is positive definite and `df` > n - 1.
pub fn draw_wishart(rng: &mut impl Rng, r: &[f64], df: f64, n: usize, out: &mut [f64]) -> bool {
    let valid = df > n as f64 - 1.0 && df.is_finite();
    valid
        && with_factor(r, n, |factor| {
            with_scratch(n, |column| {
                out.fill(0.0);
                for k in 0..n {
                    column[..k].fill(0.0);
                    column[k] = (2.0 * standard_gamma(rng, 0.5 * (df - k as f64))).sqrt();
                    column[k + 1..].fill_with(|| standard_normal(rng));
                    solve_lower_transposed(factor, n, column);
                    for j in 0..n {
                        axpy(column[j], column, &mut out[j * n..][..n]);
                    }
                }
            })
        })
}
