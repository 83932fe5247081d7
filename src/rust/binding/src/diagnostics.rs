//! The entry point that summarises draws.

use crate::{guard::guard, values::Fields};
use extendr_api::{Robj, extendr, extendr_module};
use mcmc::ErrorKind;
use mcmc::Failure;
use mcmc::diagnostics::{Summariser, rough_ess};

/// For each column in turn: mean, sd, quantiles, Monte Carlo error, R-hat, bulk and tail ESS.
#[extendr]
fn summarise_columns(request: Robj) -> Robj {
    guard(|| {
        let fields = Fields::new(&request)?;
        let (probabilities, mut summariser) = (
            fields.numbers("probs")?,
            Summariser::new(fields.items("chains")?.len(), fields.count("rows")?),
        );
        let mut table = Vec::new();
        for_each_column(&fields, |draws| {
            let summary = summariser.summarise(draws, probabilities);
            table.extend([summary.mean, summary.sd]);
            table.extend(summary.quantiles);
            table.extend([
                summary.mcse,
                summary.rhat,
                summary.ess_bulk,
                summary.ess_tail,
            ]);
        })?;
        Ok(table.into())
    })
}

#[extendr]
fn screen_columns(request: Robj) -> Robj {
    guard(|| {
        let mut sizes = Vec::new();
        for_each_column(&Fields::new(&request)?, |draws| {
            sizes.push(rough_ess(draws))
        })?;
        Ok(sizes.into())
    })
}

fn for_each_column(fields: &Fields, mut visit: impl FnMut(&[&[f64]])) -> Result<(), Failure> {
    let (rows, matrices) = (fields.count("rows")?, fields.items("chains")?);
    let chains: Option<Vec<_>> = matrices.iter().map(Robj::as_real_slice).collect();
    let chains =
        chains.ok_or_else(|| Failure::new(ErrorKind::Input, "The draws must be doubles."))?;
    for &column in fields.numbers("columns")? {
        let start = (column as usize - 1) * rows;
        let draws: Option<Vec<_>> = chains.iter().map(|x| x.get(start..start + rows)).collect();
        visit(&draws.ok_or_else(|| Failure::new(ErrorKind::Input, "The chains differ in size."))?);
    }
    Ok(())
}

extendr_module! {
    mod diagnostics;
    fn summarise_columns;
    fn screen_columns;
}
