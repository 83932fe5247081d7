//! Sums over all counts, to the precision of the arithmetic, as abundance models need.

use crate::algebra::{Facts, PullBack, Routine, Scalar, Scratch, Smoothness};
use distributions::special::ln_gamma;

/// Terms this far below the sum cannot change it.
const NEGLIGIBLE: f64 = 1e-17;
/// A series that runs longer is summed outwards from its largest term.
const LONGEST_RECURSION: usize = 256;
const LARGEST_MODE: f64 = 1e13;

/// The arguments of a [`Series`] to the logarithm of its sum, and its mean index.
#[derive(Debug, PartialEq)]
pub struct SeriesSum;

impl Routine for SeriesSum {
    fn outputs(&self, _: &[Scalar]) -> usize {
        2
    }

    fn cost(&self, arguments: usize) -> f64 {
        100.0 + 40.0 * arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Smooth
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        out.copy_from_slice(&Series::new(x).sum());
    }

    /// Only the slope may be unknown, and the mean index is there only to serve as this derivative.
    fn pull_back(&self, call: PullBack) {
        debug_assert!(call.weights[1] == 0.0 && !call.wanted[1..].contains(&true));
        call.slopes[0] = call.weights[0] * call.out[1];
    }
}

/// `[uniform, log sum, series...]` to an index drawn in proportion to its term.
#[derive(Debug, PartialEq)]
pub struct SeriesDraw;

impl Routine for SeriesDraw {
    fn outputs(&self, _: &[Scalar]) -> usize {
        1
    }

    fn cost(&self, arguments: usize) -> f64 {
        80.0 + 8.0 * arguments as f64
    }

    fn smoothness(&self) -> Smoothness {
        Smoothness::Stepped
    }

    fn facts(&self, arguments: Facts, _: usize) -> Facts {
        arguments.whole(true).within(0.0, f64::INFINITY)
    }

    fn apply(&self, x: &[f64], out: &mut [f64], _: &mut Scratch) {
        out[0] = Series::new(&x[2..]).quantile(x[0], x[1]);
    }

    fn pull_back(&self, _: PullBack) {}
}

/// The terms `exp(slope * k) * prod((gamma(a + k) / gamma(a))^c)` for `k = 0, 1, ...`.
///
/// The powers `c` are whole and their sum is negative, so the terms end up falling like a Poisson's.
struct Series<'a> {
    slope: f64,
    /// Each `a` with its `c`.
    factors: &'a [[f64; 2]],
}

impl<'a> Series<'a> {
    /// From `[slope, a, c, a, c, ...]`.
    fn new(arguments: &'a [f64]) -> Self {
        Self {
            slope: arguments[0],
            factors: arguments[1..].as_chunks().0,
        }
    }

    /// The ratio of term `k + 1` to term `k`, without the slope's part.
    #[inline(always)]
    fn ratio(&self, k: f64) -> f64 {
        let (mut above, mut below) = (1.0, 1.0);
        for &[a, c] in self.factors {
            let base = a + k;
            let power = match c.abs() {
                1.0 => base,
                2.0 => base * base,
                times => base.powi(times as i32),
            };
            if c > 0.0 {
                above *= power
            } else {
                below *= power
            }
        }
        above / below
    }

    fn log_ratio(&self, k: f64) -> f64 {
        (self.factors.iter()).fold(self.slope, |sum, [a, c]| sum + c * (a + k).ln())
    }

    fn log_term(&self, k: f64) -> f64 {
        let rise = |&[a, c]: &[f64; 2]| c * (ln_gamma(a + k) - ln_gamma(a));
        self.slope * k + self.factors.iter().map(rise).sum::<f64>()
    }

    /// The index of the largest term, and the standard deviation that the curvature there implies.
    fn peak(&self) -> Option<(f64, f64)> {
        let (mut low, mut high) = (-1.0, LARGEST_MODE);
        while high - low > 1.0 {
            let middle = f64::midpoint(low, high).floor();
            if self.log_ratio(middle) > 0.0 {
                low = middle
            } else {
                high = middle
            }
        }
        let curvature: f64 = self.factors.iter().map(|[a, c]| -c / (a + high)).sum();
        (high < LARGEST_MODE).then_some((high, curvature.sqrt().recip()))
    }

