//! A compiled model: its random variables, and the factors of their joint density.

mod density;

pub use density::add_log_density;

use crate::algebra::{Evaluator, Graph, Id, Scalar, Sum};
use crate::diagnostic::Span;
use crate::law::{Constraint, Law};
use crate::syntax::tree::BoundsKind;
use mcmc::Generator;
use rustc_hash::FxHashMap;

/// What one cell of a variable is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Undefined,
    Constant,
    Observed,
    Unobserved,
    Logical,
}

/// One of the model's named arrays.
#[derive(Clone, Debug, Default)]
pub struct Variable {
    pub name: String,
    pub dims: Vec<usize>,
    /// One for each cell, the first index varying fastest.
    pub roles: Vec<Role>,
}

impl Variable {
    /// Such as `a`, `b[2]` or `S[1,2]`.
    pub fn cell_name(&self, mut cell: usize) -> String {
        if self.dims.iter().product::<usize>() == 1 {
            return self.name.clone();
        }
        let mut name = self.name.clone();
        for (position, &extent) in self.dims.iter().enumerate() {
            name.push(if position == 0 { '[' } else { ',' });
            name.push_str(&(cell % extent + 1).to_string());
            cell /= extent;
        }
        name + "]"
    }
}

/// An unobserved scalar. Its position among the latents is its slot in a chain's state.
#[derive(Clone, Copy, Debug)]
pub struct Latent {
    pub node: Id,
    pub factor: u32,
    pub cell: u32,
    pub lower: Scalar,
    pub upper: Scalar,
}

/// One stochastic relation, at one set of loop counters.
#[derive(Clone, Copy, Debug)]
pub struct Factor {
    pub law: Law,
    pub bounds: Option<BoundsKind>,
    pub variable: u32,
    pub span: Span,
    /// Its first and last cells.
    pub cells: [u32; 2],
    start: u32,
    size: u32,
    parameters: u32,
}

/// A factor's operands.
#[derive(Clone, Copy)]
pub struct Statement<'a> {
    pub law: Law,
    pub values: &'a [Scalar],
    pub parameters: &'a [Scalar],
    pub bounds: Option<BoundsKind>,
    pub lower: Scalar,
    pub upper: Scalar,
}

impl<'a> Statement<'a> {
    pub fn unbounded(law: Law, values: &'a [Scalar], parameters: &'a [Scalar]) -> Self {
        let (lower, upper) = (Scalar::NEG_INFINITY, Scalar::INFINITY);
        Self {
            law,
            values,
            parameters,
            bounds: None,
            lower,
            upper,
        }
    }

    /// The parameters and the bounds.
    pub fn parents(self) -> impl Iterator<Item = Scalar> + 'a {
        self.parameters
            .iter()
            .copied()
            .chain([self.lower, self.upper])
    }

    /// Draws the unobserved values into the state, given the parents that it already holds.
    pub fn draw_into(
        self,
        graph: &Graph,
        evaluator: &mut Evaluator,
        rng: &mut Generator,
        state: &mut [f64],
    ) {
        if self.values.iter().all(|value| value.node().is_none()) {
            return;
        }
        let parameters = evaluator.values(graph, state, self.parameters);
        let [lower, upper] =
            [self.lower, self.upper].map(|bound| evaluator.value(graph, state, bound));
        let mut drawn = vec![0.0; self.values.len()];
        self.law.draw(rng, (lower, upper), &parameters, &mut drawn);
        for (value, drawn) in self.values.iter().zip(drawn) {
            if let Some(slot) = value.node().and_then(|id| graph.slot(id)) {
                state[slot] = drawn;
            }
        }
    }

    /// For an observed `dinterval` or `dround`, the closed interval in which its first parameter lies.
    pub fn observed_interval(&self, graph: &mut Graph) -> Option<(Scalar, Scalar)> {
        match self.law.constraint()? {
            Constraint::Interval(interval) => {
                Some(interval(graph, self.values[0], self.parameters))
            }
            Constraint::Total | Constraint::Condition => None,
        }
    }

    pub fn is_observed(&self) -> bool {
        let is_data = |value: &Scalar| value.node().is_none();
        // A known cell of a latent simplex or matrix is part of its structure.
        if self.law.joint().is_some() {
            self.values.iter().all(is_data)
        } else {
            self.values.iter().any(is_data)
        }
    }
}

/// The factors in an order where parents come first.
#[derive(Default)]
pub struct Factors {
    pub list: Vec<Factor>,
    operands: Vec<Scalar>,
}

impl Factors {
    fn push(&mut self, statement: Statement, variable: u32, cells: [u32; 2], span: Span) {
        let Statement {
            law,
            values,
            parameters,
            bounds,
            lower,
            upper,
        } = statement;
        let (start, size) = (self.operands.len() as u32, values.len() as u32);
        self.operands.extend(values.iter().chain(parameters));
        if bounds.is_some() {
            self.operands.extend([lower, upper]);
        }
        self.list.push(Factor {
            law,
            bounds,
            variable,
            span,
            cells,
            start,
            size,
            parameters: parameters.len() as u32,
        });
    }

