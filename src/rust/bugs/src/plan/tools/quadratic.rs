//! Collects terms of degree two into one matrix of expressions, summing over the rows of the data.

use super::degree::Degrees;
use super::squares::Record;
use crate::algebra::{Binary, Graph, Id, Op, Scalar, Sum, Unary};
use crate::index::Index;
use rustc_hash::FxHashMap;

/// A factor that this many nodes use gets a column of its own, and so sufficient statistics.
const FEWEST_SHARING: u8 = 8;
/// A variable with more factors than this in one row runs through a recursion, such as a moving
/// average's. Written out, that would cost the square of the rows at every sweep.
const MOST_FACTORS: usize = 40;

/// A variable's number, or the offset's, with an expression that multiplies it.
type Column = (u32, Scalar);

/// An expression of degree one: columns, each with its coefficient.
pub type Affine = Vec<(Column, f64)>;

/// `-x' M x / 2`, where `x` holds the variables less their centres, and then a one: the offset.
pub struct Quadratic {
    /// The entries of `M` on and above the diagonal, each as a row, a column and a value.
    pub entries: Vec<(u32, u32, Scalar)>,
    /// What has degree zero.
    pub rest: Sum,
    /// The size of what is summed into the corner.
    pub magnitude: Scalar,
    pub record: Record,
}

impl Quadratic {
    /// Drops the entries between variables. Each then sees the others held at these deviations.
    pub fn untie(&mut self, graph: &mut Graph, held: &[f64]) {
        let (offset, mut pulls) = (held.len() as u32, vec![Sum::default(); held.len()]);
        for (row, column, entry) in self.entries.extract_if(.., |entry| entry.0 != entry.1) {
            if column == offset {
                pulls[row as usize].add(graph, 1.0, entry);
                continue;
            }
            pulls[row as usize].add(graph, held[column as usize], entry);
            pulls[column as usize].add(graph, held[row as usize], entry);
        }
        let entry = |(pull, row): (Sum, u32)| (row, offset, pull.finish(graph));
        self.entries.extend(pulls.into_iter().zip(0..).map(entry));
    }
}

/// `by` times a weight and the two columns of a cell.
struct Product {
    cell: [u32; 2],
    factors: [Scalar; 2],
    weight: Scalar,
    by: f64,
}

pub struct Collector<'a> {
    pub graph: &'a mut Graph,
    degrees: &'a Degrees,
    numbers: FxHashMap<Id, u32>,
    centres: &'a [f64],
    /// Whether the corner of `M` is wanted: a change of variables has no use for it.
    has_corner: bool,
    /// The work left, which a deep recursion can exhaust.
    budget: usize,
    index: Index,
    products: Vec<Product>,
    /// Room for what [`Collector::affine`] has yet to open.
    parts: Vec<(f64, Scalar, Scalar)>,
    rest: Sum,
    /// Kept wherever the corner is, and on request.
    pub record: Option<Record>,
    /// The mean of each variable that is measured from one, by its number.
    means: FxHashMap<u32, Scalar>,
}

impl<'a> Collector<'a> {
    pub fn new(
        graph: &'a mut Graph,
        degrees: &'a Degrees,
        variables: &[Id],
        centres: &'a [f64],
        has_corner: bool,
    ) -> Self {
        Self {
            budget: 30_000_000 + 300 * graph.size(),
            graph,
            degrees,
            numbers: variables.iter().copied().zip(0..).collect(),
            centres,
            has_corner,
            index: Index::default(),
            parts: Vec::new(),
            products: Vec::new(),
            rest: Sum::default(),
            record: has_corner.then(Record::default),
            means: FxHashMap::default(),
        }
    }

    /// Lets a number stand for `gap`, which is its variable less `mean`, in place of the variable.
    pub fn measure_from(&mut self, number: u32, mean: Scalar, gap: Id) {
        self.means.insert(number, mean);
        self.numbers.insert(gap, number);
    }

    fn offset(&self) -> u32 {
        self.centres.len() as u32
    }

    pub fn one(&self) -> Affine {
        vec![((self.offset(), Scalar::ONE), 1.0)]
    }

    /// Whether no product so far ties two variables.
    pub fn is_diagonal(&self) -> bool {
        let mut cells = self.products.iter().map(|product| product.cell);
        cells.all(|[row, column]| row == column || column == self.offset())
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.checked_sub(work)?;
        Some(())
    }

