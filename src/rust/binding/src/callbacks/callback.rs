//! The user's functions as a target and a proposal.

use super::host::{Callee, Host, Returns};
use super::state::{Candidate, State};
use extendr_api::Robj;
use mcmc::ErrorKind;
use mcmc::kernels::Proposal;
use mcmc::{Failure, Generator, Target};

/// A step's R functions as a target for the kernels, with the other blocks held fixed.
pub struct Callback<'a> {
    pub host: &'a Host<'a>,
    pub state: &'a mut State,
    pub callee: Callee,
    pub proposal: Option<usize>,
    pub proposal_density: Option<usize>,
    pub evaluations: &'a mut f64,
    /// What the log density must return.
    pub returns: Returns,
}

impl Callback<'_> {
    #[inline]
    pub fn evaluate(&mut self, candidate: Candidate, result: &mut [f64]) -> Result<(), Failure> {
        *self.evaluations += 1.0;
        let (host, returns) = (self.host, self.returns);
        host.call(self.callee, self.state, &[candidate], returns, result)
    }

    fn sibling(&self, function: usize) -> Callee {
        let block = self.callee.block;
        Callee { function, block }
    }

    /// Calls a function that takes the current state and returns values for the block.
    pub fn draw(&mut self, function: usize, result: &mut [f64]) -> Result<(), Failure> {
        let (host, callee) = (self.host, self.sibling(function));
        host.call(
            callee,
            self.state,
            &[Candidate::Current],
            Returns::Values,
            result,
        )
    }

    pub fn fail(&self, problem: &str, x: &[f64]) -> Failure {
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
        let missing = || Failure::new(ErrorKind::DamagedState, "The stored proposal is missing.");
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
