//! Carries failures to R as values, since raising an R error here would jump over destructors.

use extendr_api::prelude::*;
use mcmc::Failure;
use mcmc::runner::catch_panic;

/// Runs an entry point's work. R's `native()` raises what this returns for a failure or a panic.
pub fn guard(work: impl FnOnce() -> std::result::Result<Robj, Failure>) -> Robj {
    catch_panic(work).unwrap_or_else(|failure| list!(gibbsr_failure = message(&failure)).into())
}

/// R's strings cannot hold a NUL, and a message may quote anything.
pub fn message(failure: &Failure) -> String {
    failure.message.replace('\0', "\\0")
}