    /// The product of two factors, knowing that an index has one value at a time.
    fn times(&mut self, a: Scalar, b: Scalar) -> (f64, Scalar) {
        if let (
            Some((Op::Binary(Binary::Equal), &[i, x])),
            Some((Op::Binary(Binary::Equal), &[j, y])),
        ) = (self.graph.view(a), self.graph.view(b))
            && x == y
            && i.node().or(j.node()).is_none()
        {
            return (f64::from(i == j), a);
        }
        self.graph.scaled_product(a, b)
    }

    /// Pushes the parts of `by * factor * node`, if it is a sum, a selection or a scaling.
    fn open(
        &mut self,
        (by, factor, id): (f64, Scalar, Id),
        parts: &mut Vec<(f64, Scalar, Scalar)>,
    ) -> bool {
        match (self.graph.op(id), self.graph.operands(id)) {
            (Op::Linear, operands) => {
                parts.push((by, factor, operands[0]));
                parts.extend(
                    operands[1..]
                        .chunks_exact(2)
                        .map(|term| (by * term[1].number(), factor, term[0])),
                );
            }
            (Op::Binary(Binary::Multiply), &[a, b])
                if self.degrees.of(a).min(self.degrees.of(b)) == 0 =>
            {
                let (scale, inner) = if self.degrees.of(a) == 0 {
                    (a, b)
                } else {
                    (b, a)
                };
                let (own, factor) = self.times(factor, scale);
                parts.push((by * own, factor, inner));
            }
            (Op::Select, &[index, first, ref options @ ..]) => {
                let (options, first) = (options.to_vec(), first.number());
                // An index out of range must still make the density NaN.
                let check = self
                    .graph
                    .select(index, first, &vec![Scalar::ZERO; options.len()]);
                self.rest.add(self.graph, 1.0, check);
                for (at, option) in options.into_iter().enumerate() {
                    let is_picked =
                        self.graph
                            .binary(Binary::Equal, index, (first + at as f64).into());
                    let (own, factor) = self.times(factor, is_picked);
                    parts.push((by * own, factor, option));
                }
            }
            _ => return false,
        }
        true
    }

    /// Reads an expression of degree one at most.
    pub fn affine(&mut self, root: Scalar) -> Option<Affine> {
        let (mut parts, mut terms) = (std::mem::take(&mut self.parts), Affine::with_capacity(8));
        parts.push((1.0, Scalar::ONE, root));
        let mut constant = self.graph.start_sum(0.0);
        while let Some((by, factor, scalar)) = parts.pop() {
            self.spend(1)?;
            let id = scalar.node().filter(|_| self.degrees.of(scalar) > 0);
            let (own, known) = match id.map(|id| (id, self.numbers.get(&id).copied())) {
                _ if by == 0.0 || factor == Scalar::ZERO => continue,
                None => self.times(factor, scalar),
                Some((id, Some(number))) => {
                    terms.push(((number, factor), by));
                    if let Some(&mean) = self.means.get(&number)
                        && self.graph.op(id) == Op::Variable
                    {
                        parts.push((by, factor, mean));
                    }
                    (self.centres[number as usize], factor)
                }
                Some((id, None)) if self.open((by, factor, id), &mut parts) => continue,
                Some(_) => return None,
            };
            constant.add(self.graph, by * own, known);
        }
        self.parts = parts;
        constant.merge();
        let (degrees, offset) = (self.degrees, self.offset());
        let shared = constant
            .terms
            .extract_if(.., |term| degrees.uses(term.0.into()) >= FEWEST_SHARING);
        terms.extend(shared.map(|(id, by)| ((offset, id.into()), by)));
        let own = constant.finish(self.graph);
        let (by, own) = self.graph.scaled(own);
        terms.push(((offset, own), by));
        terms.sort_by_key(|&((number, factor), _)| (number, factor.node()));
        terms.dedup_by(|later, kept| {
            if later.0 == kept.0 {
                kept.1 += later.1;
            }
            later.0 == kept.0
        });
        terms.retain(|term| term.1 != 0.0);
        let is_recursive =
            |run: &[(Column, f64)]| run[0].0.0 == run[MOST_FACTORS].0.0 && run[0].0.0 != offset;
        (!terms.windows(MOST_FACTORS + 1).any(is_recursive)).then_some(terms)
    }

