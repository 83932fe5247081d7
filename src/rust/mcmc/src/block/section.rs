//! A target in some of its coordinates, with the others held.

use crate::{Differentiable, Failure, Target};

pub struct Section<'a> {
    target: &'a mut dyn Differentiable,
    places: Vec<usize>,
    point: Vec<f64>,
    gradient: Vec<f64>,
}

impl<'a> Section<'a> {
    /// The coordinates at `places` move, and the rest keep their values in `point`.
    pub fn new(target: &'a mut dyn Differentiable, places: Vec<usize>, point: Vec<f64>) -> Self {
        Self {
            target,
            places,
            gradient: vec![0.0; point.len()],
            point,
        }
    }

    fn move_to(&mut self, x: &[f64]) {
        for (&place, &value) in self.places.iter().zip(x) {
            self.point[place] = value;
        }
    }
}

impl Target for Section<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        self.move_to(x);
        self.target.log_density(&self.point)
    }
}

impl Differentiable for Section<'_> {
    fn log_density_and_gradient(
        &mut self,
        x: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        self.move_to(x);
        let density = (self.target).log_density_and_gradient(&self.point, &mut self.gradient)?;
        for (&place, slope) in self.places.iter().zip(gradient) {
            *slope = self.gradient[place];
        }
        Ok(density)
    }
}
