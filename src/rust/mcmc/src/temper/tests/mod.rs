//! Holds tempering to exact answers, and to its promises about saved state.

mod exact;
mod ladder;
mod state;

use super::{Reference, Tempering};
use crate::block::Shape;
use crate::kernels::{Bounds, Growth, Position, Slice};
use crate::{Differentiable, Failure, Generator, Sweep, Target};
use distributions::draw::{standard_normal, uniform};
use rand::SeedableRng;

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
            let pulls = parts.map(|((_, at, sd), t)| (t - total).exp() * (at[j] - x[j]) / (sd * sd));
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

const LINE: Bounds = Bounds {
    lower: f64::NEG_INFINITY,
    upper: f64::INFINITY,
};

fn slice(bounds: Vec<Bounds>) -> Slice {
    let widths = vec![1.0; bounds.len()];
    Slice::new(Growth::SteppingOut { max_widths: 20 }, bounds, &widths, true)
}

fn slide(
    slice: &mut Slice,
    rng: &mut Generator,
    x: &mut [f64],
    target: &mut impl Target,
    sweep: Sweep,
) {
    let log_density = target.log_density(x).unwrap();
    let at = &mut Position {
        target,
        x,
        log_density,
    };
    slice.update(rng, at, sweep).unwrap();
}

/// A slice sampler with tempering.
#[derive(Clone)]
struct Run {
    tempering: Tempering,
    slice: Slice,
    rng: Generator,
    x: Vec<f64>,
}

impl Run {
    fn new(start: &[f64], smooth: bool, reference: Option<Reference>) -> Self {
        let size = start.len();
        let around = || Reference::around(vec![start.to_vec()], vec![f64::INFINITY; size]);
        Self {
            tempering: Tempering::new(shape(size, smooth), reference.unwrap_or_else(around)),
            slice: slice(vec![LINE; size]),
            rng: Generator::seed_from_u64(1),
            x: start.to_vec(),
        }
    }

    fn sweep(&mut self, target: &mut Mixture, index: u64, warmup: u64) -> Result<(), Failure> {
        let (sweep, Self { rng, x, .. }) = (Sweep { index, warmup }, &mut *self);
        slide(&mut self.slice, rng, x, target, sweep);
        let before = x.clone();
        let changed = self.tempering.update(rng, x, target, sweep)?;
        assert_eq!(changed, *x != before);
        Ok(())
    }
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