    /// Adds `by * weight * a * b`.
    pub fn add_product(&mut self, by: f64, weight: Scalar, a: &Affine, b: &Affine) -> Option<()> {
        self.spend(a.len() * b.len())?;
        if let Some(record) = &mut self.record {
            record.add(by, weight, a, b);
        }
        let is_square = std::ptr::eq(a, b);
        for (at, &(left, x)) in a.iter().enumerate() {
            for (place, &(right, y)) in b.iter().enumerate().skip(if is_square { at } else { 0 }) {
                if !self.has_corner && left.0.min(right.0) == self.offset() {
                    continue;
                }
                let (first, second) = if left.0 <= right.0 {
                    (left, right)
                } else {
                    (right, left)
                };
                self.gather(Product {
                    cell: [first.0, second.0],
                    factors: [first.1, second.1],
                    weight,
                    by: by * x * y * if is_square && place > at { 2.0 } else { 1.0 },
                });
            }
        }
        Some(())
    }

    fn gather(&mut self, new: Product) {
        let key = |product: &Product| (product.cell, product.factors, product.weight);
        let ([row, column], [a, b]) = (new.cell, new.factors);
        let hash = Index::hash((row, column, a, b, new.weight));
        let is_alike = |at: u32| key(&self.products[at as usize]) == key(&new);
        match self.index.find(hash, is_alike) {
            Some(at) => self.products[at as usize].by += new.by,
            None => {
                self.index.insert(hash, self.products.len() as u32);
                self.products.push(new);
            }
        }
    }

    /// Adds a term of degree two at most.
    pub fn add_term(&mut self, by: f64, term: Id) -> Option<()> {
        let mut parts = vec![(by, Scalar::ONE, Scalar::from(term))];
        while let Some((by, weight, scalar)) = parts.pop() {
            self.spend(1)?;
            match (self.degrees.of(scalar), scalar.node()) {
                _ if by == 0.0 || weight == Scalar::ZERO => {}
                (1, _) => {
                    let (line, one) = (self.affine(scalar)?, self.one());
                    self.add_product(by, weight, &line, &one)?;
                }
                (2, Some(id)) if self.open((by, weight, id), &mut parts) => {}
                (2, Some(id)) => match *self.graph.operands(id) {
                    [a, b] => {
                        let (a, b) = (self.affine(a)?, self.affine(b)?);
                        self.add_product(by, weight, &a, &b)?;
                    }
                    [root] => {
                        debug_assert_eq!(self.graph.op(id), Op::Unary(Unary::Square));
                        let line = self.affine(root)?;
                        self.add_product(by, weight, &line, &line)?;
                    }
                    _ => return None,
                },
                (0, _) => self.rest.add_product(self.graph, by, weight, scalar),
                _ => return None,
            }
        }
        Some(())
    }

    pub fn finish(mut self) -> Quadratic {
        let products = std::mem::take(&mut self.products);
        self.index = Index::default();
        // Equal weights come together, so that a precision multiplies each entry once.
        let rank = |(product, at): (&Product, u32)| {
            let weight = product.weight.node().map_or(0, |id| id.0 + 1);
            let parts = [product.cell[0], product.cell[1], weight, at];
            (parts.into_iter()).fold(0, |rank, part| rank << 32 | u128::from(part))
        };
        let mut ranks: Vec<u128> = products.iter().zip(0..).map(rank).collect();
        ranks.sort_unstable();
        let product = |rank: &u128| &products[*rank as u32 as usize];
        // Rows meet the same few pairs of factors again and again.
        let (mut entries, mut known) = (Vec::new(), FxHashMap::default());
        let mut magnitude = Sum::default();
        for cell in ranks.chunk_by(|a, b| product(a).cell == product(b).cell) {
            let ([row, column], mut sum) = (product(&cell[0]).cell, Sum::default());
            for weighed in cell.chunk_by(|a, b| product(a).weight == product(b).weight) {
                let (mut inner, mut squares) = (self.graph.start_sum(0.0), Sum::default());
                for &Product {
                    factors: [a, b],
                    by,
                    ..
                } in weighed.iter().map(product)
                {
                    let (own, factor) = *known.entry((a, b)).or_insert_with(|| self.times(a, b));
                    inner.add(self.graph, by * own, factor);
                    if row == self.offset() && a == b {
                        squares.add(self.graph, by * own, factor);
                    }
                }
                if row == self.offset() {
                    let squares = squares.finish(self.graph);
                    magnitude.add_product(self.graph, -2.0, product(&weighed[0]).weight, squares);
                }
                let inner = inner.finish(self.graph);
                sum.add_product(
                    self.graph,
                    if row == column { -2.0 } else { -1.0 },
                    product(&weighed[0]).weight,
                    inner,
                );
            }
            let entry = sum.finish(self.graph);
            entries.extend((entry != Scalar::ZERO).then_some((row, column, entry)));
        }
        Quadratic {
            entries,
            rest: self.rest,
            magnitude: magnitude.finish(self.graph),
            record: self.record.unwrap_or_default(),
        }
    }
}
