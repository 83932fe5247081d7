//! Awkward targets whose distributions are known exactly.

use crate::block::Shape;
use crate::{Differentiable, Failure, Target};
use distributions::special::phi;
use distributions::{Family, Tail};

type Density = Box<dyn Fn(&[f64], &mut [f64]) -> f64>;
type Levels = Box<dyn Fn(&[f64]) -> Vec<f64>>;

pub struct Case {
    pub name: &'static str,
    pub shape: Shape,
    pub start: Vec<f64>,
    /// The log density, which also writes its gradient.
    pub density: Density,
    /// Functions of a point that are each uniform on (0, 1) under the target.
    pub levels: Levels,
    /// Evaluations so far, counting a gradient as two and a half.
    pub work: f64,
    pub gradients: u64,
    unused_gradient: Vec<f64>,
}

impl Target for Case {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.work += 1.0;
        Ok((self.density)(x, &mut self.unused_gradient).max(f64::NEG_INFINITY))
    }
}

impl Differentiable for Case {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        assert!(self.shape.smooth, "{} has no gradient", self.name);
        self.work += 2.5;
        self.gradients += 1;
        Ok((self.density)(x, gradient).max(f64::NEG_INFINITY))
    }
}

pub fn case(
    name: &'static str,
    dimension: usize,
    density: impl Fn(&[f64], &mut [f64]) -> f64 + 'static,
    levels: impl Fn(&[f64]) -> Vec<f64> + 'static,
) -> Case {
    Case {
        name,
        shape: Shape {
            dimension,
            smooth: true,
            fixed: true,
            standardised: 0,
            cost: 2000.0,
            hamiltonian: true,
            independence: true,
            surrogate: false,
        },
        start: (0..dimension).map(|i| 0.5 + 0.1 * (i % 7) as f64).collect(),
        density: Box::new(density),
        levels: Box::new(levels),
        work: 0.0,
        gradients: 0,
        unused_gradient: vec![0.0; dimension],
    }
}

/// Equicorrelated normals whose scales run from `1 / range` to `range`.
pub fn ridge(dimension: usize, correlation: f64, range: f64) -> Case {
    let n = dimension as f64;
    let scales: Vec<f64> = (0..dimension)
        .map(|i| range.powf(2.0 * i as f64 / (n - 1.0) - 1.0))
        .collect();
    let copy = scales.clone();
    let density = move |x: &[f64], gradient: &mut [f64]| {
        let sum: f64 = x
            .iter()
            .zip(&scales)
            .map(|(x, scale)| x / scale - 3.0)
            .sum();
        let common = correlation * sum / (1.0 + (n - 1.0) * correlation);
        let term = |((x, scale), slope): ((&f64, &f64), &mut f64)| {
            let pull = (x / scale - 3.0 - common) / (1.0 - correlation);
            *slope = -pull / scale;
            -0.5 * pull * (x / scale - 3.0)
        };
        x.iter().zip(&scales).zip(gradient).map(term).sum()
    };
    let levels = move |x: &[f64]| {
        let [first, last] = [0, dimension - 1].map(|i| x[i] / copy[i] - 3.0);
        vec![
            phi(first),
            phi(last),
            phi((first - last) / (2.0 - 2.0 * correlation).sqrt()),
        ]
    };
    case("ridge", dimension, density, levels)
}

/// Logs of gamma variables, each with an exponential left tail and a steep right one.
pub fn skewed(dimension: usize, shape: f64) -> Case {
    let density = move |x: &[f64], gradient: &mut [f64]| {
        let term = |(x, slope): (&f64, &mut f64)| {
            *slope = shape - x.exp();
            shape * x - x.exp()
        };
        x.iter().zip(gradient).map(term).sum()
    };
    let level = move |x: &f64| {
        Family::Gamma
            .log_cdf(x.exp(), &[shape, 1.0], Tail::Lower)
            .exp()
    };
    case("skewed", dimension, density, move |x| {
        x.iter().take(4).map(level).collect()
    })
}

pub fn heavy_tailed(dimension: usize, freedom: f64) -> Case {
    let density = move |x: &[f64], gradient: &mut [f64]| {
        let square = freedom + x.iter().map(|x| x * x).sum::<f64>();
        let power = freedom + dimension as f64;
        gradient
            .iter_mut()
            .zip(x)
            .for_each(|(slope, x)| *slope = -power * x / square);
        -0.5 * power * square.ln()
    };
    let level = move |x: &f64| {
        Family::StudentT
            .log_cdf(*x, &[0.0, 1.0, freedom], Tail::Lower)
            .exp()
    };
    case("heavy-tailed", dimension, density, move |x| {
        x.iter().take(3).map(level).collect()
    })
}