    /// In the units of [`Graph::size`].
    pub fn size(&self) -> usize {
        self.operands.len() / 2
    }

    pub fn get(&self, position: usize) -> Statement<'_> {
        let factor = &self.list[position];
        let (values, rest) = self.operands[factor.start as usize..].split_at(factor.size as usize);
        let (parameters, rest) = rest.split_at(factor.parameters as usize);
        let plain = Statement::unbounded(factor.law, values, parameters);
        match factor.bounds {
            None => plain,
            bounds => Statement {
                bounds,
                lower: rest[0],
                upper: rest[1],
                ..plain
            },
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (usize, Statement<'_>)> {
        (0..self.list.len()).map(|position| (position, self.get(position)))
    }
}

#[derive(Default)]
pub struct Network {
    pub variables: Vec<Variable>,
    /// For each variable, what each of its cells holds.
    pub cells: Vec<Vec<Scalar>>,
    pub latents: Vec<Latent>,
    pub factors: Factors,
    /// The cells of each factor that is not a box in order, as with `y[c(1, 3)]`.
    pub scattered: FxHashMap<usize, Vec<usize>>,
}

impl Network {
    pub fn find(&self, name: &str) -> Option<usize> {
        self.variables
            .iter()
            .position(|variable| variable.name == name)
    }

    pub fn factor_of(&self, slot: usize) -> &Factor {
        &self.factors.list[self.latents[slot].factor as usize]
    }

    pub fn statement_of(&self, slot: usize) -> Statement<'_> {
        self.factors.get(self.latents[slot].factor as usize)
    }

    pub fn latent_name(&self, slot: usize) -> String {
        self.variables[self.factor_of(slot).variable as usize]
            .cell_name(self.latents[slot].cell as usize)
    }

    /// Adds a factor for these cells of a variable.
    pub fn add_factor(
        &mut self,
        statement: Statement,
        variable: usize,
        cells: &[usize],
        span: Span,
    ) {
        let ends = [cells[0], cells[cells.len() - 1]];
        if cells.len() > 1 && cells_between(&self.variables[variable].dims, ends) != cells {
            (self.scattered).insert(self.factors.list.len(), cells.to_vec());
        }
        (self.factors).push(
            statement,
            variable as u32,
            ends.map(|cell| cell as u32),
            span,
        );
    }

    /// The cell of each of a factor's values.
    pub fn cells_of(&self, position: usize) -> Vec<usize> {
        let factor = &self.factors.list[position];
        let dims = &self.variables[factor.variable as usize].dims;
        let between = || cells_between(dims, factor.cells.map(|cell| cell as usize));
        self.scattered
            .get(&position)
            .cloned()
            .unwrap_or_else(between)
    }

    /// Such as `y[3]`, `Y[3,1:4]` or `y[c(1,3)]`.
    pub fn factor_name(&self, position: usize) -> String {
        let factor = &self.factors.list[position];
        let variable = &self.variables[factor.variable as usize];
        if factor.cells[0] == factor.cells[1] {
            return variable.cell_name(factor.cells[0] as usize);
        }
        let (mut cells, mut parts) = (self.cells_of(position), Vec::new());
        for &extent in &variable.dims {
            // The first index varies fastest, so its values end where the rest first change.
            let rest = cells[0] / extent;
            let own = cells.iter().take_while(|&cell| cell / extent == rest);
            let indices: Vec<usize> = own.map(|cell| cell % extent + 1).collect();
            let rests = cells.iter().step_by(indices.len());
            cells = rests.map(|cell| cell / extent).collect();
            parts.push(spell_indices(&indices));
        }
        format!("{}[{}]", variable.name, parts.join(","))
    }

    pub fn log_density(&self, graph: &mut Graph, factor: usize) -> Scalar {
        let mut sum = Sum::default();
        add_log_density(graph, &mut sum, self.factors.get(factor));
        sum.finish(graph)
    }
}

/// The cells of the box with these two corners, in order.
fn cells_between(dims: &[usize], [mut first, mut last]: [usize; 2]) -> Vec<usize> {
    let (mut cells, mut stride) = (vec![0], 1);
    for &extent in dims {
        let (from, to) = (first % extent, last % extent);
        let indices = from..=to;
        cells = indices
            .flat_map(|index| cells.iter().map(move |cell| cell + index * stride))
            .collect();
        (first, last, stride) = (first / extent, last / extent, stride * extent);
    }
    cells
}

fn spell_indices(indices: &[usize]) -> String {
    match indices {
        [only] => only.to_string(),
        [first, .., last] if indices.iter().copied().eq(*first..=*last) => {
            format!("{first}:{last}")
        }
        _ => {
            let numbers: Vec<String> = indices.iter().map(usize::to_string).collect();
            format!("c({})", numbers.join(","))
        }
    }
}
