//! Finds the effects that are each measured once, with normal noise of unknown size.
//!
//! Nothing rules out a tiny noise, which squeezes the effect onto its datum as a tiny spread does
//! onto its prior mean. So that part of the likelihood must follow the noise too.

use crate::law::NormalForm;
use crate::network::Statement;
use crate::plan::problem::Problem;
use crate::plan::tools::normal::Normal;
use std::collections::BTreeMap;

#[derive(Clone, Copy)]
pub struct Datum<'a> {
    pub statement: Statement<'a>,
    /// Its likelihood, as a law of the effect.
    pub law: Normal,
}

/// By slot. Only effects on the whole line have one.
pub fn lone_data<'a>(problem: &mut Problem<'a>) -> BTreeMap<usize, Datum<'a>> {
    let (network, mut found) = (problem.network, BTreeMap::new());
    for (_, statement) in network.factors.iter() {
        if let (&[value], &[mean, precision]) = (statement.values, statement.parameters)
            && statement.law.hints.normal == Some(NormalForm::Plain)
            && statement.bounds.is_none()
            && value.node().is_none()
            && problem.graph.facts(precision).continuous
            && let Some(slot) = problem.slot(mean)
            && mean == problem.unknowns[slot].node.into()
        {
            let law = Normal {
                mean: value,
                precision,
            };
            let entry = found.entry(slot).and_modify(|own| *own = None);
            entry.or_insert(Some(Datum { statement, law }));
        }
    }
    let lone = found.into_iter().filter_map(|(slot, datum)| {
        let mut datum: Datum = datum?;
        datum.law.precision = problem.changes.apply(problem.graph, datum.law.precision);
        Some((slot, datum))
    });
    lone.collect()
}
