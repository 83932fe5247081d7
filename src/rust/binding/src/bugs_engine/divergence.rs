//! The entry point behind the penalties of `dic.samples()`.

use super::compiled::compile;
use crate::guard::guard;
use crate::values::Fields;
use extendr_api::prelude::*;
use mcmc::{ErrorKind, Failure};

/// Draws by observations, from two chains of a sampler that monitors `.parameters`.
#[extendr]
fn observed_divergence(sampler: Robj, request: Robj) -> Robj {
    guard(|| {
        let (compiled, request) = (compile(&Fields::new(&sampler)?)?, Fields::new(&request)?);
        let chains = [request.numbers("first")?, request.numbers("second")?];
        let (model, rows) = (&compiled.model, request.count("rows")?);
        if rows == 0 || chains.map(<[f64]>::len) != [rows * model.columns().len(); 2] {
            return Err(Failure::new(
                ErrorKind::Input,
                "The draws are not those of this model.",
            ));
        }
        Ok(model
            .divergences(chains, rows, request.number("key")?)
            .into())
    })
}

extendr_module! {
    mod divergence;
    fn observed_divergence;
}
