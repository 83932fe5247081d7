//! Indexing: which cells an access names, and what they hold.

use super::function_table::Function;
use super::limits::{MAX_CELLS, past_limit};
use super::resolve::{Access, Kind, Node};
use super::value::{Value, describe_shape, squeezed, whole_number, without_ones};
use super::{Attempt, Compiler, Halt, NO_OWNER, Progress};
use crate::algebra::Scalar;
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, ErrorKind};

/// The indices that an access gives in one dimension, counting from one.
pub(super) struct Axis {
    extent: usize,
    /// `None` for a blank index.
    picks: Option<Value>,
}

impl Axis {
    fn len(&self) -> usize {
        self.picks
            .as_ref()
            .map_or(self.extent, |picks| picks.items().len())
    }

    fn pick(&self, at: usize) -> Scalar {
        self.picks
            .as_ref()
            .map_or(((at + 1) as f64).into(), |picks| picks.items()[at])
    }
}

pub(super) enum Located {
    Cell(usize),
    Block(Vec<Axis>),
}

/// The index of one element in each dimension.
fn picks_of(axes: &[Axis], mut element: usize) -> impl Iterator<Item = (Scalar, usize)> {
    axes.iter().map(move |axis| {
        let at = element % axis.len();
        element /= axis.len();
        (axis.pick(at), axis.extent)
    })
}

fn shape_of_axes(axes: &[Axis]) -> Vec<usize> {
    without_ones(&axes.iter().map(Axis::len).collect::<Vec<_>>())
}

/// The cells that the axes pick, the first axis varying fastest, unless an index is random.
fn known_cells(axes: &[Axis]) -> Option<Vec<usize>> {
    if axes.iter().any(|axis| axis.len() == 0) {
        return Some(Vec::new());
    }
    let (mut cells, mut stride) = (vec![0], 1);
    for axis in axes {
        let mut longer = Vec::with_capacity(cells.len() * axis.len());
        for at in 0..axis.len() {
            // Indices are already known to be whole, give or take rounding, and in range.
            let offset = (axis.pick(at).value()? - 0.5) as usize * stride;
            longer.extend(cells.iter().map(|cell| cell + offset));
        }
        (cells, stride) = (longer, stride * axis.extent);
    }
    Some(cells)
}

