//! One lane of each SIMD function: no branch, table or call, so a loop over them vectorises.
//!
//! Call these only inside [`dispatch`](super::dispatch). Elsewhere each `mul_add` is a library call.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::hint::select_unpredictable as select;

use super::coefficients::{
    ATANH_NARROW, ATANH_WIDE, DIGAMMA, EXP, LN_GAMMA_NEAR_TWO, NORMAL_TAIL, STIRLING,
};
use crate::special::LN_SQRT_2PI;

/// ln 2 less its nearest double.
const LN_2_REST: f64 = 2.3190468138462996e-17;
/// From this number to its double, the low bits of a float count whole numbers.
const TWO_TO_52: f64 = (1_u64 << 52) as f64;
const MANTISSA: u64 = (1 << 52) - 1;
const BIAS: f64 = 1023.0;

/// Horner's rule on the even and odd terms apart, which halves the chain of dependent operations.
#[inline(always)]
fn polynomial<const N: usize>(x: f64, coefficients: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut higher, mut lower) = (coefficients[N - 1], coefficients[N - 2]);
    let mut k = N - 2;
    while k > 0 {
        k -= 1;
        (higher, lower) = (lower, higher.mul_add(square, coefficients[k]));
    }
    higher.mul_add(x, lower)
}

/// The smaller number, or `x` if that is NaN.
#[inline(always)]
fn at_most(x: f64, limit: f64) -> f64 {
    select(x > limit, limit, x)
}

/// The larger number, or `x` if that is NaN.
#[inline(always)]
fn at_least(x: f64, limit: f64) -> f64 {
    select(x < limit, limit, x)
}

/// e^x.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    exp_without_overflow(at_most(x, 710.0))
}

/// e^x = 2^k e^r, for x <= 710.
#[inline(always)]
fn exp_without_overflow(x: f64) -> f64 {
    const SHIFT: f64 = 1.5 * TWO_TO_52 + 2.0 * BIAS;
    let x = at_least(x, -746.0);
    let shifted = x.mul_add(LOG2_E, SHIFT);
    let k = shifted - SHIFT;
    let r = k.mul_add(-LN_2_REST, k.mul_add(-LN_2, x));
    let reduced = polynomial(r, &EXP).mul_add(r * r, r) + 1.0;
    // Applying 2^k in two halves lets the result be subnormal or infinite.
    let twice_biased = shifted.to_bits();
    reduced
        * f64::from_bits(twice_biased >> 1 << 52)
        * f64::from_bits(twice_biased.wrapping_add(1) >> 1 << 52)
}

/// Splits a positive normal number into 2^k m with m in [√½, √2), giving k + `BIAS` and m.
#[inline(always)]
fn split(x: f64) -> (u64, f64) {
    let bits = x
        .to_bits()
        .wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    (
        bits >> 52,
        f64::from_bits((bits & MANTISSA) + FRAC_1_SQRT_2.to_bits()),
    )
}

/// k, from the k + `BIAS` of [`split`].
#[inline(always)]
fn unbias(exponent: u64) -> f64 {
    f64::from_bits(TWO_TO_52.to_bits() | exponent) - (TWO_TO_52 + BIAS)
}

/// ln(1 + f) = 2 atanh(f / (2 + f)), within the range of `series`.
#[inline(always)]
fn ln_1p_reduced<const N: usize>(f: f64, series: &[f64; N]) -> f64 {
    let s = f / (2.0 + f);
    let z = s * s;
    s.mul_add(z.mul_add(polynomial(z, series), -f), f)
}

/// k ln 2 + ln(1 + f), or the logarithm of `argument` if that is not positive and finite.
#[inline(always)]
fn assemble_ln(k: f64, f: f64, argument: f64) -> f64 {
    let usual = k.mul_add(LN_2, k.mul_add(LN_2_REST, ln_1p_reduced(f, &ATANH_NARROW)));
    let not_positive = select(argument == 0.0, f64::NEG_INFINITY, f64::NAN);
    select(
        argument > 0.0,
        select(argument == f64::INFINITY, argument, usual),
        not_positive,
    )
}

/// ln x.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    let subnormal = x < f64::MIN_POSITIVE;
    let (exponent, m) = split(select(subnormal, x * TWO_TO_52, x));
    assemble_ln(unbias(exponent) - select(subnormal, 52.0, 0.0), m - 1.0, x)
}

/// ln(1 + x).
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let (exponent, _) = split(1.0 + x);
    // 2^-k, built four times too large so that it has a normal exponent for every k.
    let scale = 0.25 * f64::from_bits(2048_u64.wrapping_sub(exponent) << 52);
    assemble_ln(unbias(exponent), x.mul_add(scale, scale - 1.0), 1.0 + x)
}

