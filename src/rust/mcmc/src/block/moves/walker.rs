//! The state that the moves share: the generator, the target, the position and what is known there.

use super::Counted;
use super::independence::Proposal;
use super::leapfrog::Phase;
use super::nuts::Tree;
use crate::block::frame::{Trace, Transport};
use crate::block::stored::stored;
use crate::{Differentiable, ErrorKind, Failure, Generator, Target};
use distributions::draw::standard_exponential;

/// What is known at the current position, so that no move computes it again.
#[derive(Clone)]
pub struct Known {
    pub density: Option<f64>,
    pub has_gradient: bool,
    pub gradient: Vec<f64>,
    pub has_reference: bool,
    /// The point that the transport maps to the position.
    pub reference: Vec<f64>,
    /// The log density of the independence proposal.
    pub proposal_density: Option<f64>,
}
stored!(Known {
    density,
    has_gradient,
    gradient,
    has_reference,
    reference,
    proposal_density
});

impl Known {
    pub fn new(dimension: usize, transported: bool) -> Self {
        Self {
            density: None,
            has_gradient: false,
            gradient: vec![0.0; dimension],
            has_reference: false,
            reference: vec![0.0; if transported { dimension } else { 0 }],
            proposal_density: None,
        }
    }

    pub fn forget_target(&mut self) {
        self.density = None;
        self.has_gradient = false;
    }

    pub fn forget_transport(&mut self) {
        self.has_reference = false;
        self.proposal_density = None;
    }
}

/// Buffers that carry nothing from one move to the next. Warm-up reads what a move left in them.
#[derive(Clone)]
pub struct Scratch {
    /// After a Metropolis move, the point that was proposed.
    pub point: Vec<f64>,
    pub(super) spare_point: Vec<f64>,
    /// After an accepted move, the reference point that was left.
    pub reference: Vec<f64>,
    /// After independence Metropolis, how the proposed point was weighed.
    pub proposal: Proposal,
    /// After slice sampling, the length of the jump along each axis.
    pub jumps: Vec<f64>,
    pub(super) tree: Option<Box<Tree>>,
    pub(super) phases: [Phase; 2],
    pub trace: Trace,
}

impl Scratch {
    pub fn new(dimension: usize, leading: usize) -> Self {
        Self {
            point: vec![0.0; dimension],
            spare_point: Vec::new(),
            reference: vec![0.0; dimension],
            proposal: Proposal::default(),
            jumps: vec![0.0; dimension],
            tree: None,
            phases: Default::default(),
            trace: Trace::new(leading),
        }
    }
}

/// Everything that a move reads and changes, apart from its tuning.
pub struct Walker<'a> {
    pub rng: &'a mut Generator,
    pub target: Counted<'a>,
    pub position: &'a mut [f64],
    pub known: &'a mut Known,
    pub scratch: &'a mut Scratch,
}

impl Walker<'_> {
    /// The log density at the position.
    #[inline]
    pub fn density(&mut self) -> Result<f64, Failure> {
        match self.known.density {
            Some(density) => Ok(density),
            None => {
                let density = self.target.log_density(self.position)?;
                self.stand_on(density)
            }
        }
    }

    /// As [`Walker::density`], and makes the gradient known too.
    pub fn density_and_gradient(&mut self) -> Result<f64, Failure> {
        if self.known.has_gradient {
            return self.density();
        }
        let density = self
            .target
            .log_density_and_gradient(self.position, &mut self.known.gradient)?;
        self.known.has_gradient = true;
        self.stand_on(density)
    }

    fn stand_on(&mut self, density: f64) -> Result<f64, Failure> {
        if !density.is_finite() {
            self.known.forget_target();
            return Err(Failure::new(
                ErrorKind::Numerical,
                format!(
                    "The log density is {density} at the current values, so they cannot be updated."
                ),
            ));
        }
        self.known.density = Some(density);
        Ok(density)
    }

    /// Notes that the position has changed to one of this log density.
    pub fn arrive(&mut self, density: f64) {
        self.known.density = Some(density);
        self.known.has_gradient = false;
        self.known.forget_transport();
    }

    /// Makes the reference point known, traces the map there, and returns the log Jacobian.
    pub fn locate(&mut self, transport: &Transport) -> f64 {
        let Scratch { point, trace, .. } = self.scratch;
        if !self.known.has_reference {
            transport.invert(self.position, &mut self.known.reference, trace);
            self.known.has_reference = true;
        }
        transport.push(&self.known.reference, point, trace)
    }

    /// Moves to the point and reference in the scratch buffers if Metropolis's test passes.
    #[inline]
    pub(super) fn accept(&mut self, log_ratio: f64, density: f64) -> bool {
        let accepted = log_ratio + standard_exponential(self.rng) > 0.0;
        if accepted {
            self.position.copy_from_slice(&self.scratch.point);
            self.arrive(density);
            std::mem::swap(&mut self.known.reference, &mut self.scratch.reference);
            self.known.has_reference = true;
        }
        accepted
    }
}
