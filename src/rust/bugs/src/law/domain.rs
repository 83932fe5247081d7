//! The sets in which values lie, and the changes of variables that take them to the whole line.

use super::parameter::matrix_problem;
use crate::algebra::routines::Eliminate;
use crate::algebra::{Facts, Graph, Id, Scalar, Sum, Unary, packed_index};
use crate::diagnostic::format_number;

#[derive(Clone, Copy)]
pub enum Domain {
    /// Each cell is continuous, anywhere within the support.
    Reals,
    /// Whole numbers whose neighbours are alike.
    Counts,
    /// Whole numbers from one that name categories.
    Labels,
    /// Counts that sum to the last parameter. The parameters before it weigh the cells.
    Composition,
    /// The same, of zeros and ones.
    Subset,
    /// Continuous cells that constrain one another. They are all observed, or none is.
    Joint(&'static Joint),
}

impl Domain {
    pub fn is_discrete(self) -> bool {
        match self {
            Self::Counts | Self::Labels | Self::Composition | Self::Subset => true,
            Self::Reals | Self::Joint(_) => false,
        }
    }

    /// Whether a slice sampler or a gradient has an order of the values to follow.
    pub fn is_ordered(self) -> bool {
        match self {
            Self::Reals | Self::Counts | Self::Composition | Self::Joint(_) => true,
            Self::Labels | Self::Subset => false,
        }
    }

    pub fn sums_to_size(self) -> bool {
        match self {
            Self::Composition | Self::Subset => true,
            Self::Reals | Self::Counts | Self::Labels | Self::Joint(_) => false,
        }
    }

    pub fn joint(self) -> Option<&'static Joint> {
        match self {
            Self::Joint(joint) => Some(joint),
            Self::Reals | Self::Counts | Self::Labels | Self::Composition | Self::Subset => None,
        }
    }

    /// What is wrong with an observed vector or matrix as a whole. Its missing cells are NaN.
    pub fn problem(self, values: &[f64], p: &[Scalar]) -> Option<String> {
        match self {
            Self::Joint(joint) => (joint.problem)(values),
            Self::Composition | Self::Subset => total_problem(values, p.last()?.value()?, 0.0),
            Self::Reals | Self::Counts | Self::Labels => None,
        }
    }
}

fn total_problem(values: &[f64], wanted: f64, slack: f64) -> Option<String> {
    let total: f64 = values.iter().filter(|value| !value.is_nan()).sum();
    let is_off = total > wanted + slack || (is_complete(values) && total < wanted - slack);
    let [total, wanted] = [total, wanted].map(format_number);
    is_off.then(|| format!("sums to {total}, and not to {wanted}"))
}

fn is_complete(values: &[f64]) -> bool {
    !values.iter().any(|value| value.is_nan())
}

pub struct Joint {
    /// What each of the `size` cells of an unobserved value is.
    pub cells: fn(size: usize, p: &[Scalar]) -> Vec<Cell>,
    pub sums_to_one: bool,
    /// Gives the value's unknowns coordinates on the whole line.
    pub unconstrain: fn(&mut Chart, values: &[Scalar]),
    /// As [`Domain::problem`].
    pub problem: fn(values: &[f64]) -> Option<String>,
}

#[derive(Clone, Copy)]
pub enum Cell {
    Known(f64),
    /// The same as this earlier cell.
    Mirror(usize),
    /// An unknown within the support, and at least this.
    Unknown(f64),
}

impl Cell {
    pub const FREE: Self = Self::Unknown(f64::NEG_INFINITY);

    /// The cells of a symmetric matrix, whose lower triangle holds the unknowns.
    pub fn symmetric(size: usize, diagonal: Self) -> Vec<Self> {
        let order = size.isqrt();
        let cell = |at: usize| match (at % order, at / order) {
            (row, column) if row < column => Self::Mirror(column + row * order),
            (row, column) if row == column => diagonal,
            _ => Self::FREE,
        };
        (0..size).map(cell).collect()
    }
}

/// A change of variables as it is being written.
pub struct Chart<'a> {
    pub graph: &'a mut Graph,
    /// Takes the log Jacobian.
    pub jacobian: &'a mut Sum,
    /// Each new variable, with its value in terms of the old ones.
    pub coordinates: Vec<(Id, Scalar)>,
    /// Each old variable in terms of the new. One with no coordinate is fixed by the others.
    pub values: Vec<(Scalar, Scalar)>,
    /// Expressions of the old variables that have a simpler form in the new.
    pub shortcuts: Vec<(Scalar, Scalar)>,
}

