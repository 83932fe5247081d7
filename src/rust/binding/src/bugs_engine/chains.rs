//! Entry points that start a model's chains, or take them up again.

use super::arrays::{data_from_list, data_to_list};
use super::compiled::{Compiled, compile, release};
use crate::guard::guard;
use crate::run::Job;
use crate::values::{Fields, snapshot_from_list};
use bugs::data::Data;
use extendr_api::prelude::*;
use mcmc::{Failure, Snapshot};
use std::collections::BTreeMap;
use std::result::Result;

#[extendr]
fn run_model(sampler: Robj, job: Robj) -> Robj {
    guard(|| {
        let sampler = Fields::new(&sampler)?;
        let (text, compiled) = (sampler.text("text")?, compile(&sampler)?);
        let (model, inits) = (&compiled.model, inits(&sampler, &compiled)?);
        let saved = saved_states(&Fields::new(&job)?)?;
        let job = Job::new(&job)?.with_columns(model.columns(), model.running());
        let source = &*compiled.source;
        job.run(|chain, rng| match saved.get(&chain) {
            Some(snapshot) => model.resume(snapshot),
            None => (model.start(&inits[chain % inits.len()], rng))
                .map_err(|error| source.explain(error, text)),
        })
    })
}

/// A chain's unobserved values: those of a saved state, or else those that it would start from.
#[extendr]
fn chain_values(sampler: Robj, request: Robj) -> Robj {
    guard(|| {
        let (sampler, request) = (Fields::new(&sampler)?, Fields::new(&request)?);
        let (text, compiled) = (sampler.text("text")?, compile(&sampler)?);
        let model = &compiled.model;
        let mut chain = if let Some(values) = request.get("values") {
            model.resume(&snapshot_from_list(&values)?)?
        } else {
            let (chain, inits) = (request.count("chain")? - 1, inits(&sampler, &compiled)?);
            let mut rng = mcmc::runner::generator(request.number("seed")? as i64 as u64, chain);
            (model.start(&inits[chain % inits.len()], &mut rng))
                .map_err(|error| compiled.source.explain(error, text))?
        };
        Ok(data_to_list(&chain.values()))
    })
}

#[extendr]
fn release_model() {
    release();
}

/// At least one set, to be recycled over the chains.
pub fn inits(sampler: &Fields, compiled: &Compiled) -> Result<Vec<Data>, Failure> {
    let mut sets = match sampler.get("inits") {
        Some(_) => {
            (sampler.items("inits")?.iter().map(data_from_list)).collect::<Result<_, _>>()?
        }
        None => compiled.inits.clone(),
    };
    if sets.is_empty() {
        sets.push(Data::new());
    }
    Ok(sets)
}

/// By chain, from 0. A chain that has one needs no search for a start.
fn saved_states(job: &Fields) -> Result<BTreeMap<usize, Snapshot>, Failure> {
    let mut saved = BTreeMap::new();
    for (&chain, state) in job.numbers("chains")?.iter().zip(job.items("states")?) {
        if !state.is_null() {
            let values = Fields::new(&state)?.get("values").unwrap_or_default();
            saved.insert(chain as usize - 1, snapshot_from_list(&values)?);
        }
    }
    Ok(saved)
}

extendr_module! {
    mod chains;
    fn run_model;
    fn chain_values;
    fn release_model;
}
