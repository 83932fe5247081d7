//! A target's centre and covariance, learned in warm-up (Haario, Saksman and Tamminen 2001).

use distributions::linalg::{axpy, cholesky, solve_lower};

/// A centre and the lower Cholesky factor of a covariance, whose columns are the axes.
#[derive(Clone, Debug)]
pub(super) struct Shape {
    centre: Vec<f64>,
    factor: Vec<f64>,
}

impl Shape {
    pub(super) fn new(factor: Vec<f64>) -> Self {
        Self {
            centre: vec![0.0; factor.len().isqrt()],
            factor,
        }
    }

    pub(super) fn centre(&self) -> &[f64] {
        &self.centre
    }

    pub(super) fn axis(&self, index: usize) -> &[f64] {
        let size = self.centre.len();
        &self.factor[index * size..][..size]
    }

    pub(super) fn standard_deviation(&self, index: usize) -> f64 {
        let row = (0..=index).map(|axis| self.axis(axis)[index]);
        row.fold(0.0, f64::hypot)
    }

    /// Adds a step that is given in standard units.
    pub(super) fn add_step(&self, standard: &[f64], point: &mut [f64]) {
        for (index, &length) in standard.iter().enumerate() {
            axpy(length, &self.axis(index)[index..], &mut point[index..]);
        }
    }

    pub(super) fn standardise(&self, point: &[f64], standard: &mut [f64]) {
        for ((z, x), centre) in standard.iter_mut().zip(point).zip(&self.centre) {
            *z = x - centre;
        }
        solve_lower(&self.factor, self.centre.len(), standard);
    }

    pub(super) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.centre.iter_mut().chain(&mut self.factor)
    }
}

/// The moments of one window of draws, in the standard units of the shape in use. Shrinking them
/// therefore pulls towards what earlier windows learned, not towards independence.
#[derive(Clone, Debug)]
pub(super) struct ShapeTuner {
    count: f64,
    mean: Vec<f64>,
    /// Centred sums of products, in the lower triangle.
    products: Vec<f64>,
}

impl ShapeTuner {
    /// About how many sweeps of a tuned walk are worth one independent draw.
    const SWEEPS_PER_DRAW: f64 = 4.0;
    /// How many sweeps the guessed spreads count for. They keep the covariance positive definite.
    const GUESS_WEIGHT: f64 = 2.0;

    pub(super) fn new(size: usize) -> Self {
        Self {
            count: 0.0,
            mean: vec![0.0; size],
            products: vec![0.0; size * size],
        }
    }

    pub(super) fn observe(&mut self, standard: &[f64]) {
        let size = self.mean.len();
        self.count += 1.0;
        for j in 0..size {
            let deviation = standard[j] - self.mean[j];
            let weighted = deviation * (1.0 - 1.0 / self.count);
            let column = &mut self.products[j * size..][..size];
            for i in j..size {
                column[i] += weighted * (standard[i] - self.mean[i]);
            }
            self.mean[j] += deviation / self.count;
        }
    }

    /// Moves `shape` to this window's estimate, given a guess at the spread along each axis, and
    /// starts a new window.
    pub(super) fn refit(&mut self, shape: &mut Shape, guesses: impl Iterator<Item = f64>) {
        let size = self.mean.len();
        let mut window = std::mem::replace(self, Self::new(size));
        for (index, guess) in guesses.enumerate() {
            window.products[index * (size + 1)] += Self::GUESS_WEIGHT * guess * guess;
        }
        let kept = 1.0 - window.shrinkage();
        let mut factor = window.products;
        for (index, product) in factor.iter_mut().enumerate() {
            let share = if index % (size + 1) == 0 { 1.0 } else { kept };
            *product *= share / (window.count + Self::GUESS_WEIGHT);
        }
        if !cholesky(&mut factor, size) {
            return;
        }
        let mut fitted = Shape::new(vec![0.0; size * size]);
        fitted.centre.copy_from_slice(&shape.centre);
        shape.add_step(&window.mean, &mut fitted.centre);
        for (axis, standard) in fitted.factor.chunks_mut(size).zip(factor.chunks(size)) {
            shape.add_step(standard, axis);
        }
        *shape = fitted;
    }

    /// The share of the correlations that is noise (Schäfer and Strimmer 2005).
    fn shrinkage(&self) -> f64 {
        let size = self.mean.len();
        let spread = |index: usize| self.products[index * (size + 1)].sqrt();
        let (mut noise, mut total) = (0.0, 0.0);
        for j in 0..size {
            for i in j + 1..size {
                let square = (self.products[j * size + i] / spread(i) / spread(j)).powi(2);
                noise += (1.0 - square).powi(2) * Self::SWEEPS_PER_DRAW / self.count;
                total += square;
            }
        }
        (noise / total).min(1.0)
    }

    pub(super) fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let moments = self.mean.iter_mut().chain(&mut self.products);
        moments.chain([&mut self.count])
    }
}
