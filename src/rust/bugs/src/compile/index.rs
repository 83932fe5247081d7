//! Indexing: which cells an access names, and what they hold.

use super::resolve::{Access, Kind, Node};
use super::value::{Value, describe_shape, format_number, squeezed, whole_number};
use super::{Attempt, Compiler, Halt, MAX_CELLS, NO_OWNER, Progress};
use crate::algebra::Scalar;
use crate::diagnostic::Diagnostic;

/// The indices that an access gives in one dimension, counting from one.
struct Axis {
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

enum Located {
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
    let dims: Vec<usize> = axes
        .iter()
        .map(Axis::len)
        .filter(|&length| length != 1)
        .collect();
    if dims.is_empty() { vec![1] } else { dims }
}

impl Compiler<'_> {
    /// Finds the usual case, one valid and known index in each dimension, with no allocation.
    fn locate(&mut self, access: &Access) -> Attempt<Located> {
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
        Err(
            Diagnostic::new(format!("`{name}` is {shape}, but is given {given}."))
                .at(access.span)
                .into(),
        )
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
                    for &index in value.items() {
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
            return Err(
                Diagnostic::new(format!("This picks more than {MAX_CELLS} cells."))
                    .at(access.span)
                    .into(),
            );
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
            let error =
                Diagnostic::new(format!("{}, but {subject} is {number}.", place())).at(node.span);
            return Err(if number == 0 {
                error.help("Indices count from 1.")
            } else {
                error
            }
            .into());
        }
        if facts.continuous {
            let error = Diagnostic::new(format!(
                "This index of `{name}` is continuous, but must be a whole number."
            ));
            return Err(error
                .at(node.span)
                .help("Round it with `round()` or `trunc()`.")
                .into());
        }
        // Only a lone variable's range is known exactly.
        let is_exact = self
            .graph
            .affine(index)
            .2
            .node()
            .and_then(|id| self.graph.slot(id))
            .is_some();
        let is_outside = facts.upper < 1.0 || facts.lower > extent as f64;
        let strays = is_exact && (facts.lower < 1.0 || facts.upper > extent as f64);
        if is_outside
            || (strays
                && self
                    .warnings
                    .iter()
                    .all(|warning| warning.span != Some(node.span)))
        {
            let [from, to] = [facts.lower, facts.upper].map(format_number);
            let problem = Diagnostic::new(format!(
                "{}, but this index runs from {from} to {to}.",
                place()
            ))
            .at(node.span);
            if is_outside {
                return Err(problem.into());
            }
            self.warnings.push(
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
                let (mut items, mut picks) = (Vec::new(), Vec::new());
                for element in 0..axes.iter().map(Axis::len).product() {
                    picks.clear();
                    picks.extend(picks_of(&axes, element));
                    items.push(self.choose(access, &picks, 0)?);
                }
                Value::shaped(shape_of_axes(&axes), items)
            }
        };
        if self.needed.len() > waiting {
            Err(Halt::Waiting)
        } else {
            Ok(value)
        }
    }

    /// Fixes the indices from the last; a random one becomes a selection among its possible cells.
    fn choose(
        &mut self,
        access: &Access,
        mut picks: &[(Scalar, usize)],
        mut cell: usize,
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
            self.check_size(extent)?;
            let options: Vec<Scalar> = (from..=to)
                .map(|number| self.choose(access, earlier, cell * extent + number - 1))
                .collect::<Attempt<_>>()?;
            return Ok(if options.is_empty() {
                Scalar::NAN
            } else {
                self.graph.select(index, from as f64, &options)
            });
        }
        self.read_cell(access, cell)
    }

    /// A cell that is not yet defined reads as NaN and joins the needed list, so that one pass finds them all.
    fn read_cell(&mut self, access: &Access, cell: usize) -> Attempt<Scalar> {
        let (table, value) = (
            &self.tables[access.variable],
            self.network.cells[access.variable][cell],
        );
        let owner = table.owners.get(cell).copied().unwrap_or(NO_OWNER);
        if value != Scalar::NAN && (owner == NO_OWNER || self.declaring > 0) {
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
            Some(_) => Diagnostic::new(format!(
                "`{name}` is NA in the data, and no relation defines it."
            ))
            .help(
                "Drop that case, or give the missing value a distribution so that it is imputed.",
            ),
            None => Diagnostic::new(format!("`{name}` is used, but no relation defines it."))
                .help("Check the limits of the loops that define it."),
        };
        Err(error.at(access.span).into())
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
        for element in 0..axes.iter().map(Axis::len).product() {
            let place = |(cell, stride): (usize, usize), (index, extent): (Scalar, usize)| {
                (
                    cell + (index.number().round() as usize - 1) * stride,
                    stride * extent,
                )
            };
            cells.push(picks_of(&axes, element).fold((0, 1), place).0);
        }
        Ok(shape_of_axes(&axes))
    }

    pub(super) fn largest_index(&mut self, node: &Node) -> Attempt<usize> {
        let (value, mut largest) = (self.evaluate(node)?, 1);
        for &item in value.items() {
            largest = largest.max(self.fixed(item, node, "An index on the left of a relation")?);
        }
        Ok(largest as usize)
    }

    /// The shape of an expression. A variable's cells need not be defined for this.
    pub(super) fn shape_of(&mut self, node: &Node) -> Attempt<Vec<usize>> {
        let Kind::Read(access) = &node.kind else {
            return Ok(self.evaluate(node)?.dims().to_vec());
        };
        self.declare(access.variable, Some(access.span))?;
        let axes = self.axes(access, None)?;
        let is_whole = access.indices.iter().all(Option::is_none);
        Ok(if is_whole {
            axes.iter().map(Axis::len).collect()
        } else {
            shape_of_axes(&axes)
        })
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
