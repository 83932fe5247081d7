//! Syntax and data to a network of factors over expressions.
//!
//! The passes: `resolve` binds names; `declare` unrolls loops and gives each cell its one
//! relation; `define` evaluates relations, parents first, folding all that the data fix.

mod declare;
mod define;
mod evaluate;
mod function_table;
mod functions;
mod index;
mod resolve;
mod stochastic;
mod validate;
mod value;

pub use function_table::function_names;
pub use value::format_number;

use crate::algebra::{Evaluator, Graph, Scalar};
use crate::data::{Array, Data};
use crate::diagnostic::{Diagnostic, nearest};
use crate::law::stream;
use crate::network::{Network, Role, Variable};
use crate::syntax::tree::{Declaration, Program, Statement};
use resolve::Resolved;
use rustc_hash::FxHashMap;
use value::Value;

/// The most cells that a model's variables may have in all, or one expression's value.
pub const MAX_CELLS: usize = 200_000_000;
/// The most relations that a model may have once its loops are unrolled.
pub const MAX_RELATIONS: usize = 50_000_000;
/// The most operations that a model's expressions may have.
pub const MAX_OPERATIONS: usize = 200_000_000;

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
    /// The last value of each expression that some enclosing loop does not change.
    memos: Vec<Option<(Vec<i32>, Value)>>,
    terms: Vec<(f64, Value)>,
    /// How many variables' declarations are in progress.
    declaring: usize,
    cell_count: usize,
    warnings: Vec<Diagnostic>,
}

/// Compiles a model. `seed` fixes the draws of a stochastic data block.
pub fn compile(program: &Program, data: &Data, seed: u64) -> Result<Compiled, Diagnostic> {
    let mut data = std::borrow::Cow::Borrowed(data);
    for (name, array) in program.lists.first().into_iter().flatten() {
        if !data.contains_key(name) {
            data.to_mut().insert(name.clone(), array.clone());
        }
    }
    let mut used = Vec::new();
    if !program.data_block.is_empty() {
        let block = compile_block(&program.data_block, &program.declarations, &data)?;
        used.extend(
            block
                .network
                .variables
                .iter()
                .map(|variable| variable.name.clone()),
        );
        let generated = simulate(&block, seed);
        data.to_mut().extend(generated);
    }
    let mut compiled = compile_block(&program.model, &program.declarations, &data)?;
    let network = &compiled.network;
    for name in data
        .keys()
        .filter(|name| network.find(name).is_none() && !used.contains(name))
    {
        let unfed = network
            .variables
            .iter()
            .map(|variable| variable.name.as_str());
        let mut warning = Diagnostic::new(format!(
            "`{name}` is in the data, but the model does not use it."
        ));
        if let Some(near) = nearest(name, unfed.filter(|name| !data.contains_key(*name))) {
            warning = warning.help(format!(
                "The model has `{near}`, with no data. Did you mean that?"
            ));
        }
        compiled.warnings.push(warning);
    }
    Ok(compiled)
}

fn compile_block(
    statements: &[Statement],
    declarations: &[Declaration],
    data: &Data,
) -> Result<Compiled, Diagnostic> {
    let source = resolve::resolve(statements, declarations)?;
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
        memos: vec![None; source.memos],
        terms: Vec::new(),
        declaring: 0,
        cell_count: 0,
        warnings: Vec::new(),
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
    Ok(Compiled {
        graph: compiler.graph,
        network: compiler.network,
        warnings: compiler.warnings,
    })
}

/// One forward draw of a data block, as data.
fn simulate(block: &Compiled, seed: u64) -> Data {
    let Compiled { graph, network, .. } = block;
    let (mut state, mut evaluator) = (vec![f64::NAN; network.latents.len()], Evaluator::default());
    let mut rng = stream((seed >> 11) as f64, (seed & 0x7FF) as f64);
    for (_, statement) in network.factors.iter() {
        statement.draw_into(graph, &mut evaluator, &mut rng, &mut state);
    }
    let arrays = network.variables.iter().zip(&network.cells);
    let is_defined = |role: &Role| !matches!(role, Role::Constant | Role::Undefined);
    arrays
        .filter(|(variable, _)| variable.roles.iter().any(is_defined))
        .map(|(variable, cells)| {
            (
                variable.name.clone(),
                Array::new(
                    variable.dims.clone(),
                    evaluator.values(graph, &state, cells),
                ),
            )
        })
        .collect()
}
