//! Operations on many numbers at once, which algebra treats as closed boxes.

use super::{Scalar, matrix, series::Series};
use crate::law::{Law, stream};
use distributions::{Family, Tail, linalg};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    /// Of a square matrix, by columns.
    Inverse,
    /// Of a positive definite matrix, by columns.
    LogDeterminant,
    MatrixExp,
    /// The `L D L'` factors of a packed lower triangle whose last pivot alone may be negative.
    Eliminate,
    Sort,
    Rank,
    Order,
    /// `[x, xs..., ys...]`
    Interpolate,
    /// `[x, parameters...]`
    LogDensity(Family),
    /// `[x, parameters...]`
    Cdf(Family),
    /// `[probability, parameters...]`
    Quantile(Family),
    /// `[lower, upper, parameters...]`
    LogInterval(Family),
    /// `[key, stream, size, lower, upper, parameters...]`: a draw that its key and stream fix.
    Draw(Law),
    /// A [`Series`]: the logarithm of its sum, and its mean index.
    SeriesSum,
    /// `[uniform, log sum, series...]`: an index drawn in proportion to its term.
    SeriesDraw,
}

/// Working memory that grows to fit, so that calls in a sweep allocate nothing.
#[derive(Clone, Default)]
pub struct Scratch {
    numbers: Vec<f64>,
    order: Vec<usize>,
}

impl Scratch {
    pub(super) fn numbers(&mut self, length: usize) -> &mut [f64] {
        if self.numbers.len() < length {
            self.numbers.resize(length, 0.0);
        }
        &mut self.numbers[..length]
    }

    /// The positions of the values in increasing order, ties in their own order.
    fn order(&mut self, values: &[f64]) -> &[usize] {
        self.order.clear();
        self.order.extend(0..values.len());
        let key = |at: usize| values[at] + 0.0;
        self.order
            .sort_unstable_by(|&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
        &self.order
    }
}

impl Routine {
    pub fn outputs(self, arguments: &[Scalar]) -> usize {
        match self {
            Self::Inverse | Self::MatrixExp | Self::Eliminate => arguments.len(),
            Self::Sort | Self::Rank | Self::Order => arguments.len(),
            Self::Draw(_) => arguments[2].number() as usize,
            Self::SeriesSum => 2,
            _ => 1,
        }
    }

    /// Roughly how many arithmetic operations a call takes.
    pub fn cost(self, arguments: usize) -> f64 {
        let size = arguments as f64;
        match self {
            Self::Inverse | Self::LogDeterminant | Self::Eliminate => {
                80.0 + size * (4.0 + size.sqrt() / 8.0)
            }
            Self::MatrixExp => 400.0 + 10.0 * size * size.sqrt(),
            Self::Cdf(_) | Self::Quantile(_) | Self::LogInterval(_) => 500.0,
            Self::SeriesSum => 100.0 + 40.0 * size,
            _ => 80.0 + 8.0 * size,
        }
    }

    pub fn apply(self, x: &[f64], out: &mut [f64], scratch: &mut Scratch) {
        match self {
            Self::Inverse => matrix::inverse(x, out, scratch),
            Self::LogDeterminant => out[0] = matrix::log_determinant(x, scratch),
            Self::MatrixExp => linalg::matrix_exp(x, x.len().isqrt(), out),
            Self::Eliminate => matrix::eliminate(x, out, scratch),
            Self::Sort | Self::Rank | Self::Order => {
                for (place, &from) in scratch.order(x).iter().enumerate() {
                    match self {
                        Self::Sort => out[place] = x[from],
                        Self::Rank => out[from] = place as f64 + 1.0,
                        _ => out[place] = from as f64 + 1.0,
                    }
                }
            }
            Self::Interpolate => out[0] = interpolate(x[0], &x[1..]),
            Self::LogDensity(family) => out[0] = family.log_density(x[0], &x[1..]),
            Self::Cdf(family) => out[0] = family.log_cdf(x[0], &x[1..], Tail::Lower).exp(),
            Self::Quantile(family) => out[0] = family.quantile(x[0].ln(), &x[1..], Tail::Lower),
            Self::LogInterval(family) => out[0] = family.log_interval(x[0], x[1], &x[2..]),
            Self::Draw(law) => law.draw(&mut stream(x[0], x[1]), (x[3], x[4]), &x[5..], out),
            Self::SeriesSum => out.copy_from_slice(&Series::new(x).sum()),
            Self::SeriesDraw => out[0] = Series::new(&x[2..]).quantile(x[0], x[1]),
        }
    }

    /// Writes the derivatives by `x` of `out` weighted by `weights`, at least where `wanted`.
    pub fn pull_back(
        self,
        x: &mut [f64],
        (out, weights): (&[f64], &[f64]),
        wanted: &[bool],
        slopes: &mut [f64],
        scratch: &mut Scratch,
    ) {
        slopes.fill(0.0);
        match self {
            Self::Inverse => matrix::pull_back_inverse(out, weights, slopes, scratch),
            Self::LogDeterminant => {
                matrix::inverse(x, slopes, scratch);
                slopes.iter_mut().for_each(|slope| *slope *= weights[0]);
            }
            Self::MatrixExp => matrix::pull_back_exp(x, weights, slopes, scratch),
            Self::Eliminate => matrix::pull_back_eliminate(out, weights, slopes, scratch),
            Self::Sort => {
                scratch
                    .order(x)
                    .iter()
                    .zip(weights)
                    .for_each(|(&from, &weight)| slopes[from] = weight);
            }
            Self::Rank | Self::Order | Self::Draw(_) | Self::SeriesDraw => {}
            Self::SeriesSum if !wanted[1..].contains(&true) => slopes[0] = weights[0] * out[1],
            // An approximate gradient costs Hamiltonian moves a little speed, and no exactness.
            _ => {
                for at in (0..x.len()).filter(|&at| wanted[at]) {
                    slopes[at] = weights[0] * self.difference(x, at, out[0], scratch);
                }
            }
        }
    }

    fn difference(self, x: &mut [f64], at: usize, value: f64, scratch: &mut Scratch) -> f64 {
        let (original, mut moved) = (x[at], [0.0; 2]);
        let size = 1e-7 * original.abs().max(1e-3);
        let slope = [size, -size].into_iter().find_map(|step| {
            x[at] = original + step;
            self.apply(x, &mut moved, scratch);
            Some((moved[0] - value) / step).filter(|slope| slope.is_finite())
        });
        x[at] = original;
        slope.unwrap_or(0.0)
    }
}

fn interpolate(x: f64, points: &[f64]) -> f64 {
    let (xs, ys) = points.split_at(points.len() / 2);
    match xs.partition_point(|&knot| knot <= x) {
        _ if x.is_nan() => x,
        0 => ys[0],
        next if next == xs.len() => ys[next - 1],
        next => {
            let share = (x - xs[next - 1]) / (xs[next] - xs[next - 1]);
            ys[next - 1] + share * (ys[next] - ys[next - 1])
        }
    }
}
