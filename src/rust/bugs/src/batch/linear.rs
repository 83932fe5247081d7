//! Schedules linear nodes: rows of a design matrix, long reductions, and lone sums.

use super::instruction::{Address, Column, Instruction, Operand, Reduction, Rows, Source, Weights};
use super::schedule::{NARROWEST_BATCH, SHORTEST_RUN, Scheduler};
use crate::algebra::{Id, Scalar};
use rustc_hash::FxHashMap;

/// A node's own terms lie in a shared list, in order of address. Its other operands are common ones.
#[derive(Clone, Copy)]
struct Row {
    id: Id,
    start: u32,
    own: u32,
    /// Equal for rows whose own terms come from the same batches.
    shape: u64,
}

type Term = (Address, f64);
type Uses = FxHashMap<Address, u32>;

impl Weights {
    fn new(values: Vec<f64>) -> Self {
        if values.iter().all(|&value| value == values[0]) {
            return Self::Same(values[0]);
        }
        Self::Each(values.into())
    }
}

impl Scheduler<'_> {
    fn constant_of(&self, id: Id) -> f64 {
        self.graph.operands(id)[0].number()
    }

    fn terms_of(&self, id: Id) -> impl Iterator<Item = Term> {
        let terms = self
            .graph
            .linear(id)
            .into_iter()
            .flat_map(|(_, terms)| terms);
        terms.map(|(node, by)| (self.address(node), by))
    }

    pub(super) fn schedule_linear(&mut self, members: &[Id]) {
        let is_long =
            |id: &Id| self.graph.operands(*id).len() / 2 > members.len().max(SHORTEST_RUN);
        let (mut lone, short): (Vec<Id>, Vec<Id>) = members.iter().copied().partition(is_long);
        if short.len() < NARROWEST_BATCH {
            return members.iter().for_each(|&id| self.schedule_lone(id));
        }
        let common = self.common_operands(&short);
        let (mut rows, terms) = self.lay_out(&short, &common);
        let latest = |row: &Row| (row.own > 0).then(|| terms[(row.start + row.own - 1) as usize].0);
        rows.sort_by_key(|row| (row.own, row.shape, latest(row)));
        for alike in rows.chunk_by(|a, b| a.own == b.own) {
            let mut mixed = Vec::new();
            for batch in alike.chunk_by(|a, b| a.shape == b.shape) {
                if batch.len() >= SHORTEST_RUN {
                    self.emit_rows(batch, &terms, &common);
                } else {
                    mixed.extend_from_slice(batch);
                }
            }
            if mixed.len() >= NARROWEST_BATCH.max(alike[0].own as usize / 2) {
                self.emit_rows(&mixed, &terms, &common);
            } else {
                lone.extend(mixed.iter().map(|row| row.id));
            }
        }
        lone.into_iter().for_each(|id| self.schedule_lone(id));
    }

    /// An operand that many rows use, such as a coefficient, becomes a dense column.
    fn common_operands(&self, members: &[Id]) -> Uses {
        // A sample of the rows is enough to find them.
        let sample = members.iter().step_by((members.len() / 512) | 1);
        let needed = (sample.len() as u32 / 6).max(NARROWEST_BATCH as u32);
        let mut common = Uses::default();
        sample
            .flat_map(|&id| self.terms_of(id))
            .for_each(|term| *common.entry(term.0).or_default() += 1);
        common.retain(|_, uses| *uses >= needed);
        common
    }

    fn lay_out(&self, members: &[Id], common: &Uses) -> (Vec<Row>, Vec<Term>) {
        let mut terms: Vec<Term> = Vec::new();
        let mut lay_out_row = |&id: &Id| {
            let start = terms.len();
            terms.extend(
                self.terms_of(id)
                    .filter(|term| !common.contains_key(&term.0)),
            );
            let own = &mut terms[start..];
            own.sort_unstable_by_key(|term| term.0);
            let has_common = own.len() < self.graph.operands(id).len() / 2;
            let shape = own.iter().fold(u64::from(!has_common), |shape, term| {
                shape
                    .wrapping_mul(1_000_003)
                    .wrapping_add(self.writer(term.0) as u64)
            });
            Row {
                id,
                start: start as u32,
                own: own.len() as u32,
                shape,
            }
        };
        (members.iter().map(&mut lay_out_row).collect(), terms)
    }

    fn emit_rows(&mut self, rows: &[Row], terms: &[Term], common: &Uses) {
        let mut dense: Vec<(Address, Vec<f64>)> = Vec::new();
        let mut places: FxHashMap<Address, usize> = FxHashMap::default();
        for (position, row) in rows.iter().enumerate() {
            for (from, by) in self
                .terms_of(row.id)
                .filter(|term| common.contains_key(&term.0))
            {
                let place = *places.entry(from).or_insert_with(|| {
                    dense.push((from, vec![0.0; rows.len()]));
                    dense.len() - 1
                });
                dense[place].1[position] = by;
            }
        }
        let mut cost = 0.3 * dense.len() as f64;
        let mut columns: Vec<Column> = dense
            .into_iter()
            .map(|(from, weights)| Column {
                source: Source::Direct(Operand {
                    from,
                    shared: true,
                    active: self.is_active(from),
                }),
                weights: Weights::new(weights),
            })
            .collect();
        for column in 0..rows[0].own {
            let (from, weights): (Vec<Address>, Vec<f64>) = rows
                .iter()
                .map(|row| terms[(row.start + column) as usize])
                .unzip();
            let source = self
                .direct(&from)
                .map_or_else(|| Source::Scattered(from.into()), Source::Direct);
            cost += if matches!(source, Source::Direct(_)) {
                0.3
            } else {
                1.2
            };
            columns.push(Column {
                source,
                weights: Weights::new(weights),
            });
        }
        let cost = cost * rows.len() as f64 + 8.0 * columns.len() as f64;
        let constants = Weights::new(rows.iter().map(|row| self.constant_of(row.id)).collect());
        let (to, length) = (self.place(rows.iter().map(|row| row.id)), rows.len() as u32);
        self.emit(
            Instruction::LinearBatch {
                to,
                length,
                rows: Box::new(Rows { constants, columns }),
            },
            cost,
        );
    }

    fn schedule_lone(&mut self, id: Id) {
        let mut terms: Vec<Term> = self.terms_of(id).collect();
        let constant = self.constant_of(id);
        if terms.len() > 6 {
            return self.schedule_reduction(id, constant, terms);
        }
        if terms.len() % 2 == 1 {
            terms.push((self.locate(Scalar::ZERO), 0.0));
        }
        let to = self.place([id].into_iter());
        for (position, pair) in terms.chunks_exact(2).enumerate() {
            let (from, by) = ([pair[0].0, pair[1].0], [pair[0].1, pair[1].1]);
            match position {
                0 => self.emit(
                    Instruction::Affine {
                        to,
                        from,
                        by,
                        constant,
                    },
                    0.0,
                ),
                _ => self.emit(Instruction::Accumulate { to, from, by }, 0.0),
            }
        }
    }

    fn schedule_reduction(&mut self, id: Id, constant: f64, mut terms: Vec<Term>) {
        terms.sort_by_key(|term| term.0);
        let mut reduction = Box::new(Reduction {
            constant,
            runs: Vec::new(),
            scattered: Vec::new(),
        });
        for run in terms.chunk_by(|a, b| a.0 + 1 == b.0) {
            if run.len() >= SHORTEST_RUN {
                reduction
                    .runs
                    .push((run[0].0, run.iter().map(|term| term.1).collect()));
            } else {
                reduction.scattered.extend_from_slice(run);
            }
        }
        let cost = 0.3 * terms.len() as f64 + reduction.scattered.len() as f64;
        let to = self.place([id].into_iter());
        self.emit(Instruction::Reduce { to, reduction }, cost);
    }
}
