//! Running summaries of the chain: where it has been, and how much of that a move forgets.

use crate::block::Shape;
use crate::block::stored::stored;

/// Running means of the position and its gradient.
#[derive(Clone)]
pub struct Drift {
    pub count: f64,
    pub position: Vec<f64>,
    pub gradient: Vec<f64>,
}
stored!(Drift {
    count,
    position,
    gradient
});

impl Drift {
    pub fn new(dimension: usize) -> Self {
        Self {
            count: 0.0,
            position: vec![0.0; dimension],
            gradient: vec![0.0; dimension],
        }
    }

    /// Later states weigh more, so that the start is forgotten.
    pub fn add(&mut self, position: &[f64], gradient: &[f64]) {
        self.count += 1.0;
        let share = 2.0 / (self.count + 1.0);
        for (means, values) in [
            (&mut self.position, position),
            (&mut self.gradient, gradient),
        ] {
            means
                .iter_mut()
                .zip(values)
                .for_each(|(mean, value)| *mean += share * (value - *mean));
        }
    }
}

/// How much of each reference coordinate survives an accepted move.
#[derive(Clone)]
pub struct Persistence {
    count: f64,
    /// One sum for each leading coordinate, and one for all the others.
    products: Vec<f64>,
    squares: Vec<f64>,
}
stored!(Persistence {
    count,
    products,
    squares
});

impl Persistence {
    pub fn new(shape: &Shape) -> Self {
        let zeros = vec![0.0; shape.dense() + 1];
        Self {
            count: 0.0,
            products: zeros.clone(),
            squares: zeros,
        }
    }

    pub fn add(&mut self, before: &[f64], after: &[f64]) {
        self.count += 1.0;
        for (i, (before, after)) in before.iter().zip(after).enumerate() {
            let slot = i.min(self.products.len() - 1);
            self.products[slot] += before * after;
            self.squares[slot] += 0.5 * (before * before + after * after);
        }
    }

    /// The effective draws from one accepted move, in the slowest coordinate.
    pub fn worth(&self) -> f64 {
        let correlations = self
            .products
            .iter()
            .zip(&self.squares)
            .map(|(product, square)| product / square);
        let slowest = correlations.fold(0.0, f64::max);
        let by_chance = (2.0 * (self.products.len() as f64).ln() / self.count).sqrt();
        let correlation = (slowest - by_chance * (1.0 - slowest * slowest)).max(0.0);
        (1.0 - correlation) / (1.0 + correlation)
    }
}
