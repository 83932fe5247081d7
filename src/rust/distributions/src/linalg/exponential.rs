//! The matrix exponential, by scaling and squaring.

use super::axpy;

/// With a norm of at most 1/4, the first Taylor term left out is below 1e-17 of the sum.
const TAYLOR_TERMS: u32 = 12;

/// Writes e^A to `out`, or NaN if A is not finite.
pub fn matrix_exp(a: &[f64], n: usize, out: &mut [f64]) {
    let (a, out) = (&a[..n * n], &mut out[..n * n]);
    let norm = (0..n)
        .map(|j| a[j * n..][..n].iter().map(|cell| cell.abs()).sum())
        .fold(0.0, f64::max);
    if !norm.is_finite() || a.iter().any(|cell| cell.is_nan()) {
        return out.fill(f64::NAN);
    }
    let squarings = (norm.log2() + 2.0).ceil().max(0.0) as i32;
    let scale = libm::scalbn(1.0, -squarings);
    let mut work = vec![0.0; n * n];
    let add_identity = |matrix: &mut [f64]| {
        matrix
            .iter_mut()
            .step_by(n + 1)
            .for_each(|cell| *cell += 1.0)
    };

    out.fill(0.0);
    add_identity(out);
    for k in (1..=TAYLOR_TERMS).rev() {
        multiply(scale / f64::from(k), a, out, n, &mut work);
        out.copy_from_slice(&work);
        add_identity(out);
    }
    for _ in 0..squarings {
        multiply(1.0, out, out, n, &mut work);
        out.copy_from_slice(&work);
    }
}

/// out = factor A B.
fn multiply(factor: f64, a: &[f64], b: &[f64], n: usize, out: &mut [f64]) {
    out.fill(0.0);
    for j in 0..n {
        for k in 0..n {
            axpy(
                factor * b[j * n + k],
                &a[k * n..][..n],
                &mut out[j * n..][..n],
            );
        }
    }
}
