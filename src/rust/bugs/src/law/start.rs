//! Ordinary values of a law, near 0 or 1, from which a chain can start. Vague priors give absurd draws.

use distributions::special;

/// A request for a starting value.
pub struct Start<'a> {
    pub p: &'a [f64],
    pub bounds: (f64, f64),
    /// Gives a new small number, of either sign, at each call.
    pub jitter: &'a mut dyn FnMut() -> f64,
    pub out: &'a mut [f64],
}

/// Above this shape a gamma or a beta is narrow, and ordinary values may be far in its tails.
const NARROW_SHAPE: f64 = 25.0;

/// Near the mean if the law is narrow, and otherwise near zero.
pub fn near_narrow_mean(start: Start, shape: f64, mean: f64, sd: f64) {
    if shape > NARROW_SHAPE && sd.is_normal() {
        start.out[0] = within(mean, sd, start.bounds, (start.jitter)());
    } else {
        near_zero(start);
    }
}

pub fn near_zero(start: Start) {
    (start.out).fill_with(|| within(0.0, 1.0, start.bounds, (start.jitter)()));
}

/// For a law whose parameters start with a location and a precision or a rate.
pub fn near_location(start: Start) {
    let scale = start.p[1].sqrt().recip();
    start.out[0] = within(start.p[0], scale, start.bounds, (start.jitter)());
}

/// For a law whose parameters start with means and a matrix, whose diagonal gives these variances.
pub fn near_means(start: Start, variance: fn(f64) -> f64) {
    let size = start.out.len();
    for (at, value) in start.out.iter_mut().enumerate() {
        let scale = variance(start.p[size + at * (size + 1)]).sqrt();
        *value = within(start.p[at], scale, start.bounds, (start.jitter)());
    }
}

pub fn near_identity(start: Start) {
    let order = start.out.len().isqrt();
    start.out.fill(0.0);
    for entry in start.out.iter_mut().step_by(order + 1) {
        *entry = (start.jitter)().exp();
    }
}

/// A value near `centre`, or else a little inside the nearer bound.
pub fn within(centre: f64, scale: f64, (lower, upper): (f64, f64), jitter: f64) -> f64 {
    let (centre, scale) = (
        if centre.is_finite() { centre } else { 0.0 },
        scale.min(1.0),
    );
    match upper - lower {
        _ if lower < centre - scale && centre + scale < upper => {
            centre + scale * jitter.clamp(-0.99, 0.99)
        }
        width if width <= 4.0 * scale => lower + width * special::ilogit(jitter),
        _ if centre - lower <= upper - centre => lower + scale * jitter.exp(),
        _ => upper - scale * jitter.exp(),
    }
}
