//! Products of vectors.

use super::sized;

/// The inner product of two slices of equal length.
#[inline]
pub fn dot(x: &[f64], y: &[f64]) -> f64 {
    sized(
        x.len(),
        #[inline(always)]
        || dot_inline(x, y),
    )
}

/// Adds `alpha * x` to `y`, which has the same length.
#[inline]
pub fn axpy(alpha: f64, x: &[f64], y: &mut [f64]) {
    sized(
        x.len(),
        #[inline(always)]
        || axpy_inline(alpha, x, y),
    );
}

#[inline(always)]
pub(super) fn dot_inline(x: &[f64], y: &[f64]) -> f64 {
    let y = &y[..x.len()];
    let (wide, x, y) = dot_in_lanes::<32>(x, y);
    let (narrow, x, y) = dot_in_lanes::<4>(x, y);
    x.iter()
        .zip(y)
        .fold(wide + narrow, |sum, (x, y)| sum + x * y)
}

/// The inner product of the leading whole groups of `LANES`, and what is left of each slice.
#[inline(always)]
fn dot_in_lanes<'a, const LANES: usize>(x: &'a [f64], y: &'a [f64]) -> (f64, &'a [f64], &'a [f64]) {
    if x.len() < LANES {
        return (0.0, x, y);
    }
    let ((x_groups, x_rest), (y_groups, y_rest)) = (x.as_chunks::<LANES>(), y.as_chunks::<LANES>());
    let mut sums = [0.0; LANES];
    for (x, y) in x_groups.iter().zip(y_groups) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    // Hiding the sums stops the optimiser from narrowing the loop above to suit the additions below.
    let mut sums = std::hint::black_box(sums);
    let mut width = LANES / 2;
    while width > 0 {
        for lane in 0..width {
            sums[lane] += sums[lane + width];
        }
        width /= 2;
    }
    (sums[0], x_rest, y_rest)
}

#[inline(always)]
pub(super) fn axpy_inline(alpha: f64, x: &[f64], y: &mut [f64]) {
    for (y, x) in y[..x.len()].iter_mut().zip(x) {
        *y += alpha * x;
    }
}