impl<'a> Chart<'a> {
    pub fn new(graph: &'a mut Graph, jacobian: &'a mut Sum) -> Self {
        Self {
            graph,
            jacobian,
            coordinates: Vec::new(),
            values: Vec::new(),
            shortcuts: Vec::new(),
        }
    }

    /// A variable on the whole line that takes over the slot of the variable `old`.
    pub fn coordinate(&mut self, old: Scalar, inverse: Scalar) -> Scalar {
        let Some(slot) = old.node().and_then(|id| self.graph.slot(id)) else {
            return old;
        };
        let node = self.graph.variable(slot, Facts::REAL);
        self.coordinates.push((node, inverse));
        node.into()
    }
}

/// Shares that sum to one. A share whose parameter is zero is zero.
pub static SIMPLEX: Joint = Joint {
    cells: |_, p| {
        let possible = p.iter().filter(|&&shape| shape != Scalar::ZERO).count();
        let cell = |&shape: &Scalar| match possible {
            _ if shape == Scalar::ZERO => Cell::Known(0.0),
            1 => Cell::Known(1.0),
            _ => Cell::FREE,
        };
        p.iter().map(cell).collect()
    },
    sums_to_one: true,
    unconstrain: log_ratios,
    // Published proportions are rounded, often to two places.
    problem: |values| total_problem(values, 1.0, 0.005 * values.len().min(10) as f64),
};

/// Log ratios to the last member.
fn log_ratios(chart: &mut Chart, values: &[Scalar]) {
    let members: Vec<Scalar> = (values.iter().copied().filter(|x| x.node().is_some())).collect();
    let (last, mut logs) = (members[members.len() - 1], Vec::new());
    for &x in &members[..members.len() - 1] {
        let [own, base] = [x, last].map(|member| chart.graph.log(member));
        let inverse = chart.graph.minus(own, base);
        logs.push(chart.coordinate(x, inverse));
    }
    logs.push(Scalar::ZERO);
    let total = chart.graph.log_sum_exp(&logs);
    for (x, log) in members.into_iter().zip(logs) {
        let log = chart.graph.minus(log, total);
        chart.jacobian.add(chart.graph, 1.0, log);
        chart.values.push((x, chart.graph.unary(Unary::Exp, log)));
    }
}

pub static POSITIVE_DEFINITE: Joint = Joint {
    cells: |size, _| Cell::symmetric(size, Cell::Unknown(0.0)),
    sums_to_one: false,
    unconstrain: triangular_factors,
    problem: |values| matrix_problem(is_complete(values).then_some(values)?).map(String::from),
};

/// The row and column of each cell of a lower triangle, in the order of [`packed_index`].
pub fn lower_triangle(order: usize) -> Vec<(usize, usize)> {
    let column = |j| (j..order).map(move |i| (i, j));
    (0..order).flat_map(column).collect()
}

/// `L D L'` with a unit triangle `L`, whose entries do not depend on the matrix's overall scale.
fn triangular_factors(chart: &mut Chart, values: &[Scalar]) {
    let order = values.len().isqrt();
    let cells = lower_triangle(order);
    let packed: Vec<Scalar> = cells.iter().map(|&(i, j)| values[i + j * order]).collect();
    let factors = chart.graph.call(Eliminate, &packed);
    let (mut free, mut log_determinant) = (Vec::new(), Sum::default());
    for ((&(i, j), &x), &factor) in cells.iter().zip(&packed).zip(&factors) {
        let inverse = if i == j {
            chart.graph.log(factor)
        } else {
            factor
        };
        let own = chart.coordinate(x, inverse);
        if i == j {
            chart.jacobian.add(chart.graph, (order - j) as f64, own);
            log_determinant.add(chart.graph, 1.0, own);
        }
        free.push(own);
    }
    let unit = |i: usize, j: usize| {
        if i == j {
            Scalar::ONE
        } else {
            free[packed_index(order, i, j)]
        }
    };
    let graph = &mut *chart.graph;
    for (&(i, j), &x) in cells.iter().zip(&packed) {
        let mut entry = Sum::default();
        for k in 0..=j {
            let pivot = graph.unary(Unary::Exp, free[packed_index(order, k, k)]);
            let scaled = graph.multiply(pivot, unit(j, k));
            entry.add_product(graph, 1.0, unit(i, k), scaled);
        }
        chart.values.push((x, entry.finish(graph)));
    }
    let old = graph.log_determinant(values);
    chart.shortcuts.push((old, log_determinant.finish(graph)));
}
