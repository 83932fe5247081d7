//! Search, jumps and ladder for a target that has bounds and no gradient.

use super::reference::LARGEST;
use super::settings::SETTINGS;
use super::{Crossing, Mode, Quest, Temper, search};
use crate::ErrorKind;
use crate::block::Shape;
use crate::kernels::{Bounds, Position};
use crate::{Differentiable, Failure, Generator, Snapshot, Sweep, Target};

/// Works on the log or logit scale of each bounded coordinate, and never evaluates the target on or
/// beyond a bound.
#[derive(Clone)]
pub struct Unbounded {
    bounds: Vec<Bounds>,
    starts: Vec<Vec<f64>>,
    /// Nothing until the first update has searched.
    crossing: Option<Crossing>,
}

fn free(bounds: &[Bounds], x: &[f64]) -> Vec<f64> {
    bounds.iter().zip(x).map(|(b, &x)| b.free(x)).collect()
}

fn constrain(bounds: &[Bounds], point: &[f64]) -> Vec<f64> {
    (bounds.iter().zip(point).map(|(b, &free)| b.constrain(free))).collect()
}

/// Of the map from `point` to `x`, or `-inf` if rounding has left the bounds.
fn log_jacobian(bounds: &[Bounds], point: &[f64], x: &[f64]) -> f64 {
    let term = |((bounds, &free), &x): ((&Bounds, &f64), &f64)| match (
        bounds.lower.is_finite(),
        bounds.upper.is_finite(),
    ) {
        _ if !(bounds.contains(x) && x.abs() < LARGEST) => f64::NEG_INFINITY,
        (false, false) => 0.0,
        (true, false) => free,
        (false, true) => -free,
        (true, true) => -free.abs() - 2.0 * (-free.abs()).exp().ln_1p(),
    };
    bounds.iter().zip(point).zip(x).map(term).sum()
}

impl Unbounded {
    /// The search climbs from each of `starts`, which lie within the bounds, and from the position.
    pub fn new(bounds: Vec<Bounds>, starts: &[&[f64]]) -> Self {
        let mut starts: Vec<_> = starts.iter().map(|start| free(&bounds, start)).collect();
        starts.dedup();
        Self {
            bounds,
            starts,
            crossing: None,
        }
    }

    fn shape(&self) -> Shape {
        Shape {
            dimension: self.bounds.len(),
            smooth: false,
            fixed: true,
            standardised: 0,
            cost: SETTINGS.unbounded.call_cost,
            hamiltonian: false,
            independence: true,
            surrogate: false,
        }
    }

    fn reach(&self) -> Vec<f64> {
        let reach = |b: &Bounds| match b.lower.is_finite() || b.upper.is_finite() {
            true => SETTINGS.unbounded.log_reach,
            false => f64::INFINITY,
        };
        self.bounds.iter().map(reach).collect()
    }

    fn crossing_of(&self, modes: Vec<Mode>) -> Crossing {
        Crossing::new(self.shape(), Temper::Always, self.reach(), modes)
    }

    /// Nothing before the first update.
    pub fn crossing(&self) -> Option<&Crossing> {
        self.crossing.as_ref()
    }

    pub fn has_several_modes(&self) -> bool {
        (self.crossing()).is_some_and(|crossing| crossing.jumps().has_several_modes())
    }