/// ln(1 + e^x), for x <= 0.
#[inline(always)]
fn softplus_negative(x: f64) -> f64 {
    ln_1p_reduced(exp_without_overflow(x), &ATANH_WIDE)
}

/// ln(1 + e^x).
#[inline(always)]
pub fn softplus(x: f64) -> f64 {
    at_least(x, 0.0) + softplus_negative(-x.abs())
}

/// ln(e^a + e^b).
#[inline(always)]
pub fn log_add_exp(a: f64, b: f64) -> f64 {
    at_least(a, b) + softplus_negative(select(a == b, 0.0, -(a - b).abs()))
}

/// 1 / (1 + e^-x).
#[inline(always)]
pub fn ilogit(x: f64) -> f64 {
    let small = exp_without_overflow(-x.abs());
    select(x >= 0.0, 1.0, small) / (1.0 + small)
}

/// Φ(-|x|) exp(x² / 2), and Φ(-|x|) itself (Shepherd and Laframboise 1981).
#[inline(always)]
fn normal_tail(x: f64) -> (f64, f64) {
    let a = at_most(x.abs(), 1e155);
    let inverse = 1.0 / (a + 5.0);
    let scaled = polynomial((a + a).mul_add(inverse, -1.0), &NORMAL_TAIL) * inverse;
    // The rounding error of a² would cost a hundred units in the last place, so it is put back.
    let a = at_most(a, 40.0);
    let exponent = -0.5 * a * a;
    let error = (-0.5 * a).mul_add(a, -exponent);
    (
        scaled,
        scaled.mul_add(error, scaled) * exp_without_overflow(exponent),
    )
}

/// Φ(x).
#[inline(always)]
pub fn phi(x: f64) -> f64 {
    let (_, tail) = normal_tail(x);
    select(x < 0.0, tail, 1.0 - tail)
}

/// ln Φ(x).
#[inline(always)]
pub fn ln_phi(x: f64) -> f64 {
    let (scaled, tail) = normal_tail(x);
    let rounded = 1.0 - tail;
    let lost = ((1.0 - rounded) - tail) * (1.0 + tail);
    let (exponent, m) = split(select(x < 0.0, scaled, rounded));
    unbias(exponent).mul_add(LN_2, ln_1p_reduced(m - 1.0, &ATANH_NARROW))
        + select(x < 0.0, -0.5 * x * x, lost)
}

/// ln Γ(x), for x >= 0.
#[inline(always)]
pub fn ln_gamma_positive(x: f64) -> f64 {
    // A small x is carried to 2 + t, with |t| <= 1/2, by Γ(x + 1) = x Γ(x).
    let t = x - ((x + TWO_TO_52) - TWO_TO_52);
    let whole = x - t;
    let mut factors = select(whole < 2.0, x, 1.0) * select(whole < 1.0, 1.0 + x, 1.0);
    for k in [2.0, 3.0, 4.0, 5.0, 6.0] {
        factors *= select(whole > k, k + t, 1.0);
    }
    let is_small = x < 7.5;
    let logarithm = ln(select(is_small, factors, x));
    let small = t.mul_add(
        polynomial(t, &LN_GAMMA_NEAR_TWO),
        select(whole < 2.0, -logarithm, logarithm),
    );
    let inverse = 1.0 / x;
    let rest = inverse.mul_add(polynomial(inverse * inverse, &STIRLING), LN_SQRT_2PI - 0.5);
    select(is_small, small, (x - 0.5).mul_add(logarithm - 1.0, rest))
}

/// The derivative of ln Γ, for x > 0. Near its root at 1.46 the error is absolute, about 1e-15.
#[inline(always)]
pub fn digamma_positive(x: f64) -> f64 {
    // The sum of 1 / (x + k) for k in 0..8. Its terms pair into (2x + 7) / (x (x + 7) + k (7 - k)).
    let base = x * (x + 7.0);
    let (outer, inner) = (base * (base + 6.0), (base + 10.0) * (base + 12.0));
    let pairs = base
        .mul_add(2.0, 6.0)
        .mul_add(inner, base.mul_add(2.0, 22.0) * outer);
    let is_small = x < 8.0;
    let shift = select(is_small, x.mul_add(2.0, 7.0) * pairs / (outer * inner), 0.0);
    let large = select(is_small, x + 8.0, x);
    let inverse = 1.0 / large;
    let z = inverse * inverse;
    ln(large) - z.mul_add(polynomial(z, &DIGAMMA), 0.5 * inverse) - shift
}
