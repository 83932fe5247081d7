//! Holds the search, the jumps and the ladder to exact answers, and to their promises about state.

mod exact;
mod jumps;
mod ladder;
mod models;
mod search;
mod state;

use super::{Crossing, Found, Quest, Reference, Temper, Tempering};
use crate::block::{BlockKernel, Shape};
use crate::{Differentiable, Failure, Generator, Sweep, Target};
use distributions::draw::{standard_normal, uniform};
use rand::SeedableRng;

const WARMUP: u64 = 500;

/// Spherical normals, each given by its weight, centre and standard deviation.
#[derive(Clone)]
struct Mixture {
    parts: Vec<(f64, Vec<f64>, f64)>,
    evaluations: u64,
}

impl Mixture {
    fn new(parts: &[(f64, &[f64], f64)]) -> Self {
        let parts = parts.iter().map(|&(w, at, sd)| (w, at.to_vec(), sd));
        Self {
            parts: parts.collect(),
            evaluations: 0,
        }
    }

    fn terms(&self, x: &[f64]) -> Vec<f64> {
        let term = |(weight, centre, sd): &(f64, Vec<f64>, f64)| {
            let each = |(x, centre): (&f64, &f64)| 0.5 * ((x - centre) / sd).powi(2) + sd.ln();
            weight.ln() - x.iter().zip(centre).map(each).sum::<f64>()
        };
        self.parts.iter().map(term).collect()
    }

    /// The part that a point belongs to, and its mean squared standard score there.
    fn locate(&self, x: &[f64]) -> (usize, f64) {
        let terms = self.terms(x);
        let part = (0..terms.len()).max_by(|&a, &b| terms[a].total_cmp(&terms[b]));
        let (_, centre, sd) = &self.parts[part.unwrap()];
        let squares = x.iter().zip(centre).map(|(x, c)| ((x - c) / sd).powi(2));
        (part.unwrap(), squares.sum::<f64>() / x.len() as f64)
    }

    fn draw(&self, rng: &mut Generator) -> Vec<f64> {
        let mut left = uniform(rng);
        let mut parts = self.parts.iter();
        let (_, centre, sd) = (parts.find(|part| {
            left -= part.0;
            left <= 0.0
        }))
        .unwrap();
        let coordinate = |centre| centre + sd * standard_normal(rng);
        centre.iter().map(coordinate).collect()
    }
}

impl Target for Mixture {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.log_density_and_gradient(x, &mut [])
    }
}

impl Differentiable for Mixture {
    fn log_density_and_gradient(&mut self, x: &[f64], slopes: &mut [f64]) -> Result<f64, Failure> {
        self.evaluations += 1;
        let terms = self.terms(x);
        let top = terms.iter().copied().fold(f64::MIN, f64::max);
        let total = top + terms.iter().map(|t| (t - top).exp()).sum::<f64>().ln();
        for (j, slope) in slopes.iter_mut().enumerate() {
            let parts = self.parts.iter().zip(&terms);
            let pulls =
                parts.map(|((_, at, sd), t)| (t - total).exp() * (at[j] - x[j]) / (sd * sd));
            *slope = pulls.sum();
        }
        Ok(total)
    }
}

fn shape(dimension: usize, smooth: bool) -> Shape {
    Shape {
        dimension,
        smooth,
        fixed: true,
        standardised: 0,
        cost: 3000.0,
        hamiltonian: true,
        independence: true,
        surrogate: false,
    }
}

/// A density whose gradient comes from differences.
struct Density<F>(F);

impl<F: Fn(&[f64]) -> f64> Target for Density<F> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        Ok(self.0(x).max(f64::NEG_INFINITY))
    }
}

impl<F: Fn(&[f64]) -> f64> Differentiable for Density<F> {
    fn log_density_and_gradient(&mut self, x: &[f64], slopes: &mut [f64]) -> Result<f64, Failure> {
        let mut near = x.to_vec();
        for (j, slope) in slopes.iter_mut().enumerate() {
            let mut at = |step: f64| {
                near[j] = x[j] + step;
                self.0(&near)
            };
            *slope = (at(1e-6) - at(-1e-6)) / 2e-6;
            near[j] = x[j];
        }
        self.log_density(x)
    }
}

