//! Elementary and special functions over slices, in SIMD.
//!
//! Each takes slices of equal length, and gives the same bits on every instruction set.

mod coefficients;
mod dispatch;
pub mod lane;

pub use dispatch::{InstructionSet, dispatch};

use crate::special;

/// The widest register holds this many values.
const LANES: usize = 8;

/// Applies a kernel to each row of `inputs` in whole registers, so that no value falls to scalar code.
#[inline(always)]
fn map<const N: usize>(inputs: [&[f64]; N], out: &mut [f64], kernel: impl Fn([f64; N]) -> f64) {
    let length = out.len();
    assert!(
        inputs.iter().all(|input| input.len() == length),
        "the slices differ in length"
    );
    if length >= LANES {
        // The last register overlaps the one before it.
        for start in (0..length).step_by(LANES) {
            register::<LANES, N>(inputs, out, start.min(length - LANES), &kernel);
        }
    } else if length >= 2 {
        // Four pairs, which may overlap, fill one register.
        let at = |lane: usize| (lane & !1).min(length - 2) + (lane & 1);
        let mut padded = [[0.0; LANES]; N];
        for (padded, input) in padded.iter_mut().zip(inputs) {
            for lane in (0..LANES).step_by(2) {
                padded[lane..lane + 2].copy_from_slice(&input[at(lane)..at(lane) + 2]);
            }
        }
        let mut results = [0.0; LANES];
        register::<LANES, N>(
            padded.each_ref().map(|input| &input[..]),
            &mut results,
            0,
            &kernel,
        );
        for lane in (0..LANES).step_by(2) {
            out[at(lane)..at(lane) + 2].copy_from_slice(&results[lane..lane + 2]);
        }
    } else if length == 1 {
        register::<1, N>(inputs, out, 0, &kernel);
    }
}

#[inline(always)]
fn register<const WIDTH: usize, const N: usize>(
    inputs: [&[f64]; N],
    out: &mut [f64],
    start: usize,
    kernel: &impl Fn([f64; N]) -> f64,
) {
    let mut values = [[0.0; WIDTH]; N];
    for (values, input) in values.iter_mut().zip(inputs) {
        values.copy_from_slice(&input[start..start + WIDTH]);
    }
    let mut results = [0.0; WIDTH];
    for lane in 0..WIDTH {
        let mut row = [0.0; N];
        for (cell, values) in row.iter_mut().zip(&values) {
            *cell = values[lane];
        }
        results[lane] = kernel(row);
    }
    out[start..start + WIDTH].copy_from_slice(&results);
}

macro_rules! slice_functions {
    ($($(#[$doc:meta])* $visibility:vis $name:ident;)*) => {$(
        $(#[$doc])*
        $visibility fn $name(x: &[f64], out: &mut [f64]) {
            dispatch(#[inline(always)] || map([x], out, #[inline(always)] |[x]| lane::$name(x)));
        }
    )*};
}

slice_functions! {
    /// e^x.
    pub exp;
    /// ln x.
    pub ln;
    /// ln(1 + x).
    pub ln_1p;
    /// ln(1 + e^x).
    pub softplus;
    /// 1 / (1 + e^-x).
    pub ilogit;
    /// Φ(x).
    pub phi;
    /// ln Φ(x).
    pub ln_phi;
    /// ln Γ(x) where x > 0, and no particular value elsewhere.
    pub ln_gamma_positive;
    digamma_positive;
}

/// ln(e^a + e^b).
pub fn log_add_exp(a: &[f64], b: &[f64], out: &mut [f64]) {
    dispatch(
        #[inline(always)]
        || {
            map(
                [a, b],
                out,
                #[inline(always)]
                |[a, b]| lane::log_add_exp(a, b),
            )
        },
    );
}

/// ln |Γ(x)|.
pub fn ln_gamma(x: &[f64], out: &mut [f64]) {
    ln_gamma_positive(x, out);
    redo_unless_positive(x, out, special::ln_gamma);
}

/// The derivative of ln Γ.
pub fn digamma(x: &[f64], out: &mut [f64]) {
    digamma_positive(x, out);
    redo_unless_positive(x, out, special::digamma);
}

/// Densities never need the gamma function left of zero, so that rare case stays scalar.
fn redo_unless_positive(x: &[f64], out: &mut [f64], scalar: fn(f64) -> f64) {
    if x.iter().fold(false, |found, &x| found | (x <= 0.0)) {
        for (&x, out) in x.iter().zip(out).filter(|(x, _)| **x <= 0.0) {
            *out = scalar(x);
        }
    }
}