    /// As [`Jumps::within`](super::Jumps::within), for a kernel that works within the bounds.
    pub fn within(
        &self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Target,
        kernel: impl FnOnce(&mut Generator, &mut Position<Constrained>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (bounds, none) = (&self.bounds[..], Default::default());
        let jumps = self.crossing().map_or(&none, Crossing::jumps);
        let start = free(bounds, position);
        let (mut point, freed) = (start.clone(), &mut Freed { target, bounds });
        jumps.within(rng, &mut point, freed, |rng, point, target| {
            let (target, before) = (
                &mut Constrained { target, bounds },
                constrain(bounds, point),
            );
            let at = &mut Position {
                log_density: target.log_density(&before)?,
                target,
                x: &mut before.clone(),
            };
            // Rounding in the maps can take a point at a wall just beyond it.
            if at.log_density.is_finite() {
                kernel(rng, at)?;
            }
            if *at.x != before {
                point.copy_from_slice(&free(bounds, at.x));
            }
            Ok(())
        })?;
        if point != start {
            position.copy_from_slice(&constrain(bounds, &point));
        }
        Ok(())
    }

    /// As [`Crossing::update`]. The first call searches, and may start the chain afresh.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        target: &mut dyn Target,
        sweep: Sweep,
    ) -> Result<(), Failure> {
        let bounds = &self.bounds[..];
        let start = free(bounds, position);
        let (mut point, freed) = (start.clone(), &mut Freed { target, bounds });
        if self.crossing.is_none() {
            self.crossing = Some(self.crossing_of(self.explore(rng, &mut point, freed)?));
        }
        if let Some(crossing) = &mut self.crossing {
            crossing.update(rng, &mut point, freed, sweep)?;
        }
        if point != start {
            position.copy_from_slice(&constrain(bounds, &point));
        }
        Ok(())
    }

    fn explore(
        &self,
        rng: &mut Generator,
        point: &mut Vec<f64>,
        target: &mut Freed,
    ) -> Result<Vec<Mode>, Failure> {
        let settings = &SETTINGS.unbounded;
        let quest = Quest {
            exchanges: &[],
            starts: &[std::slice::from_ref(point), &self.starts].concat(),
            candidates: &[],
            reach: &self.reach(),
            patience: settings.patience,
            budget: settings.calls_per_coordinate * settings.call_cost * point.len() as f64,
        };
        let found = search(rng, target, self.shape(), &quest)?;
        // The chain may be on a hill of no weight, which jumps know nothing of.
        if found.tops > 1
            && let Some(start) = found.start(rng, target)?
        {
            *point = start;
        }
        Ok(found.modes)
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        let has_searched = f64::from(self.crossing.is_some());
        snapshot.put(format!("{prefix}searched"), [has_searched]);
        if let Some(crossing) = &self.crossing {
            crossing.save(prefix, snapshot);
        }
    }

    /// Takes up what [`Unbounded::save`] stored. After an error all is as it was.
    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let mut crossing = None;
        if snapshot.get(&format!("{prefix}searched"))? != [0.0] {
            (crossing.insert(self.crossing_of(Vec::new()))).restore(prefix, snapshot)?;
        }
        self.crossing = crossing;
        Ok(())
    }
}

/// A target on the whole line, brought within the bounds.
pub struct Constrained<'a> {
    target: &'a mut dyn Target,
    bounds: &'a [Bounds],
}

impl Target for Constrained<'_> {
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        let point = free(self.bounds, x);
        match log_jacobian(self.bounds, &point, x) {
            f64::NEG_INFINITY => Ok(f64::NEG_INFINITY),
            log_jacobian => Ok(self.target.log_density(&point)? - log_jacobian),
        }
    }
}

/// A target within the bounds, spread over the whole line.
struct Freed<'a> {
    target: &'a mut dyn Target,
    bounds: &'a [Bounds],
}

impl Target for Freed<'_> {
    fn log_density(&mut self, point: &[f64]) -> Result<f64, Failure> {
        let x = constrain(self.bounds, point);
        match log_jacobian(self.bounds, point, &x) {
            f64::NEG_INFINITY => Ok(f64::NEG_INFINITY),
            log_jacobian => Ok(self.target.log_density(&x)? + log_jacobian),
        }
    }
}

impl Differentiable for Freed<'_> {
    /// The shape is not smooth, so nothing asks.
    fn log_density_and_gradient(&mut self, _: &[f64], _: &mut [f64]) -> Result<f64, Failure> {
        Err(Failure::new(
            ErrorKind::Internal,
            "This density has no gradient.",
        ))
    }
}
