//! Slice samples many values in lockstep: one run of the program advances them all.

use crate::batch::Machine;
use crate::plan::steps::Support;
use distributions::draw::uniform;
use mcmc::kernels::{SteppingOut, WidthTuner};
use mcmc::{Failure, Generator, Snapshot, Sweep};

const MOST_WIDTHS: u32 = 16;
/// A count's slice is never narrower than this, so that it can reach its neighbours.
const NARROWEST_DISCRETE: f64 = 3.0;
/// Once in so many sweeps the slices are far wider, to reach other modes and past impossible values.
const WIDE_PERIOD: u64 = 16;
/// They are then up to this many times as wide.
const WIDEST: f64 = 1000.0;
/// A count has room if it is this far from any wall.
const LEAST_ROOM: f64 = 3.0;

pub struct Lockstep<'a> {
    supports: &'a [Support],
    tuners: Vec<WidthTuner>,
    updates: Vec<SteppingOut>,
}

impl<'a> Lockstep<'a> {
    pub fn new(supports: &'a [Support]) -> Self {
        let count = supports.len();
        Self {
            supports,
            tuners: vec![WidthTuner::new(2.0); count],
            updates: vec![SteppingOut::default(); count],
        }
    }

    /// A count is the floor of a continuous value, which has a flat density within each unit.
    /// Returns how often the program ran.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        position: &mut [f64],
        machine: &mut Machine,
        sweep: Sweep,
    ) -> u32 {
        let (mut runs, is_wide) = (1, sweep.index % WIDE_PERIOD == WIDE_PERIOD - 1);
        machine.moving().copy_from_slice(position);
        machine.run();
        for (at, density) in machine.outputs().enumerate() {
            let (
                Support {
                    is_discrete,
                    lower,
                    upper,
                },
                mut width,
            ) = (self.supports[at], self.tuners[at].width);
            let mut x = position[at];
            if is_discrete {
                (x, width) = (x + uniform(rng), width.max(NARROWEST_DISCRETE));
            }
            if is_wide {
                width *= WIDEST.powf(uniform(rng));
            }
            self.updates[at] =
                SteppingOut::start(rng, x, density, width, (lower, upper + 1.0), MOST_WIDTHS);
        }
        loop {
            for ((x, update), support) in position.iter_mut().zip(&self.updates).zip(self.supports)
            {
                *x = if support.is_discrete {
                    update.point().floor().min(support.upper)
                } else {
                    update.point()
                };
            }
            if self.updates.iter().all(SteppingOut::is_done) {
                break;
            }
            runs += 1;
            machine.moving().copy_from_slice(position);
            machine.run();
            for (update, density) in self.updates.iter_mut().zip(machine.outputs()) {
                update.feed(
                    rng,
                    if density.is_finite() {
                        density
                    } else {
                        f64::NEG_INFINITY
                    },
                );
            }
        }
        if sweep.is_warmup() && !is_wide {
            self.tuners
                .iter_mut()
                .zip(&self.updates)
                .for_each(|(tuner, update)| tuner.observe(update.jump()));
        }
        runs
    }

    /// The log density of each value when it is moved by `step`, as far as its bounds allow.
    fn densities_off(&self, position: &[f64], step: f64, machine: &mut Machine) -> Vec<f64> {
        for ((x, at), support) in machine.moving().iter_mut().zip(position).zip(self.supports) {
            *x = (at + step).clamp(support.lower, support.upper);
        }
        machine.run();
        machine.outputs().collect()
    }

    /// The places of the counts that have more than one value, but no possible neighbour.
    pub fn hemmed_in(
        &self,
        position: &[f64],
        machine: &mut Machine,
    ) -> impl Iterator<Item = usize> {
        let [below, above] = [-1.0, 1.0].map(|step| self.densities_off(position, step, machine));
        (0..position.len()).filter(move |&at| {
            let (
                Support {
                    is_discrete,
                    lower,
                    upper,
                },
                x,
            ) = (self.supports[at], position[at]);
            let has_way =
                (x > lower && below[at].is_finite()) || (x < upper && above[at].is_finite());
            is_discrete && lower < upper && !has_way
        })
    }

    /// A rough sd for each value that is a count with room to move on both sides, and otherwise zero.
    pub fn room(&self, position: &[f64], machine: &mut Machine) -> Vec<f64> {
        let [below, here, above] =
            [-LEAST_ROOM, 0.0, LEAST_ROOM].map(|step| self.densities_off(position, step, machine));
        let scale = |(at, support): (usize, &Support)| {
            let precision = (2.0 * here[at] - below[at] - above[at]) / LEAST_ROOM.powi(2);
            let room = (position[at] - support.lower).min(support.upper - position[at]);
            if !(support.is_discrete && room >= LEAST_ROOM && precision.is_finite()) {
                return 0.0;
            }
            // Where the density is straight, the slices tell its scale.
            let widest = self.tuners[at].width.max(NARROWEST_DISCRETE);
            precision.max(widest.powi(-2)).sqrt().recip()
        };
        self.supports.iter().enumerate().map(scale).collect()
    }

    pub fn save(&self, prefix: &str, snapshot: &mut Snapshot) {
        let numbers: Vec<f64> = self
            .tuners
            .iter()
            .flat_map(|tuner| [tuner.width, tuner.count])
            .collect();
        snapshot.put(format!("{prefix}widths"), numbers);
    }

    pub fn restore(&mut self, prefix: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let mut numbers = vec![0.0; 2 * self.tuners.len()];
        snapshot.read(&format!("{prefix}widths"), &mut numbers)?;
        if !numbers
            .iter()
            .all(|&number| (0.0..=WidthTuner::MAX_WIDTH).contains(&number))
        {
            return Err(Failure::new(
                mcmc::ErrorKind::DamagedState,
                format!("The saved `{prefix}widths` are damaged."),
            ));
        }
        for (tuner, &[width, count]) in self.tuners.iter_mut().zip(numbers.as_chunks().0) {
            *tuner = WidthTuner { width, count };
        }
        Ok(())
    }
}
