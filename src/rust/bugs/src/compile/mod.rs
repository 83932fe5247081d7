//! Syntax and data to a network of factors over expressions.
//!
//! The passes: `resolve` binds names; `declare` unrolls loops and gives each cell its one
//! relation; `define` evaluates relations, parents first, folding all that the data fix.

mod advice;
mod branch;
mod context;
mod data_block;
mod declare;
mod define;
mod elementwise;
mod evaluate;
mod function_table;
mod functions;
mod index;
mod limits;
mod lints;
mod matrices;
mod memo;
mod observed;
mod resolve;
mod stochastic;
#[cfg(test)]
mod tests;
mod validate;
mod value;

pub(crate) use value::same_shape;

use crate::algebra::{Graph, Scalar};
use crate::data::{Array, Data};
use crate::diagnostic::Diagnostic;
use crate::network::{Network, Variable};
use crate::syntax::tree::{Program, Statement};
use crate::syntax::variable_names;
use resolve::Resolved;
use rustc_hash::FxHashMap;
use value::Value;

pub struct Compiled {
    pub graph: Graph,
    pub network: Network,
    pub warnings: Vec<Diagnostic>,
}

/// Why an evaluation stopped.
enum Halt {
    /// It needs the relations listed in [`Compiler::needed`] first.
    Waiting,
    Error(Box<Diagnostic>),
}

impl From<Diagnostic> for Halt {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Error(Box::new(diagnostic))
    }
}

type Attempt<T> = Result<T, Halt>;

#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    Fresh,
    Open,
    Done,
}

/// A relation at one set of loop counters.
#[derive(Clone, Copy)]
struct Instance {
    relation: u32,
    counters: u32,
    progress: Progress,
}

const NO_OWNER: u32 = u32::MAX;

/// What the compiler tracks for a variable, beside what goes into the network.
#[derive(Default)]
struct Table<'a> {
    progress: Progress,
    data: Option<&'a Array>,
    /// The instance that defines each cell; empty for pure data.
    owners: Vec<u32>,
    /// Whether any expression has read the last cell.
    is_end_read: bool,
}

struct Compiler<'a> {
    source: &'a Resolved,
    data: &'a Data,
    graph: Graph,
    network: Network,
    tables: Vec<Table<'a>>,
    instances: Vec<Instance>,
    /// Each relation's range of instances.
    unrolled: Vec<std::ops::Range<u32>>,
    stored_counters: Vec<i32>,
    /// The counters of the instance at hand, outermost first.
    counters: Vec<i32>,
    target: define::Target,
    /// Room for the values and parameters of the factor at hand.
    operands: (Vec<Scalar>, Vec<Scalar>),
    needed: Vec<u32>,
    /// WinBUGS lets a logical relation supply a stochastic cell's data: by variable and cell.
    transforms: FxHashMap<(usize, usize), u32>,
    skips_transforms: bool,
    memos: Vec<memo::Memo>,
    /// The matrix that last passed its check, which a loop is likely to use again.
    valid_matrix: Vec<Scalar>,
    /// Room for the parameters that are being checked.
    checked_numbers: Vec<f64>,
    probes: matrices::Probes,
    terms: Vec<(f64, Value)>,
    /// The variables whose declarations are in progress, each waiting on the next.
    declaring: Vec<usize>,
    /// How many expressions are being evaluated, one inside another.
    depth: usize,
    /// How many of those are branches of `ifelse`, where an undefined value may go unused.
    branches: usize,
    cell_count: usize,
    work: usize,
    warnings: Vec<Diagnostic>,
    /// An error is being given its values, and any that this meets are dropped.
    is_explaining: bool,
}

/// Compiles a model. `seed` fixes the draws of a stochastic data block.
pub fn compile(program: &Program, data: &Data, seed: u64) -> Result<Compiled, Diagnostic> {
    compile_blaming(program, data, seed, None)
}

