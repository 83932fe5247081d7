//! The instruction set. An instruction's operands always lie at lower addresses than its result.

use crate::algebra::{Binary, Routine, Smoothness, Unary};
use std::ops::Range;
use std::sync::Arc;

pub type Address = u32;

/// Where a batch finds one operand for each of its members.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub from: Address,
    /// One value serves every member; otherwise they lie side by side.
    pub shared: bool,
    /// Changes with the moving inputs, and so has a gradient.
    pub active: bool,
}

pub enum Source {
    Direct(Operand),
    Scattered(Box<[Address]>),
}

pub enum Weights {
    Same(f64),
    Each(Box<[f64]>),
}

/// One term for every row of a batch of linear nodes.
pub struct Column {
    pub source: Source,
    pub weights: Weights,
}

/// An operand that rows share, such as a coefficient, with its weight in each: zero if it is absent.
pub struct Covariate {
    pub from: Address,
    pub active: bool,
    pub weights: Box<[f64]>,
}

pub struct Rows {
    pub constants: Weights,
    pub covariates: Vec<Covariate>,
    pub columns: Vec<Column>,
}

/// One long linear node.
pub struct Reduction {
    pub constant: f64,
    pub runs: Vec<(Range<usize>, Weights)>,
    pub scattered: Vec<(Address, f64)>,
}

pub struct Call {
    pub routine: Arc<dyn Routine>,
    pub arguments: Box<[Address]>,
    pub active: Box<[bool]>,
    pub outputs: usize,
}

/// A batch of selections among equally many options.
pub struct Choices {
    pub first: f64,
    pub options: usize,
    /// For each member, its index and then its options.
    pub addresses: Box<[Address]>,
}

pub enum Instruction {
    Unary {
        op: Unary,
        to: Address,
        x: Address,
    },
    Binary {
        op: Binary,
        to: Address,
        a: Address,
        b: Address,
    },
    /// Apart from `Binary` because most lone operations are products.
    Multiply {
        to: Address,
        a: Address,
        b: Address,
    },
    Affine {
        to: Address,
        from: [Address; 2],
        by: [f64; 2],
        constant: f64,
    },
    /// Adds two more terms to the `Affine` before it.
    Accumulate {
        to: Address,
        from: [Address; 2],
        by: [f64; 2],
    },
    Reduce {
        to: Address,
        reduction: Box<Reduction>,
    },
    Call {
        to: Address,
        call: Box<Call>,
    },
    Gather {
        to: Address,
        from: Box<[Address]>,
        active: bool,
    },
    UnaryBatch {
        op: Unary,
        to: Address,
        length: u32,
        x: Address,
    },
    BinaryBatch {
        op: Binary,
        to: Address,
        length: u32,
        a: Operand,
        b: Operand,
    },
    LinearBatch {
        to: Address,
        length: u32,
        rows: Box<Rows>,
    },
    SelectBatch {
        to: Address,
        choices: Box<Choices>,
    },
}

/// Some terms of a long density, with the work that only they need. All tiles use the same memory.
pub struct Tile {
    pub constants: Vec<(Address, f64)>,
    pub instructions: Vec<Instruction>,
    pub total: Reduction,
    /// Where its memory ends.
    pub end: usize,
}

/// Computes some outputs from moving inputs, which start its memory, and from the chain's state.
#[derive(Default)]
pub struct Program {
    pub(super) moving: usize,
    /// The state slots that are loaded after the moving inputs.
    pub(super) held: Vec<u32>,
    pub(super) constants: Vec<(Address, f64)>,
    /// What does not depend on the moving inputs; it is run again only when the state changes.
    pub(super) prologue: Vec<Instruction>,
    pub(super) body: Vec<Instruction>,
    pub(super) body_start: usize,
    /// These follow the body, and add to the first output when that is read as a log density.
    pub(super) tiles: Vec<Tile>,
    pub(super) tile_start: usize,
    pub(super) memory: usize,
    pub(super) widest: usize,
    pub(super) outputs: Vec<Address>,
    pub(super) cost: f64,
}

impl Program {
    /// Roughly how many arithmetic operations the body takes.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Whether some of its gradient comes from finite differences.
    pub fn is_differenced(&self) -> bool {
        let tiled = self.tiles.iter().flat_map(|tile| &tile.instructions);
        self.body.iter().chain(tiled).any(|instruction| {
            matches!(instruction, Instruction::Call { call, .. }
                if call.routine.smoothness() == Smoothness::Differenced)
        })
    }

    /// The state slots that the program reads.
    pub fn held(&self) -> &[u32] {
        &self.held
    }
}
