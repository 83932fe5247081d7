//! Schedules linear nodes: rows of a design matrix, long reductions, and lone sums.

use super::instruction::{
    Address, Column, Covariate, Instruction, Operand, Reduction, Rows, Source, Weights,
};
use super::schedule::{NARROWEST_BATCH, SHORTEST_RUN, Scheduler};
use crate::algebra::{Id, Scalar};

/// A node's terms lie in a shared list: its own, in order of address, and then the common ones.
#[derive(Clone, Copy)]
struct Row {
    id: Id,
    start: u32,
    own: u32,
    end: u32,
    /// Equal for rows whose own terms come from the same batches.
    shape: u32,
    /// The address of its last own term.
    latest: Address,
}

type Term = (Address, f64);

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
        rows.sort_by_key(|row| (u64::from(row.own) << 32 | u64::from(row.shape), row.latest));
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

    /// An operand that many rows use, such as a coefficient, becomes a dense column. They are sorted.
    fn common_operands(&self, members: &[Id]) -> Vec<Address> {
        // A sample of the rows is enough to find them.
        let sample = members.iter().step_by((members.len() / 512) | 1);
        let needed = (sample.len() / 6).max(NARROWEST_BATCH);
        let terms = sample.flat_map(|&id| self.terms_of(id));
        let mut used: Vec<Address> = terms.map(|term| term.0).collect();
        used.sort_unstable();
        let uses = used.chunk_by(|a, b| a == b);
        uses.filter(|uses| uses.len() >= needed)
            .map(|uses| uses[0])
            .collect()
    }

    /// A common term has its operand's place among the common ones, instead of an address.
    fn lay_out(&self, members: &[Id], common: &[Address]) -> (Vec<Row>, Vec<Term>) {
        let (mut terms, mut shared): (Vec<Term>, Vec<Term>) = Default::default();
        let mut lay_out_row = |&id: &Id| {
            let start = terms.len();
            for (from, by) in self.terms_of(id) {
                match common.binary_search(&from) {
                    Ok(place) => shared.push((place as Address, by)),
                    Err(_) => terms.push((from, by)),
                }
            }
            let own = &mut terms[start..];
            own.sort_unstable_by_key(|term| term.0);
            let shape = own
                .iter()
                .fold(u32::from(shared.is_empty()), |shape, term| {
                    shape
                        .wrapping_mul(1_000_003)
                        .wrapping_add(self.writer(term.0) as u32)
                });
            let (own, latest) = (own.len() as u32, own.last().map_or(0, |term| term.0));
            terms.append(&mut shared);
            Row {
                id,
                start: start as u32,
                own,
                end: terms.len() as u32,
                shape,
                latest,
            }
        };
        (members.iter().map(&mut lay_out_row).collect(), terms)
    }

    fn emit_rows(&mut self, rows: &[Row], terms: &[Term], common: &[Address]) {
        let mut dense: Vec<(Address, Vec<f64>)> =
            common.iter().map(|&from| (from, Vec::new())).collect();
        for (position, row) in rows.iter().enumerate() {
            for &(place, by) in &terms[(row.start + row.own) as usize..row.end as usize] {
                let weights = &mut dense[place as usize].1;
                weights.resize(rows.len(), 0.0);
                weights[position] = by;
            }
        }
        dense.retain(|column| !column.1.is_empty());
        let mut cost = 0.3 * dense.len() as f64;
        let (mut covariates, mut columns) = (Vec::new(), Vec::new());
        for (from, weights) in dense {
            let (shared, active) = (true, self.is_active(from));
            match Weights::new(weights) {
                Weights::Each(weights) => covariates.push(Covariate {
                    from,
                    active,
                    weights,
                }),
                weights => columns.push(Column {
                    source: Source::Direct(Operand {
                        from,
                        shared,
                        active,
                    }),
                    weights,
                }),
            }
        }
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
        let cost = cost * rows.len() as f64 + 8.0 * (covariates.len() + columns.len()) as f64;
        let constants = Weights::new(rows.iter().map(|row| self.constant_of(row.id)).collect());
        let (to, length) = (self.place(rows.iter().map(|row| row.id)), rows.len() as u32);
        self.emit(
            Instruction::LinearBatch {
                to,
                length,
                rows: Box::new(Rows {
                    constants,
                    covariates,
                    columns,
                }),
            },
            cost,
        );
    }

    fn schedule_lone(&mut self, id: Id) {
        let mut terms: Vec<Term> = self.terms_of(id).collect();
        let constant = self.constant_of(id);
        if terms.len() > 6 {
            let reduction = Box::new(Reduction::new(constant, terms));
            let (to, cost) = (self.place([id].into_iter()), reduction.cost());
            return self.emit(Instruction::Reduce { to, reduction }, cost);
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
}

impl Reduction {
    pub fn new(constant: f64, mut terms: Vec<Term>) -> Self {
        terms.sort_by_key(|term| term.0);
        let (mut runs, mut scattered) = (Vec::new(), Vec::new());
        for run in terms.chunk_by(|a, b| a.0 + 1 == b.0) {
            if run.len() >= SHORTEST_RUN {
                let (first, weights) = (run[0].0 as usize, run.iter().map(|term| term.1));
                runs.push((first..first + run.len(), Weights::new(weights.collect())));
            } else {
                scattered.extend_from_slice(run);
            }
        }
        Self {
            constant,
            runs,
            scattered,
        }
    }

    pub fn cost(&self) -> f64 {
        let in_runs: usize = self.runs.iter().map(|run| run.0.len()).sum();
        0.3 * in_runs as f64 + 1.3 * self.scattered.len() as f64
    }
}
