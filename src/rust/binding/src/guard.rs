//! Carries failures to R as values, since raising an R error here would jump over destructors.

use extendr_api::prelude::*;
use mcmc::runner::catch_panic;
use mcmc::{Failure, Location};

/// Runs an entry point's work. R's `native()` raises what this returns for a failure or a panic.
pub fn guard(work: impl FnOnce() -> std::result::Result<Robj, Failure>) -> Robj {
    catch_panic(work)
        .unwrap_or_else(|failure| list!(gibbsr_failure = failure_to_list(&failure)).into())
}

/// The `message`, `kind` and `span` of R's condition.
pub fn failure_to_list(failure: &Failure) -> Robj {
    let span = failure.location.map(|Location { first, last }| {
        let numbers = first.into_iter().chain(last).map(|number| number as i32);
        Robj::from(numbers.collect::<Vec<_>>())
    });
    list!(
        // R's strings cannot hold a NUL, and a message may quote anything.
        message = failure.message.replace('\0', "\\0"),
        kind = failure.kind.name(),
        span = span.unwrap_or_default()
    )
    .into()
}