fn seeded(seed: u64) -> Generator {
    Generator::seed_from_u64(seed)
}

/// A search from `start`, with candidates if there are any and more scouts if not.
fn explore(
    rng: &mut Generator,
    target: &mut dyn Differentiable,
    smooth: bool,
    start: &[f64],
    candidates: &[Vec<f64>],
) -> Found {
    let quest = Quest {
        exchanges: &[],
        starts: &[start.to_vec()],
        candidates,
        reach: &vec![f64::INFINITY; start.len()],
        patience: if candidates.is_empty() { 150 } else { 30 },
        budget: 3000.0 * 4e5,
    };
    super::search(rng, target, shape(start.len(), smooth), &quest).unwrap()
}

/// Draws from a normal with these means and standard deviations.
fn scatter(rng: &mut Generator, laws: &[(f64, f64)]) -> Vec<Vec<f64>> {
    let mut draw = |_| {
        laws.iter()
            .map(|(m, sd)| m + sd * standard_normal(rng))
            .collect()
    };
    (0..256).map(&mut draw).collect()
}

/// A block kernel that crosses between modes.
#[derive(Clone)]
struct Run {
    crossing: Crossing,
    kernel: BlockKernel,
    rng: Generator,
    x: Vec<f64>,
}

impl Run {
    fn new(target: &mut dyn Differentiable, found: Found, smooth: bool, temper: Temper) -> Self {
        let mut rng = seeded(found.spent as u64);
        let x = found.start(&mut rng, target).unwrap().unwrap();
        let (shape, reach) = (shape(x.len(), smooth), vec![f64::INFINITY; x.len()]);
        let crossing = Crossing::new(shape, temper, reach, found.modes);
        Self {
            kernel: BlockKernel::new(crossing.local_shape()),
            crossing,
            rng,
            x,
        }
    }

    fn sweep(&mut self, target: &mut dyn Differentiable, sweep: Sweep) -> Result<(), Failure> {
        let Self {
            crossing,
            kernel,
            rng,
            x,
        } = self;
        (crossing.jumps()).within(rng, x, target, |rng, y, aligned| {
            kernel.update(rng, y, aligned, sweep)
        })?;
        let before = x.clone();
        let has_changed = crossing.update(rng, x, target, sweep)?;
        assert_eq!(has_changed, *x != before);
        if has_changed {
            kernel.forget_position();
        }
        Ok(())
    }

    fn draws(&mut self, target: &mut dyn Differentiable, count: u64) -> Vec<Vec<f64>> {
        let (mut draws, warmup) = (Vec::new(), WARMUP);
        for index in 0..warmup + count {
            self.sweep(target, Sweep { index, warmup }).unwrap();
            draws.extend((index >= warmup).then(|| self.x.clone()));
        }
        draws
    }
}

#[track_caller]
fn assert_follows(target: &Mixture, draws: &[Vec<f64>], largest: f64) {
    let places: Vec<_> = draws.iter().map(|x| target.locate(x)).collect();
    for (k, part) in target.parts.iter().enumerate() {
        assert_mean(places.iter().map(|p| f64::from(p.0 == k)), part.0, largest);
    }
    assert_mean(places.iter().map(|place| place.1), 1.0, 0.05);
}

/// The mean must be within 4.5 Monte Carlo errors of `exact`, and that error below `largest`.
#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, exact: f64, largest: f64) {
    let values: Vec<f64> = values.collect();
    let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
    let batches: Vec<f64> = values.chunks_exact(values.len() / 40).map(mean).collect();
    let found = mean(&batches);
    let squares: Vec<f64> = batches.iter().map(|x| (x - found).powi(2)).collect();
    let error = (mean(&squares) / 39.0).sqrt();
    assert!(
        (found - exact).abs() < 4.5 * error && error < largest,
        "{found} with error {error}, for {exact}"
    );
}
