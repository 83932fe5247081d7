//! Draws one of finitely many values from its full conditional (Geman and Geman 1984).

use super::Position;
use crate::{Failure, Generator, Target};
use rand::RngExt;

/// Draws each coordinate in turn from `values`, and tells whether each had a possible one. The
/// position's log density is neither read nor kept up. `weights` is scratch space, as long as `values`.
pub fn enumerate<T: Target>(
    rng: &mut Generator,
    at: &mut Position<T>,
    values: &[f64],
    weights: &mut [f64],
) -> Result<bool, Failure> {
    for index in 0..at.x.len() {
        for (weight, &value) in weights.iter_mut().zip(values) {
            *weight = at.log_density_with(index, value)?;
        }
        let Some(chosen) = draw_from_log_weights(rng, weights) else {
            return Ok(false);
        };
        at.x[index] = values[chosen];
    }
    Ok(true)
}

/// Draws an index with probability proportional to the exponential of its log weight.
///
/// NaN counts as `-inf`. Gives `None` if every weight is `-inf`. Leaves the weights exponentiated,
/// with the largest scaled to 1.
#[inline]
pub fn draw_from_log_weights(rng: &mut Generator, log_weights: &mut [f64]) -> Option<usize> {
    let top = log_weights.iter().copied().fold(f64::MIN, f64::max);
    for weight in log_weights.iter_mut() {
        *weight = if *weight == top {
            1.0
        } else {
            (*weight - top).exp().max(0.0)
        };
    }
    draw_from_weights(rng, log_weights)
}

/// Draws an index with probability proportional to its weight, or `None` if none is positive.
#[inline]
pub fn draw_from_weights(rng: &mut Generator, weights: &[f64]) -> Option<usize> {
    let mut remaining = weights.iter().sum::<f64>() * rng.random::<f64>();
    let found = weights.iter().position(|weight| {
        remaining -= weight;
        remaining < 0.0
    });
    // Rounding can carry the search past the end.
    found.or_else(|| weights.iter().rposition(|&weight| weight > 0.0))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{assert_frequency, generator};

    #[test]
    fn frequencies_follow_weights_of_any_size() {
        let rng = &mut generator();
        let probabilities = [0.0, 0.2, 0.5, 0.0, 0.3, 0.0];
        for shift in [-1e5, 0.0, 1e5] {
            let mut counts = [0; 6];
            for _ in 0..20_000 {
                let mut weights = probabilities.map(|p: f64| p.ln() + shift);
                weights[3] = f64::NAN;
                counts[draw_from_log_weights(rng, &mut weights).unwrap()] += 1;
            }
            for (count, probability) in counts.into_iter().zip(probabilities) {
                assert_frequency(count, 20_000, probability);
            }
        }
    }

    #[test]
    fn no_possible_value_gives_none() {
        let rng = &mut generator();
        let mut weights = [f64::NEG_INFINITY, f64::NAN];
        assert_eq!(draw_from_log_weights(rng, &mut weights), None);
        assert_eq!(draw_from_log_weights(rng, &mut []), None);
    }
}
