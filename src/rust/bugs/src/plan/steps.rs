//! The steps of a sweep, each compiled.

use super::problem::Problem;
use super::tools::curvature::Terrain;
use super::{Fate, Standing};
use crate::algebra::{Graph, Id, Scalar, Sum};
use crate::batch::Program;
use crate::diagnostic::Diagnostic;
use mcmc::ErrorKind;
use mcmc::block::{Activity, Shape};

pub struct Step {
    pub slots: Vec<usize>,
    pub program: Program,
    pub kind: Kind,
}

pub enum Kind {
    /// The program gives the log density of the slots together.
    Block {
        shape: Shape,
        terrain: Terrain,
        /// The slots that set the spread of centred effects, in order: at first, and after the pilot.
        spreads: [Vec<usize>; 2],
    },
    /// It gives the log density of each slot, which are independent given the rest.
    Slice(Vec<Support>),
    /// It gives the slots' new values, from a key.
    Draw,
}

#[derive(Clone, Copy)]
pub struct Support {
    pub is_discrete: bool,
    pub lower: f64,
    pub upper: f64,
}

/// What an update has done in one chain since warm-up.
pub struct Work {
    pub slots: Vec<usize>,
    /// The move that warm-up chose, or the only one.
    pub method: &'static str,
    pub activity: Activity,
    /// Whether some of its gradient comes from finite differences.
    pub is_differenced: bool,
    /// How many modes it jumps between, and the rungs of its ladder of temperatures if it has one.
    pub modes: usize,
    pub rungs: usize,
}

/// The shape of a smooth density that nothing else changes, for which any move will do.
pub(super) fn plain_shape(dimension: usize, program: &Program) -> Shape {
    Shape {
        dimension,
        smooth: true,
        fixed: true,
        standardised: 0,
        cost: program.cost(),
        hamiltonian: true,
        independence: true,
        surrogate: false,
    }
}

/// Puts the standardised effects last, as a block's kernel wants them, and counts them.
pub(super) fn order_block(problem: &Problem, slots: &mut [usize]) -> usize {
    let is_whitened = |slot: &usize| problem.unknowns[*slot].fate == Fate::Whitened;
    slots.sort_by_key(is_whitened);
    slots.iter().filter(|slot| is_whitened(slot)).count()
}

/// The log density as a density of these slots.
pub(super) fn block_density(problem: &mut Problem, slots: &[usize]) -> Program {
    let terms = Sum {
        constant: 0.0,
        ..problem.log_density.clone().erring_low(problem.graph)
    };
    density_of(problem, slots, terms)
}

/// The terms that depend on these slots, as a density of them.
pub(super) fn density_of(problem: &mut Problem, slots: &[usize], mut terms: Sum) -> Program {
    let nodes = problem.nodes(slots);
    let depends = problem.graph.dependents(nodes.iter().copied());
    terms.terms.retain(|term| depends[term.0.index()]);
    Program::density(problem.graph, &nodes, terms)
}

impl Step {
    /// Whether it shares no term with another step. Its kernel counts on nothing else moving its slots.
    pub fn is_apart(&self) -> bool {
        matches!(self.kind, Kind::Block { shape, .. } if shape.fixed)
    }

    pub fn shape(&self) -> Option<Shape> {
        match self.kind {
            Kind::Block { shape, .. } => Some(shape),
            Kind::Slice(_) | Kind::Draw => None,
        }
    }

    pub fn may_have_modes(&self) -> bool {
        matches!(self.kind, Kind::Block { terrain, .. } if terrain != Terrain::Concave)
    }

    pub fn spreads(&self, after_pilot: bool) -> &[usize] {
        match &self.kind {
            Kind::Block { spreads, .. } => &spreads[usize::from(after_pilot)],
            Kind::Slice(_) | Kind::Draw => &[],
        }
    }

    pub fn is_kinked(&self) -> bool {
        matches!(
            self.kind,
            Kind::Block {
                terrain: Terrain::Kinked,
                ..
            }
        )
    }

    pub fn draw(graph: &Graph, key: Id, slots: Vec<usize>, draws: &[Scalar]) -> Self {
        Self {
            slots,
            program: Program::new(graph, &[key], draws),
            kind: Kind::Draw,
        }
    }
}

/// Checks that every unknown that is still in a density has a step that moves it.
pub(super) fn verify(problem: &Problem, steps: &[Step]) -> Result<(), Diagnostic> {
    let stays = |standing| matches!(standing, Standing::Free | Standing::Updated);
    let mut is_stuck: Vec<bool> = problem
        .unknowns
        .iter()
        .map(|own| stays(own.fate.standing()))
        .collect();
    let read = steps.iter().flat_map(|step| step.program.held());
    for slot in read
        .map(|&slot| slot as usize)
        .filter(|slot| problem.layout.unknowns().contains(slot))
    {
        is_stuck[slot] = true;
    }
    for &slot in steps.iter().flat_map(|step| &step.slots) {
        is_stuck[slot] = false;
    }
    let Some(slot) = is_stuck.iter().position(|&is_stuck| is_stuck) else {
        return Ok(());
    };
    let name = problem.network.latent_name(slot);
    Err(Diagnostic::new(
        ErrorKind::Internal,
        format!("The plan has no update for `{name}`. This is a fault in gibbsr."),
    )
    .at(problem.network.factor_of(slot).span)
    .help("Please report it. Meanwhile, `disable = \"all\"` should run the model."))
}
