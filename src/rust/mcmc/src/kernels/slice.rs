//! Slice sampling on a vector, one coordinate after another (Neal 2003).

use super::doubling::{Landing, double};
use super::update::Tally;
use super::{Bounds, Position, SteppingOut, Tuned, WidthTuner};
use crate::{Failure, Generator, Sweep, Target};

/// How the interval grows, and its limit.
#[derive(Clone, Copy, Debug)]
pub enum Growth {
    SteppingOut { max_widths: u32 },
    Doubling { max_doublings: u32 },
}

#[derive(Clone, Debug)]
pub struct Slice {
    growth: Growth,
    tune: bool,
    coordinates: Vec<Coordinate>,
}

#[derive(Clone, Debug)]
struct Coordinate {
    bounds: Bounds,
    tuner: WidthTuner,
    /// How often growth hit its limit, after warm-up.
    limited: Tally,
}

impl Slice {
    pub fn new(growth: Growth, bounds: Vec<Bounds>, widths: &[f64], tune: bool) -> Self {
        let coordinate = |(bounds, &width)| Coordinate {
            bounds,
            tuner: WidthTuner::new(width),
            limited: Tally::default(),
        };
        Self {
            growth,
            tune,
            coordinates: bounds.into_iter().zip(widths).map(coordinate).collect(),
        }
    }

    pub fn update<T: Target>(
        &mut self,
        rng: &mut Generator,
        at: &mut Position<T>,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        for (index, coordinate) in self.coordinates.iter_mut().enumerate() {
            let (bounds, width) = (coordinate.bounds, coordinate.tuner.width);
            let (x, log_density) = (at.x[index], at.log_density);
            let mut density = |x| match bounds.contains(x) {
                true => at.log_density_with(index, x),
                false => Ok(f64::NEG_INFINITY),
            };
            let landing = match self.growth {
                Growth::Doubling { max_doublings } => {
                    double(rng, density, (x, log_density), width, max_doublings)?
                }
                Growth::SteppingOut { max_widths } => {
                    let ends = (bounds.lower, bounds.upper);
                    let mut slice =
                        SteppingOut::start(rng, x, log_density, width, ends, max_widths);
                    while !slice.is_done() {
                        slice.feed(rng, density(slice.point())?);
                    }
                    Landing {
                        x: slice.point(),
                        log_density: slice.log_density(),
                        hit_limit: slice.hit_limit(),
                    }
                }
            };
            (at.x[index], at.log_density) = (landing.x, landing.log_density);
            if !sweep.is_warmup() {
                coordinate.limited.add(landing.hit_limit);
            } else if self.tune {
                coordinate.tuner.observe((landing.x - x).abs());
            }
        }
        Ok(())
    }
}

impl Tuned for Slice {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        self.coordinates.iter_mut().flat_map(|coordinate| {
            let tuner = [&mut coordinate.tuner.width, &mut coordinate.tuner.count];
            tuner.into_iter().chain(coordinate.limited.numbers())
        })
    }

    fn figures(&self) -> Vec<(&'static str, Vec<f64>)> {
        let each = |figure: fn(&Coordinate) -> f64| self.coordinates.iter().map(figure).collect();
        vec![
            ("scale", each(|coordinate| coordinate.tuner.width)),
            ("limited", each(|coordinate| coordinate.limited.mean())),
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{CASES, SAMPLING, assert_update_invariant};

    #[test]
    fn exact_draws_stay_exact() {
        let growths = [
            Growth::SteppingOut { max_widths: 10 },
            Growth::Doubling { max_doublings: 2 },
            Growth::Doubling { max_doublings: 12 },
        ];
        for case in CASES {
            for (growth, width) in growths.into_iter().flat_map(|g| [(g, 0.3), (g, 1.5)]) {
                let mut slice = Slice::new(growth, case.open_bounds(), &[width], true);
                assert_update_invariant(case, |rng, at| slice.update(rng, at, SAMPLING));
            }
        }
    }
}
