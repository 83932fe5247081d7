//! Entry points of the BUGS engine.

mod arrays;
mod chains;
mod compiled;
mod divergence;
mod explain;
mod inspect;
mod readers;

use bugs::diagnostic::Diagnostic;
use extendr_api::prelude::*;
use mcmc::Failure;

/// Words a diagnostic that points into `text`.
fn shown_in(text: &str) -> impl Fn(Diagnostic) -> Failure {
    move |diagnostic| diagnostic.shown_in(text)
}

extendr_module! {
    mod bugs_engine;
    use chains;
    use divergence;
    use explain;
    use inspect;
    use readers;
}
