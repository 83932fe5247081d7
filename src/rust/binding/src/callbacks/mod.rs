//! Entry points of the samplers that call R functions.

mod callback;
mod chain;
mod host;
mod r_api;
mod shield;
mod state;
mod step;

use crate::{guard::guard, run::Job, values::Fields};
use chain::CallbackChain;
use extendr_api::prelude::*;
use host::Host;
use mcmc::{Chain, Sweep};

#[extendr]
fn run_callbacks(sampler: Robj, host: Robj, job: Robj) -> Robj {
    guard(|| {
        let (sampler, job) = (Fields::new(&sampler)?, Job::new(&job)?);
        let interrupt = || job.interrupt();
        let host = Host::new(&host, &interrupt)?;
        job.run_on_main_thread(|chain, rng| CallbackChain::new(&sampler, &host, chain, rng))
    })
}

/// One sweep of the first chain without the runner, for checks that change the data between sweeps.
#[extendr]
fn sweep_callbacks(sampler: Robj, host: Robj) -> Robj {
    guard(|| {
        let (sampler, host) = (Fields::new(&sampler)?, Host::new(&host, &|| ())?);
        let rng = &mut mcmc::runner::generator(sampler.count("seed")? as u64, 0);
        let mut chain = CallbackChain::new(&sampler, &host, 0, rng)?;
        let (index, warmup) = (0, 0);
        chain.sweep(rng, Sweep { index, warmup })?;
        let mut row = vec![0.0; chain.width()];
        chain.record(&mut row)?;
        Ok(row.into())
    })
}

/// Takes no argument, because the wrapper would hold it in a frame that the jump passes over.
#[extendr]
fn continue_jump() {
    shield::continue_jump();
}

extendr_module! {
    mod callbacks;
    fn run_callbacks;
    fn sweep_callbacks;
    fn continue_jump;
}
