//! One update of one block: the user's own draw, or a kernel on the user's log density.

use super::host::{Callee, Host, Returns};
use super::state::{Candidate, State};
use crate::values::Fields;
use extendr_api::Robj;
use mcmc::kernels::{
    Bounds, Growth, Hastings, Metropolis, Position, Proposal, Slice, Tuned, Walk,
    draw_from_log_weights, enumerate,
};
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
    x: Vec<f64>,
    evaluations: f64,
}

impl Kernel {
    fn new(step: &Fields) -> Result<Self, Failure> {
        let bounds = || -> Result<Vec<Bounds>, Failure> {
            let ends = step.numbers("lower")?.iter().zip(step.numbers("upper")?);
            Ok(ends
                .map(|(&lower, &upper)| Bounds { lower, upper })
                .collect())
        };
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
    pub fn new(step: &Fields, state: &State) -> Result<Self, Failure> {
        let index = |name| step.count(name).map(|number| number - 1);
        let optional = |name| step.get(name).map(|_| index(name)).transpose();
        let (function, block) = (index("callee")?, index("block")?);
        Ok(Self {
            callee: Callee { function, block },
            density: index("density")?,
            proposal: optional("proposal")?,
            proposal_density: optional("proposal_density")?,
            kernel: Kernel::new(step)?,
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
        match &mut self.kernel {
            Kernel::Draw => at.target.draw(callee.function, at.x)?,
            Kernel::Metropolis(kernel) => kernel.update(rng, &mut at, sweep)?,
            Kernel::Hastings(kernel) => kernel.update(rng, &mut at, sweep)?,
            Kernel::Slice(kernel) => kernel.update(rng, &mut at, sweep)?,
            Kernel::Enumerate {
                values,
                weights,
                together,
            } => {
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
        if needs_density && at.has_run_away() {
            return Err(at.target.fail("runaway", at.x));
        }
        at.target.state.set_block(callee.block, at.x);
        Ok(needs_density.then_some((self.density, at.log_density)))
    }

    pub fn save(&self, name: &str, snapshot: &mut Snapshot) {
        snapshot.put(format!("{name}.evaluations"), [self.evaluations]);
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
        match &mut self.kernel {
            Kernel::Metropolis(kernel) => kernel.restore(name, snapshot),
            Kernel::Hastings(kernel) => kernel.restore(name, snapshot),
            Kernel::Slice(kernel) => kernel.restore(name, snapshot),
            Kernel::Draw | Kernel::Enumerate { .. } => Ok(()),
        }
    }

    pub fn report(&self, name: &str, report: &mut Snapshot) {
        report.put(format!("{name}.evaluations"), [self.evaluations]);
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

/// A step's R functions as a target for the kernels, with the other blocks held fixed.
struct Callback<'a> {
    host: &'a Host<'a>,
    state: &'a mut State,
    callee: Callee,
    proposal: Option<usize>,
    proposal_density: Option<usize>,
    evaluations: &'a mut f64,
}

impl Callback<'_> {
    #[inline]
    fn evaluate(&mut self, candidate: Candidate, result: &mut [f64]) -> Result<(), Failure> {
        *self.evaluations += 1.0;
        let (host, returns) = (self.host, Returns::LogDensities);
        host.call(self.callee, self.state, &[candidate], returns, result)
    }

    fn sibling(&self, function: usize) -> Callee {
        let block = self.callee.block;
        Callee { function, block }
    }

    /// Calls a function that takes the current state and returns values for the block.
    fn draw(&mut self, function: usize, result: &mut [f64]) -> Result<(), Failure> {
        let (host, callee) = (self.host, self.sibling(function));
        host.call(
            callee,
            self.state,
            &[Candidate::Current],
            Returns::Values,
            result,
        )
    }

    fn fail(&self, problem: &str, x: &[f64]) -> Failure {
        let host = self.host;
        host.fail(problem, self.callee, self.state, x, Robj::default())
    }
}

impl Target for Callback<'_> {
    #[inline]
    fn log_density(&mut self, x: &[f64]) -> Result<f64, Failure> {
        let mut result = [0.0];
        self.evaluate(Candidate::Values(x), &mut result)?;
        Ok(result[0])
    }
}

impl Proposal for Callback<'_> {
    /// A step proposes once, from the state's own values.
    fn propose(&mut self, _: &mut Generator, _: &[f64], to: &mut [f64]) -> Result<(), Failure> {
        let missing = || {
            Failure::new(
                mcmc::ErrorKind::DamagedState,
                "The stored proposal is missing.",
            )
        };
        self.draw(self.proposal.ok_or_else(missing)?, to)
    }

    fn log_correction(&mut self, from: &[f64], to: &[f64]) -> Result<f64, Failure> {
        let Some(function) = self.proposal_density else {
            return Ok(0.0);
        };
        let (host, callee) = (self.host, self.sibling(function));
        let mut log_density = |states: [&[f64]; 2]| {
            let (states, mut result) = (states.map(Candidate::Values), [0.0]);
            host.call(
                callee,
                self.state,
                &states,
                Returns::LogDensities,
                &mut result,
            )
            .map(|()| result[0])
        };
        let (forward, backward) = (log_density([to, from])?, log_density([from, to])?);
        if forward == f64::NEG_INFINITY {
            return Err(host.fail("unproposable", callee, self.state, to, Robj::default()));
        }
        Ok(backward - forward)
    }
}
