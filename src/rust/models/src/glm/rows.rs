//! A generalised linear model's data, with equal rows merged.

use super::Link;
use distributions::linalg::axpy;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};

/// Both binomial links are symmetric, so a row's successes are the failures of its negative. Rows
/// are turned so that failures prevail, which spares the likelihood a cancellation in the tails,
/// and probit rows are split into failures alone, which need one tail probability each.
pub struct Rows {
    pub(super) link: Link,
    pub(super) width: usize,
    /// Column-major.
    pub(super) design: Vec<f64>,
    pub(super) offset: Vec<f64>,
    pub(super) events: Vec<f64>,
    pub(super) size: Vec<f64>,
}

/// A row of the design with its offset, compared by value.
struct Covariates<'a> {
    design: &'a [f64],
    offset: &'a [f64],
    row: usize,
}

impl Covariates<'_> {
    fn bits(&self) -> impl Iterator<Item = u64> {
        let row = self.design[self.row..].iter().step_by(self.offset.len());
        row.chain([&self.offset[self.row]]).map(|x| x.to_bits())
    }
}

impl Hash for Covariates<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().for_each(|bits| state.write_u64(bits));
    }
}

impl PartialEq for Covariates<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bits().eq(other.bits())
    }
}

impl Eq for Covariates<'_> {}

#[derive(Clone, Copy)]
struct Group {
    row: usize,
    sign: f64,
    events: f64,
    size: f64,
}

impl Rows {
    /// `design` is column-major, and has at least one row and one column.
    pub fn new(link: Link, design: &[f64], offset: &[f64], events: &[f64], size: &[f64]) -> Self {
        let mut places = HashMap::new();
        let mut merged: Vec<Group> = Vec::new();
        for (row, (&events, &size)) in events.iter().zip(size).enumerate() {
            let place = *places
                .entry(Covariates {
                    design,
                    offset,
                    row,
                })
                .or_insert(merged.len());
            if let Some(group) = merged.get_mut(place) {
                group.events += events;
                group.size += size;
            } else {
                merged.push(Group {
                    row,
                    sign: 1.0,
                    events,
                    size,
                });
            }
        }

        let oriented = merged.into_iter().flat_map(|group| {
            let failures = group.size - group.events;
            let part = |sign, events, size| Group {
                sign,
                events,
                size,
                ..group
            };
            match link {
                Link::Probit => [
                    Some(part(1.0, 0.0, failures)),
                    Some(part(-1.0, 0.0, group.events)),
                ],
                Link::Logit if group.events > failures => {
                    [Some(part(-1.0, failures, group.size)), None]
                }
                _ => [Some(group), None],
            }
        });
        let groups: Vec<Group> = oriented
            .flatten()
            .filter(|group| group.size > 0.0)
            .collect();
        let gather = |values: &[f64]| -> Vec<f64> {
            groups
                .iter()
                .map(|group| group.sign * values[group.row])
                .collect()
        };
        Self {
            link,
            width: design.len() / offset.len(),
            design: design.chunks_exact(offset.len()).flat_map(gather).collect(),
            offset: gather(offset),
            events: groups.iter().map(|group| group.events).collect(),
            size: groups.iter().map(|group| group.size).collect(),
        }
    }

    pub(super) fn count(&self) -> usize {
        self.offset.len()
    }

    pub(super) fn column(&self, j: usize) -> &[f64] {
        &self.design[j * self.count()..][..self.count()]
    }

    /// Adds the design times `coefficients` to `sum`.
    pub(super) fn add_product(&self, coefficients: &[f64], sum: &mut [f64]) {
        for (j, &coefficient) in coefficients.iter().enumerate() {
            axpy(coefficient, self.column(j), sum);
        }
    }

    pub(super) fn predictors(&self, coefficients: &[f64]) -> Vec<f64> {
        let mut predictors = self.offset.clone();
        self.add_product(coefficients, &mut predictors);
        predictors
    }
}
