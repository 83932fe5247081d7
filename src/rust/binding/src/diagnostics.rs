//! The entry point that summarises draws.

use crate::{guard::guard, values::Fields};
use extendr_api::{Robj, extendr, extendr_module};
use mcmc::diagnostics::Summariser;
use mcmc::{ErrorKind, Failure};

/// For each column in turn: mean, sd, quantiles, Monte Carlo error, R-hat, bulk and tail ESS.
#[extendr]
fn summarise_columns(request: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&request)?;
        let (rows, probabilities) = (fields.count("rows")?, fields.numbers("probs")?);
        let matrices = fields.items("chains")?;
        let chains: Option<Vec<_>> = matrices.iter().map(Robj::as_real_slice).collect();
        let chains =
            chains.ok_or_else(|| Failure::new(ErrorKind::Input, "The draws must be doubles."))?;
        let mut summariser = Summariser::new(chains.len(), rows);
        let mut table = Vec::new();
        for &column in fields.numbers("columns")? {
            let start = (column as usize - 1) * rows;
            let draws: Option<Vec<_>> = chains.iter().map(|x| x.get(start..start + rows)).collect();
            let draws = draws
                .ok_or_else(|| Failure::new(ErrorKind::Input, "The chains differ in size."))?;
            let summary = summariser.summarise(&draws, probabilities);
            table.extend([summary.mean, summary.sd]);
            table.extend(summary.quantiles);
            table.extend([
                summary.mcse,
                summary.rhat,
                summary.ess_bulk,
                summary.ess_tail,
            ]);
        }
        Ok(table.into())
    })
}

extendr_module! {
    mod diagnostics;
    fn summarise_columns;
}