impl Compiler<'_> {
    /// Finds the usual case, one valid and known index in each dimension, with no allocation.
    pub(super) fn locate(&mut self, access: &Access) -> Attempt<Located> {
        if self.tables[access.variable].progress != Progress::Done {
            self.declare(access.variable, Some(access.span))?;
        }
        let mut evaluated = None;
        if access.indices.is_empty() && self.network.cells[access.variable].len() == 1 {
            return Ok(Located::Cell(0));
        }
        if access.indices.len() == self.network.variables[access.variable].dims.len() {
            let (mut cell, mut stride) = (Some(0), 1);
            for (dimension, index) in access.indices.iter().enumerate() {
                let number = match index {
                    Some(Node {
                        kind: Kind::Counter(depth),
                        ..
                    }) => Some(self.counters[*depth]),
                    Some(node) => match &evaluated.insert((dimension, self.evaluate(node)?)).1 {
                        Value::Scalar(scalar) => scalar.value().and_then(whole_number),
                        Value::Array(_) => None,
                    },
                    None => None,
                };
                let extent = self.network.variables[access.variable].dims[dimension];
                let number = number.filter(|&number| number >= 1 && number as usize <= extent);
                cell = cell
                    .zip(number)
                    .map(|(cell, number)| cell + (number as usize - 1) * stride);
                stride *= extent;
                if cell.is_none() {
                    break;
                }
            }
            if let Some(cell) = cell {
                return Ok(Located::Cell(cell));
            }
        }
        Ok(Located::Block(self.axes(access, evaluated)?))
    }

    /// The variable's extents as this access sees them: extents of one may come and go.
    fn extents(&self, access: &Access) -> Attempt<Vec<usize>> {
        let (dims, rank) = (
            &self.network.variables[access.variable].dims,
            access.indices.len(),
        );
        let mut extents: Vec<usize> = squeezed(dims).collect();
        if rank == 0 || rank == dims.len() {
            return Ok(dims.clone());
        }
        if extents.len() == rank || extents.is_empty() {
            extents.resize(rank, 1);
            return Ok(extents);
        }
        let (name, shape) = (&self.source.names[access.variable], describe_shape(dims));
        let given = if rank == 1 {
            "1 index".into()
        } else {
            format!("{rank} indices")
        };
        Err(Diagnostic::new(
            ErrorKind::Shape,
            format!("`{name}` is {shape}, but is given {given}."),
        )
        .at(access.span)
        .help("Give one index, or a blank, for each dimension.")
        .into())
    }

    /// `evaluated` is one dimension's index, which nested accesses must not evaluate twice at every level.
    fn axes(
        &mut self,
        access: &Access,
        mut evaluated: Option<(usize, Value)>,
    ) -> Attempt<Vec<Axis>> {
        let mut axes = Vec::new();
        for (dimension, extent) in self.extents(access)?.into_iter().enumerate() {
            let picks = match access.indices.get(dimension) {
                Some(Some(node)) => {
                    let known = evaluated.take_if(|(of, _)| *of == dimension);
                    let value =
                        known.map_or_else(|| self.evaluate(node), |(_, value)| Ok(value))?;
                    let is_plain = |index: &&Scalar| {
                        index
                            .value()
                            .and_then(whole_number)
                            .is_some_and(|at| at >= 1 && at as usize <= extent)
                    };
                    for &index in value.items().iter().filter(|index| !is_plain(index)) {
                        self.check_index(access, dimension, extent, index)?;
                    }
                    Some(value)
                }
                _ => None,
            };
            axes.push(Axis { extent, picks });
        }
        if axes
            .iter()
            .fold(1usize, |size, axis| size.saturating_mul(axis.len()))
            > MAX_CELLS
        {
            return Err(past_limit(MAX_CELLS, "cells").at(access.span).into());
        }
        Ok(axes)
    }

    fn check_index(
        &mut self,
        access: &Access,
        dimension: usize,
        extent: usize,
        index: Scalar,
    ) -> Attempt<()> {
        let Some(node) = &access.indices[dimension] else {
            return Ok(());
        };
        let (facts, name) = (self.graph.facts(index), &self.source.names[access.variable]);
        let place = || match access.indices.len() {
            1 => format!("`{name}` runs from 1 to {extent}"),
            _ => format!(
                "Dimension {} of `{name}` runs from 1 to {extent}",
                dimension + 1
            ),
        };
        if index.node().is_none() {
            let number = self.fixed(index, node, "An index")?;
            if number >= 1 && number as usize <= extent {
                return Ok(());
            }
            let subject = match self.describe(node) {
                described if described == "it" => "the index".into(),
                described => format!("the index {described}"),
            };
            let error = Diagnostic::new(
                ErrorKind::Index,
                format!("{}, but {subject} is {number}.", place()),
            )
            .about(node);
            let help = match (number, self.tables[access.variable].data) {
                (0, _)
                    if self
                        .source
                        .loops
                        .iter()
                        .any(|any| matches!(any.values.kind, Kind::Sum(_))) =>
                {
                    "Indices count from 1. `1:n-1` means `(1:n) - 1`, so write `1:(n - 1)`.".into()
                }
                (0, _) if matches!(node.kind, Kind::Read(_)) => {
                    "Indices count from 1, so add 1 to codes that start at 0, and to logicals."
                        .into()
                }
                (0, _) => "Indices count from 1.".into(),
                (..0, _) => {
                    "Indices count from 1, and a negative one does not drop an element.".into()
                }
                (_, Some(_)) => format!(
                    "The size of `{name}` is that of its data. Check the index, and the limits of its loops."
                ),
                (_, None) => format!(
                    "The size of `{name}` follows from the relations that define it. Check the limits of their loops."
                ),
            };
            return Err(error.help(help).into());
        }
        if facts.continuous {
            let error = Diagnostic::new(
                ErrorKind::Index,
                format!("This index of `{name}` is continuous, but must be a whole number."),
            );
            return Err(error
                .at(node.span)
                .help("Round it with `round()` or `trunc()`.")
                .into());
        }
        let is_outside = facts.upper < 1.0 || facts.lower > extent as f64;
        let strays = self.is_exact(index) && (facts.lower < 1.0 || facts.upper > extent as f64);
        if is_outside || strays {
            let [from, to] = [facts.lower, facts.upper].map(format_number);
            let problem = Diagnostic::new(
                ErrorKind::Index,
                format!("{}, but this index runs from {from} to {to}.", place()),
            )
            .at(node.span);
            if is_outside {
                return Err(problem.into());
            }
            self.warn(
                problem.help(
                    "Values out of range are given probability zero. Add 1 to a 0/1 indicator.",
                ),
            );
        }
        Ok(())
    }

    pub(super) fn read(&mut self, access: &Access) -> Attempt<Value> {
        let waiting = self.needed.len();
        let value = match self.locate(access)? {
            Located::Cell(cell) => Value::Scalar(self.read_cell(access, cell)?),
            Located::Block(axes) => {
                Value::shaped(shape_of_axes(&axes), self.read_block(access, &axes)?)
            }
        };
        if self.needed.len() > waiting {
            Err(Halt::Waiting)
        } else {
            Ok(value)
        }
    }

    fn read_block(&mut self, access: &Access, axes: &[Axis]) -> Attempt<Vec<Scalar>> {
        if let Some(cells) = known_cells(axes) {
            return cells
                .into_iter()
                .map(|cell| self.read_cell(access, cell))
                .collect();
        }
        let (mut items, mut picks) = (Vec::new(), Vec::new());
        for element in 0..axes.iter().map(Axis::len).product() {
            picks.clear();
            picks.extend(picks_of(axes, element));
            items.push(self.choose(access, &picks, 0, true)?);
        }
        Ok(items)
    }

    /// Whether the index is one variable, scaled and shifted, so that its range is known exactly.
    fn is_exact(&self, index: Scalar) -> bool {
        let inner = self.graph.affine(index).2.node();
        inner.is_some_and(|id| self.graph.slot(id).is_some())
    }

    /// Fixes the indices from the last; a random one becomes a selection among its possible cells.
    /// A cell that it is not sure to reach may be undefined, and then has probability zero.
    fn choose(
        &mut self,
        access: &Access,
        mut picks: &[(Scalar, usize)],
        mut cell: usize,
        is_sure: bool,
    ) -> Attempt<Scalar> {
        while let Some((&(index, extent), earlier)) = picks.split_last() {
            if let Some(number) = index.value().and_then(whole_number) {
                (cell, picks) = (cell * extent + number as usize - 1, earlier);
                continue;
            }
            let facts = self.graph.facts(index);
            let (from, to) = (
                facts.lower.max(1.0) as usize,
                (facts.upper as usize).min(extent),
            );
            let count = (to + 1).saturating_sub(from);
            self.check_size(count)?;
            self.spend(count)?;
            let is_sure =
                is_sure && self.is_exact(index) && self.graph.affine(index).1.abs() == 1.0;
            let options: Vec<Scalar> = (from..=to)
                .map(|number| self.choose(access, earlier, cell * extent + number - 1, is_sure))
                .collect::<Attempt<_>>()?;
            return Ok(if options.is_empty() {
                Scalar::NAN
            } else {
                self.graph.select(index, from as f64, &options)
            });
        }
        let table = &self.tables[access.variable];
        let is_owned = table
            .owners
            .get(cell)
            .is_some_and(|&owner| owner != NO_OWNER);
        let is_hole = self.network.cells[access.variable][cell] == Scalar::NAN && !is_owned;
        if is_sure || !is_hole || table.progress != Progress::Done {
            return self.read_cell(access, cell);
        }
        let name = self.network.variables[access.variable].cell_name(cell);
        let warning = Diagnostic::new(
            ErrorKind::Index,
            format!("`{name}` has no value, and this random index may reach it."),
        );
        self.warn(
            warning
                .at(access.span)
                .help("Any state that picks such a cell is given probability zero."),
        );
        Ok(Scalar::NAN)
    }

    /// A cell that is not yet defined reads as NaN and joins the needed list, so that one pass finds them all.
    fn read_cell(&mut self, access: &Access, cell: usize) -> Attempt<Scalar> {
        let (table, cells) = (
            &mut self.tables[access.variable],
            &self.network.cells[access.variable],
        );
        table.is_end_read |= cell + 1 == cells.len();
        let value = cells[cell];
        let owner = table.owners.get(cell).copied().unwrap_or(NO_OWNER);
        if value != Scalar::NAN && (owner == NO_OWNER || !self.declaring.is_empty()) {
            return Ok(value);
        }
        if table.progress == Progress::Open {
            return Err(self.circular_extent(access.variable).at(access.span).into());
        }
        if owner != NO_OWNER {
            if self.instances[owner as usize].progress != Progress::Done {
                self.needed.push(owner);
            }
            return Ok(value);
        }
        let name = self.network.variables[access.variable].cell_name(cell);
        let error = match table.data {
            Some(_) => Diagnostic::new(
                ErrorKind::InvalidData,
                format!("`{name}` is NA in the data, and no relation defines it."),
            )
            .help(
                "Drop that case, or give the missing value a distribution so that it is imputed.",
            ),
            None => Diagnostic::new(
                ErrorKind::Index,
                format!("`{name}` is used, but no relation defines it."),
            )
            .help("Check the limits of the loops that define it."),
        };
        Err(error.at(access.span).into())
    }

    /// The cells of an access, for a message: none if an index is random or at fault.
    pub(super) fn cells_read(&mut self, access: &Access) -> Vec<usize> {
        if self.tables[access.variable].progress == Progress::Fresh
            && self.tables[access.variable].data.is_none()
        {
            return Vec::new();
        }
        match self.locate(access) {
            Ok(Located::Cell(cell)) => vec![cell],
            Ok(Located::Block(axes)) => known_cells(&axes).unwrap_or_default(),
            Err(_) => Vec::new(),
        }
    }

    /// Lists the cells on the left of a relation, and returns their shape: empty for one cell.
    pub(super) fn target_cells(
        &mut self,
        access: &Access,
        cells: &mut Vec<usize>,
    ) -> Attempt<Vec<usize>> {
        cells.clear();
        let axes = match self.locate(access)? {
            Located::Block(axes) => axes,
            Located::Cell(cell) => {
                cells.push(cell);
                return Ok(Vec::new());
            }
        };
        for node in access.indices.iter().flatten() {
            self.largest_index(node)?;
        }
        cells.extend(known_cells(&axes).into_iter().flatten());
        self.spend(cells.len())?;
        Ok(shape_of_axes(&axes))
    }

    pub(super) fn largest_index(&mut self, node: &Node) -> Attempt<usize> {
        let (value, mut largest) = (self.evaluate(node)?, 1);
        for &item in value.items() {
            largest = largest.max(self.fixed(item, node, "An index on the left of a relation")?);
        }
        Ok(largest as usize)
    }

    /// The shape of an expression. As far as can be, its variables' cells need not be defined for this.
    pub(super) fn shape_of(&mut self, node: &Node) -> Attempt<Vec<usize>> {
        use Function::{ElementSum, Elementwise, Extreme, InnerProduct, Interpolate, Interval};
        use Function::{LogDensity, Mean, Product, RankOf, Ranked, Sd, Sum};
        self.deeper(node, |compiler| match &node.kind {
            Kind::Read(access) => {
                compiler.declare(access.variable, Some(access.span))?;
                Ok(compiler.axes(access, None)?.iter().map(Axis::len).collect())
            }
            Kind::Call(Elementwise(_) | ElementSum, operands) => {
                compiler.widest_shape(operands.iter())
            }
            Kind::Call(LogDensity(law), operands) if law.family().is_some() => {
                compiler.widest_shape(operands.iter())
            }
            Kind::Sum(terms) => compiler.widest_shape(terms.iter().map(|term| &term.1)),
            Kind::Call(
                Extreme(_) | InnerProduct | Interpolate | Interval | LogDensity(_) | Mean | Product
                | RankOf | Ranked | Sd | Sum,
                _,
            ) => Ok(vec![1]),
            _ => Ok(compiler.evaluate(node)?.dims().to_vec()),
        })
    }

    fn widest_shape<'n>(
        &mut self,
        operands: impl Iterator<Item = &'n Node>,
    ) -> Attempt<Vec<usize>> {
        for operand in operands {
            let shape = self.shape_of(operand)?;
            if squeezed(&shape).next().is_some() {
                return Ok(shape);
            }
        }
        Ok(vec![1])
    }

    /// Such as `site[3]` or `P[2,]`.
    pub(super) fn describe_access(&mut self, access: &Access) -> String {
        let mut describe =
            |index: &Option<Node>| match index.as_ref().map(|node| self.evaluate(node)) {
                Some(Ok(value)) => match Scalar::values(value.items()).as_deref() {
                    Some(&[only]) => format_number(only),
                    Some(&[first, .., last]) => {
                        format!("{}:{}", format_number(first), format_number(last))
                    }
                    _ => "...".into(),
                },
                _ => String::new(),
            };
        let indices: Vec<String> = access.indices.iter().map(&mut describe).collect();
        let name = &self.source.names[access.variable];
        if indices.is_empty() {
            name.clone()
        } else {
            format!("{name}[{}]", indices.join(","))
        }
    }
}