    /// The logarithm of the sum, and the mean index.
    fn sum(&self) -> [f64; 2] {
        if self.slope.is_nan() || !self.factors.iter().all(|factor| factor[0] > 0.0) {
            return [f64::NAN; 2];
        }
        let rate = self.slope.exp();
        let (mut term, mut sum, mut moment) = (1.0, 1.0, 0.0);
        for k in (0..LONGEST_RECURSION).map(|k| k as f64) {
            let ratio = rate * self.ratio(k);
            term *= ratio;
            sum += term;
            moment += (k + 1.0) * term;
            if term <= NEGLIGIBLE * sum * (1.0 - ratio) && moment.is_finite() {
                return [sum.ln(), moment / sum];
            }
        }
        self.sum_from_peak().unwrap_or([f64::NAN; 2])
    }

    fn sum_from_peak(&self) -> Option<[f64; 2]> {
        let (mode, spread) = self.peak()?;
        // On a smooth bump clear of zero, a grid of half its spread errs by about exp(-8 pi^2).
        let stride = if mode > 12.0 * spread {
            (0.5 * spread).floor().max(1.0)
        } else {
            1.0
        };
        let top = self.log_term(mode);
        let (mut sum, mut moment) = (1.0, mode);
        for step in [-stride, stride] {
            let indices = (1..).map(|count| mode + step * f64::from(count));
            for k in indices.take_while(|&k| k >= 0.0) {
                let term = (self.log_term(k) - top).exp();
                if term.is_nan() || term < NEGLIGIBLE {
                    break;
                }
                sum += term;
                moment += k * term;
            }
        }
        Some([top + (stride * sum).ln(), moment / sum])
    }

    /// The first index at which the terms reach this share of their sum.
    fn quantile(&self, share: f64, log_sum: f64) -> f64 {
        let (mut k, mut term) = (0.0, (-log_sum).exp());
        if log_sum.is_nan() || log_sum > 500.0 {
            let Some((mode, spread)) = self.peak().filter(|_| log_sum.is_finite()) else {
                return f64::NAN;
            };
            k = (mode - 10.0 * spread).floor().max(0.0);
            term = (self.log_term(k) - log_sum).exp();
        }
        let (rate, mut left) = (self.slope.exp(), share - term);
        while left > 0.0 {
            let ratio = rate * self.ratio(k);
            term *= if ratio.is_finite() {
                ratio
            } else {
                self.log_ratio(k).exp()
            };
            if term.is_nan() || (ratio < 1.0 && term < NEGLIGIBLE) {
                break;
            }
            (k, left) = (k + 1.0, left - term);
        }
        k
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use distributions::{Tail, special::ln_incomplete_gamma};

    #[test]
    fn the_exponential_series_gives_poisson_sums_means_and_quantiles() {
        for mean in [1e-3_f64, 2.5, 90.0, 400.0, 3e4, 1e8] {
            let arguments = [mean.ln(), 1.0, -1.0];
            let series = Series::new(&arguments);
            let [log_sum, index] = series.sum();
            assert!((log_sum / mean - 1.0).abs() < 1e-12, "{mean}: {log_sum}");
            assert!((index / mean - 1.0).abs() < 1e-9, "{mean}: {index}");
            for share in [0.02_f64, 0.4, 0.97] {
                let at_most = |k: f64| ln_incomplete_gamma(k + 1.0, mean, Tail::Upper).exp();
                let k = series.quantile(share, log_sum);
                let is_first = at_most(k) >= share && (k == 0.0 || at_most(k - 1.0) < share);
                assert!(is_first, "{mean} at {share}");
            }
        }
    }

    #[test]
    fn repeated_counts_match_a_long_direct_sum() {
        for (slope, most) in [(0.3, 7.0), (-4.0, 900.0), (5.0, 40.0)] {
            let arguments = [slope, most + 1.0, 2.0, 1.0, -1.0, 3.0, -1.0, 6.0, -1.0];
            let series = Series::new(&arguments);
            let logs: Vec<f64> = (0..20_000).map(|k| series.log_term(k.into())).collect();
            let top = logs.iter().copied().fold(f64::MIN, f64::max);
            let direct = top + logs.iter().map(|log| (log - top).exp()).sum::<f64>().ln();
            assert!((series.sum()[0] - direct).abs() < 1e-10 * direct.abs());
        }
    }
}