/// The last coordinate is standard normal, and `steepness` times it is the others' log scale.
pub fn funnel(dimension: usize, steepness: f64) -> Case {
    let last = dimension - 1;
    let density = move |x: &[f64], gradient: &mut [f64]| {
        let precision = (-2.0 * steepness * x[last]).exp();
        let square = precision * x[..last].iter().map(|x| x * x).sum::<f64>();
        gradient
            .iter_mut()
            .zip(x)
            .for_each(|(slope, x)| *slope = -precision * x);
        gradient[last] = steepness * (square - last as f64) - x[last];
        -0.5 * (square + x[last] * x[last]) - steepness * last as f64 * x[last]
    };
    case("funnel", dimension, density, move |x| {
        vec![phi(x[last]), phi(x[0] * (-steepness * x[last]).exp())]
    })
}

pub fn banana() -> Case {
    let offset = |x: &[f64]| x[1] - x[0] * x[0];
    let density = move |x: &[f64], gradient: &mut [f64]| {
        gradient.copy_from_slice(&[2.0 * x[0] * offset(x) - x[0], -offset(x)]);
        -0.5 * (x[0] * x[0] + offset(x) * offset(x))
    };
    case("banana", 2, density, move |x| {
        vec![phi(x[0]), phi(offset(x))]
    })
}

/// A narrow peak on the edge of a long shelf, like a log variance that may be near zero.
pub fn plateau() -> Case {
    const PARTS: [(f64, f64, f64); 2] = [(0.8, 0.0, 0.7), (0.2, -6.0, 3.5)];
    let density = |x: &[f64], gradient: &mut [f64]| {
        let (mut total, mut slope) = (0.0, 0.0);
        for (share, mean, sd) in PARTS {
            let z = (x[0] - mean) / sd;
            let height = share * (-0.5 * z * z).exp() / sd;
            total += height;
            slope -= height * z / sd;
        }
        gradient[0] = slope / total;
        f64::ln(total)
    };
    case("plateau", 1, density, |x| {
        vec![
            PARTS
                .iter()
                .map(|(share, mean, sd)| share * phi((x[0] - mean) / sd))
                .sum(),
        ]
    })
}

/// Standard normals kept positive.
pub fn walled(dimension: usize) -> Case {
    let density = |x: &[f64], gradient: &mut [f64]| {
        gradient
            .iter_mut()
            .zip(x)
            .for_each(|(slope, x)| *slope = -x);
        x.iter()
            .map(|&x| {
                if x > 0.0 {
                    -0.5 * x * x
                } else {
                    f64::NEG_INFINITY
                }
            })
            .sum()
    };
    case("walled", dimension, density, |x| {
        x.iter().map(|&x| 2.0 * phi(x) - 1.0).collect()
    })
}

/// Two skewed coordinates, then effects that are nearly standard normal given the first.
pub fn whitened(effects: usize, error: f64) -> Case {
    let head = skewed(2, 2.0);
    let (head_density, head_levels) = (head.density, head.levels);
    let mean = move |x: &[f64]| error * (1.0 + x[0].tanh());
    let density = move |x: &[f64], gradient: &mut [f64]| {
        let mut density = head_density(&x[..2], &mut gradient[..2]);
        let (mean, mut sum) = (mean(x), 0.0);
        for (slope, effect) in gradient[2..].iter_mut().zip(&x[2..]) {
            *slope = mean - effect;
            sum += effect - mean;
            density -= 0.5 * (effect - mean).powi(2);
        }
        gradient[0] += sum * error / x[0].cosh().powi(2);
        density
    };
    let levels = move |x: &[f64]| [head_levels(&x[..2]), vec![phi(x[2] - mean(x))]].concat();
    let mut case = case("whitened", 2 + effects, density, levels);
    case.shape.standardised = effects;
    case
}

/// Normals with a drop in the density that the gradient does not show.
pub fn cliff() -> Case {
    let mut cliff = ridge(70, 0.0, 1.0);
    let normal = cliff.density;
    cliff.density = Box::new(move |x, gradient| normal(x, gradient) - 1e4 * f64::from(x[0] > 4.5));
    cliff
}
