//! Climbs a target in given units, with or without its gradient.

use super::ground::Ground;
use crate::block::maximise;
use crate::temper::Point;
use crate::temper::settings::SETTINGS;
use crate::{Differentiable, Failure, Target};

pub fn ascend(ground: &mut Ground, top: &mut Point, units: &[f64]) -> Result<(), Failure> {
    let (mut z, settings) = (vec![0.0; units.len()], &SETTINGS.search);
    let mut slope = Slope {
        smooth: ground.shape.smooth,
        target: ground,
        origin: &top.x,
        units,
    };
    top.log_target = maximise(&mut z, &mut slope, settings.steps, settings.tolerance)?;
    top.x = slope.point(&z);
    Ok(())
}

/// The target about a point, in units that make its coordinates alike.
struct Slope<'a> {
    target: &'a mut dyn Differentiable,
    /// If not, slopes come from differences.
    smooth: bool,
    origin: &'a [f64],
    units: &'a [f64],
}

impl Slope<'_> {
    fn point(&self, z: &[f64]) -> Vec<f64> {
        let coordinate = |j: usize| self.origin[j] + self.units[j] * z[j];
        (0..z.len()).map(coordinate).collect()
    }
}

impl Target for Slope<'_> {
    fn log_density(&mut self, z: &[f64]) -> Result<f64, Failure> {
        self.target.log_density(&self.point(z))
    }
}

impl Differentiable for Slope<'_> {
    fn log_density_and_gradient(
        &mut self,
        z: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64, Failure> {
        let mut x = self.point(z);
        if self.smooth {
            let density = self.target.log_density_and_gradient(&x, gradient)?;
            (gradient.iter_mut().zip(self.units)).for_each(|(slope, unit)| *slope *= unit);
            return Ok(density);
        }
        let density = self.target.log_density(&x)?;
        for (j, slope) in gradient
            .iter_mut()
            .enumerate()
            .filter(|_| density.is_finite())
        {
            // The step must outlast the rounding of both the coordinate and the density.
            let share = 1e-5 + 1e-8 * density.abs().sqrt();
            let (here, step) = (x[j], share * self.units[j] + 1e-14 * x[j].abs());
            x[j] += step;
            let rise = self.target.log_density(&x)? - density;
            x[j] = here;
            *slope = match rise.is_finite() {
                true => rise / step * self.units[j],
                false => 0.0,
            };
        }
        Ok(density)
    }
}
