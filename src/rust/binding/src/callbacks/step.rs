//! One update of one block: the user's own draw, or a kernel on the user's log density.

use super::callback::Callback;
use super::host::{Callee, Host, Returns};
use super::state::{Candidate, State};
use crate::values::Fields;
use extendr_api::Robj;
use mcmc::kernels::{
    Bounds, Growth, Hastings, Metropolis, Position, Slice, Tuned, Walk, draw_from_log_weights,
    enumerate,
};
use mcmc::temper::Unbounded;
use mcmc::{Failure, Generator, Snapshot, Sweep, Target};

enum Kernel {
    Draw,
    Metropolis(Box<Metropolis>),
    Hastings(Hastings),
    Slice(Slice),
    Enumerate {
        values: Vec<f64>,
        weights: Vec<f64>,
        /// The values again, for a function that takes them all at once.
        together: Option<Robj>,
    },
}

/// A log density at the chain's current values, and the number of the function that gave it.
pub type Known = Option<(usize, f64)>;

pub struct Step {
    callee: Callee,
    /// Steps on one and the same log density share this number.
    density: usize,
    proposal: Option<usize>,
    proposal_density: Option<usize>,
    kernel: Kernel,
    tempering: Option<Box<Unbounded>>,
    x: Vec<f64>,
    evaluations: f64,
}

fn bounds(step: &Fields) -> Result<Vec<Bounds>, Failure> {
    let ends = step.numbers("lower")?.iter().zip(step.numbers("upper")?);
    let bounds = ends.map(|(&lower, &upper)| Bounds { lower, upper });
    Ok(bounds.collect())
}

/// Only a step that updates the whole state can be tempered. Its search knows every chain's start.
fn tempering(step: &Fields, inits: &[Robj]) -> Result<Option<Box<Unbounded>>, Failure> {
    if step.get("temper").is_none() || !step.flag("temper")? {
        return Ok(None);
    }
    let bounds = bounds(step)?;
    let starts: Vec<&[f64]> = inits.iter().filter_map(Robj::as_real_slice).collect();
    if starts.iter().any(|start| start.len() != bounds.len()) {
        return Err(Failure::new(
            mcmc::ErrorKind::DamagedState,
            "The stored starting values are damaged.",
        ));
    }
    Ok(Some(Box::new(Unbounded::new(bounds, &starts))))
}

impl Kernel {
    fn new(step: &Fields) -> Result<Self, Failure> {
        let bounds = || bounds(step);
        let metropolis = |walk| {
            let (spread, tune) = (step.numbers("spread")?, step.flag("tune")?);
            let kernel = Metropolis::new(walk, bounds()?, spread, tune);
            Ok(Self::Metropolis(Box::new(kernel)))
        };
        let slice = |growth| {
            let (widths, tune) = (step.numbers("spread")?, step.flag("tune")?);
            Ok(Self::Slice(Slice::new(growth, bounds()?, widths, tune)))
        };
        match step.text("kernel")? {
            "draw" => Ok(Self::Draw),
            "mixed" => metropolis(Walk::Mixed),
            "block" => metropolis(Walk::Block),
            "componentwise" => metropolis(Walk::Componentwise),
            "hastings" => Ok(Self::Hastings(Hastings::new(bounds()?))),
            "stepping_out" => slice(Growth::SteppingOut {
                max_widths: step.count("max_steps")? as u32,
            }),
            "doubling" => slice(Growth::Doubling {
                max_doublings: step.count("max_steps")? as u32,
            }),
            "enumerate" => {
                let values = step.numbers("values")?.to_vec();
                Ok(Self::Enumerate {
                    together: step.flag("vectorised")?.then(|| Robj::from(&values)),
                    weights: vec![0.0; values.len()],
                    values,
                })
            }
            other => Err(Failure::new(
                mcmc::ErrorKind::DamagedState,
                format!("There is no kernel `{other}`."),
            )),
        }
    }
}

impl Step {
    pub fn new(step: &Fields, state: &State, inits: &[Robj]) -> Result<Self, Failure> {
        let index = |name| step.count(name).map(|number| number - 1);
        let optional = |name| step.get(name).map(|_| index(name)).transpose();
        let (function, block) = (index("callee")?, index("block")?);
        Ok(Self {
            callee: Callee { function, block },
            density: index("density")?,
            proposal: optional("proposal")?,
            proposal_density: optional("proposal_density")?,
            kernel: Kernel::new(step)?,
            tempering: tempering(step, inits)?,
            x: state.block(block).to_vec(),
            evaluations: 0.0,
        })
    }