/// Adds the data behind the factor that a later stage blames, if it blames one.
///
/// The network has folded those data away, and only a failure needs them, so this compiles again.
pub fn with_data_behind(
    error: Diagnostic,
    program: &Program,
    data: &Data,
    seed: u64,
) -> Diagnostic {
    let again = error
        .factor
        .and_then(|_| compile_blaming(program, data, seed, Some(&error)).err());
    again.unwrap_or(error)
}

fn compile_blaming(
    program: &Program,
    data: &Data,
    seed: u64,
    blame: Option<&Diagnostic>,
) -> Result<Compiled, Diagnostic> {
    let mut data = std::borrow::Cow::Borrowed(data);
    for (name, array) in program.lists.first().into_iter().flatten() {
        if !data.contains_key(name) {
            data.to_mut().insert(name.clone(), array.clone());
        }
    }
    let (mut warnings, mut given) = (Vec::new(), None);
    if !program.data_block.is_empty() {
        let block = compile_block(&program.data_block, program, &data, |_| None)?;
        given = Some(data.clone());
        data.to_mut().extend(data_block::simulate(&block, seed)?);
        warnings = block.warnings;
    }
    let outcome = compile_block(&program.model, program, &data, |compiler| {
        compiler.blame_factor(blame?)
    });
    let mut compiled = outcome.map_err(|error| {
        let Some(given) = given.filter(|_| !error.data.is_empty()) else {
            return error;
        };
        let again = compile_block(&program.data_block, program, &given, |compiler| {
            compiler.blame_sources(&error)
        });
        again.err().unwrap_or(error)
    })?;
    warnings.extend(lints::unused_data(
        &data,
        &variable_names(program).into_iter().collect(),
        &compiled.network,
    ));
    compiled.warnings.extend(warnings);
    Ok(compiled)
}

/// `objection` sees the finished compiler, which alone knows the relation behind each cell.
fn compile_block(
    statements: &[Statement],
    program: &Program,
    data: &Data,
    objection: impl FnOnce(&mut Compiler) -> Option<Diagnostic>,
) -> Result<Compiled, Diagnostic> {
    let source = resolve::resolve(statements, &program.declarations)?;
    let named = |name: &String| Variable {
        name: name.clone(),
        ..Variable::default()
    };
    let mut compiler = Compiler {
        source: &source,
        data,
        graph: Graph::default(),
        network: Network {
            variables: source.names.iter().map(named).collect(),
            cells: vec![Vec::new(); source.names.len()],
            ..Network::default()
        },
        tables: source
            .names
            .iter()
            .map(|name| Table {
                data: data.get(name),
                ..Table::default()
            })
            .collect(),
        instances: Vec::new(),
        unrolled: vec![0..0; source.relations.len()],
        stored_counters: Vec::new(),
        counters: Vec::new(),
        target: define::Target::default(),
        operands: Default::default(),
        needed: Vec::new(),
        transforms: FxHashMap::default(),
        skips_transforms: program.is_prepared,
        memos: vec![memo::Memo::default(); source.memos],
        valid_matrix: Vec::new(),
        checked_numbers: Vec::new(),
        probes: matrices::Probes::default(),
        terms: Vec::new(),
        declaring: Vec::new(),
        depth: 0,
        branches: 0,
        cell_count: 0,
        work: 0,
        warnings: Vec::new(),
        is_explaining: false,
    };
    let order = source.parents_first();
    for &variable in &order {
        if !source.definitions[variable].is_empty() || compiler.tables[variable].data.is_some() {
            compiler.declare(variable, None)?;
        }
    }
    for &relation in order
        .iter()
        .flat_map(|&variable| &source.definitions[variable])
    {
        for instance in compiler.unrolled[relation].clone() {
            compiler.define(instance)?;
        }
    }
    if let Some(error) = objection(&mut compiler) {
        return Err(error);
    }
    compiler.lint();
    Ok(Compiled {
        graph: compiler.graph,
        network: compiler.network,
        warnings: compiler.warnings,
    })
}
