//! Poisson and binomial draws of any size, as floating-point counts.

use rand::{Rng, RngExt};

use super::{beta, standard_gamma, uniform};

/// Above this, the rounding inside `rand_distr`'s acceptance tests starts to matter.
const LARGE_COUNT: f64 = 1e9;

/// Below this mean, counting up from zero needs one uniform and no set-up.
const SMALL_MEAN: f64 = 12.0;

/// Poisson; NaN for a negative mean.
pub fn poisson(rng: &mut impl Rng, mean: f64) -> f64 {
    if (0.0..SMALL_MEAN).contains(&mean) {
        return count_up(rng, mean);
    }
    if mean == f64::INFINITY {
        return mean;
    }
    if mean > LARGE_COUNT {
        // Jumps to the arrival time of a late event (Ahrens and Dieter 1974).
        let events = (mean - 8.0 * mean.sqrt()).floor();
        let time = standard_gamma(rng, events);
        return if time <= mean {
            events + poisson(rng, mean - time)
        } else {
            binomial(rng, events - 1.0, mean / time)
        };
    }
    rand_distr::Poisson::new(mean).map_or(f64::NAN, |poisson| rng.sample(poisson))
}

fn count_up(rng: &mut impl Rng, mean: f64) -> f64 {
    let (mut left, mut mass, mut count) = (uniform(rng), (-mean).exp(), 0.0);
    while left > mass && mass > 1e-18 {
        left -= mass;
        count += 1.0;
        mass *= mean / count;
    }
    count
}

/// Binomial; NaN unless `size` is finite and not negative, and `p` is a probability.
pub fn binomial(rng: &mut impl Rng, size: f64, p: f64) -> f64 {
    if !(size >= 0.0 && size.is_finite() && (0.0..=1.0).contains(&p)) {
        return f64::NAN;
    }
    let (trials, mut size, mut p, mut successes) = (size, size, p, 0.0);
    // The median of the trials' uniforms settles half of them (Devroye 1986, section X.4).
    while size > LARGE_COUNT {
        let rank = (0.5 * size).ceil();
        let median = beta(rng, rank, size + 1.0 - rank);
        if median <= p {
            (successes, size, p) = (successes + rank, size - rank, (p - median) / (1.0 - median));
        } else {
            (size, p) = (rank - 1.0, p / median);
        }
    }
    let rest = rand_distr::Binomial::new(size as u64, p)
        .map_or(f64::NAN, |binomial| rng.sample(binomial) as f64);
    (successes + rest).clamp(0.0, trials)
}