    /// Updates the block, and returns what is then known of the log density.
    pub fn update(
        &mut self,
        rng: &mut Generator,
        host: &Host,
        state: &mut State,
        known: Known,
        sweep: Sweep,
    ) -> Result<Known, Failure> {
        let callee = self.callee;
        self.x.copy_from_slice(state.block(callee.block));
        let mut at = Position {
            target: &mut Callback {
                host,
                state,
                callee,
                proposal: self.proposal,
                proposal_density: self.proposal_density,
                evaluations: &mut self.evaluations,
                returns: Returns::LogDensities,
            },
            x: &mut self.x,
            log_density: f64::NAN,
        };
        let needs_density = !matches!(self.kernel, Kernel::Draw | Kernel::Enumerate { .. });
        if needs_density {
            at.log_density = match known {
                Some((density, value)) if density == self.density => value,
                _ => at.target.log_density(at.x)?,
            };
            if at.log_density == f64::NEG_INFINITY {
                let problem = if sweep.index == 0 { "start" } else { "outside" };
                return Err(at.target.fail(problem, at.x));
            }
        }
        let several_modes = self.tempering.as_ref().filter(|t| t.has_several_modes());
        match (&mut self.kernel, several_modes) {
            (Kernel::Metropolis(kernel), Some(modes)) => {
                modes.within(rng, at.x, at.target, |rng, at| {
                    kernel.update(rng, at, sweep)
                })?;
            }
            (Kernel::Slice(kernel), Some(modes)) => {
                modes.within(rng, at.x, at.target, |rng, at| {
                    kernel.update(rng, at, sweep)
                })?;
            }
            (Kernel::Draw, _) => at.target.draw(callee.function, at.x)?,
            (Kernel::Metropolis(kernel), _) => kernel.update(rng, &mut at, sweep)?,
            (Kernel::Hastings(kernel), _) => kernel.update(rng, &mut at, sweep)?,
            (Kernel::Slice(kernel), _) => kernel.update(rng, &mut at, sweep)?,
            (
                Kernel::Enumerate {
                    values,
                    weights,
                    together,
                },
                _,
            ) => {
                let possible = match together {
                    None => enumerate(rng, &mut at, values, weights)?,
                    Some(together) => {
                        at.target.evaluate(Candidate::Object(together), weights)?;
                        let chosen = draw_from_log_weights(rng, weights);
                        chosen.map(|chosen| at.x[0] = values[chosen]).is_some()
                    }
                };
                if !possible {
                    return Err(at.target.fail("impossible", at.x));
                }
            }
        }
        if let Some(tempering) = &mut self.tempering {
            at.target.returns = Returns::Probes;
            tempering.update(rng, at.x, at.target, sweep)?;
        }
        if needs_density && at.has_run_away() {
            return Err(at.target.fail("runaway", at.x));
        }
        at.target.state.set_block(callee.block, at.x);
        let is_known = needs_density && self.tempering.is_none();
        Ok(is_known.then_some((self.density, at.log_density)))
    }

    pub fn save(&self, name: &str, snapshot: &mut Snapshot) {
        snapshot.put(format!("{name}.evaluations"), [self.evaluations]);
        if let Some(tempering) = &self.tempering {
            tempering.save(&format!("{name}.temper."), snapshot);
        }
        match &self.kernel {
            Kernel::Metropolis(kernel) => kernel.save(name, snapshot),
            Kernel::Hastings(kernel) => kernel.save(name, snapshot),
            Kernel::Slice(kernel) => kernel.save(name, snapshot),
            Kernel::Draw | Kernel::Enumerate { .. } => {}
        }
    }

    pub fn restore(&mut self, name: &str, snapshot: &Snapshot) -> Result<(), Failure> {
        let evaluations = std::slice::from_mut(&mut self.evaluations);
        snapshot.read(&format!("{name}.evaluations"), evaluations)?;
        if let Some(tempering) = &mut self.tempering {
            tempering.restore(&format!("{name}.temper."), snapshot)?;
        }
        match &mut self.kernel {
            Kernel::Metropolis(kernel) => kernel.restore(name, snapshot),
            Kernel::Hastings(kernel) => kernel.restore(name, snapshot),
            Kernel::Slice(kernel) => kernel.restore(name, snapshot),
            Kernel::Draw | Kernel::Enumerate { .. } => Ok(()),
        }
    }

    pub fn report(&self, name: &str, report: &mut Snapshot) {
        report.put(format!("{name}.evaluations"), [self.evaluations]);
        if let Some(crossing) = self.tempering.as_ref().and_then(|t| t.crossing()) {
            crossing.report(&format!("{name}.temper."), report);
        }
        let figures = match &self.kernel {
            Kernel::Metropolis(kernel) => kernel.figures(),
            Kernel::Hastings(kernel) => kernel.figures(),
            Kernel::Slice(kernel) => kernel.figures(),
            Kernel::Draw | Kernel::Enumerate { .. } => Vec::new(),
        };
        for (figure, values) in figures {
            report.put(format!("{name}.{figure}"), values);
        }
    }
}
