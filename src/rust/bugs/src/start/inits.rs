//! Checks the user's starting values, and files them by slot.

use crate::compile::same_shape;
use crate::data::Data;
use crate::diagnostic::format_number;
use crate::diagnostic::{Diagnostic, nearest};
use crate::law::Domain;
use crate::network::{Role, Variable};
use crate::plan::Planned;

/// Starting values for what the model lacks are passed over, since one set often serves several models.
pub fn unused_inits(model: &Planned, inits: &Data) -> Vec<Diagnostic> {
    let names = || {
        model
            .network
            .variables
            .iter()
            .map(|variable| variable.name.as_str())
    };
    let warning = |name: &String| Diagnostic {
        help: nearest(name, names()).map(|near| format!("Did you mean `{near}`?")),
        ..Diagnostic::new(
            mcmc::ErrorKind::Inits,
            format!("`{name}` is in `inits`, but not in the model."),
        )
    };
    let unused = inits
        .keys()
        .filter(|name| !name.starts_with(".RNG.") && model.network.find(name).is_none());
    unused.map(warning).collect()
}

/// A value for each latent, NaN where none is given. Names that the model lacks are passed over.
pub fn read_inits(model: &Planned, inits: &Data) -> Result<Vec<f64>, Diagnostic> {
    let (graph, network) = (&model.graph, &model.network);
    let mut given = vec![f64::NAN; network.latents.len()];
    for (name, array) in inits {
        let Some(number) = network
            .find(name)
            .filter(|&at| !network.cells[at].is_empty())
        else {
            continue;
        };
        let variable = &network.variables[number];
        check_shape(variable, &array.dims)?;
        for (cell, &value) in array
            .values
            .iter()
            .enumerate()
            .filter(|cell| !cell.1.is_nan())
        {
            let refuse = |why: &str| {
                Diagnostic::new(
                    mcmc::ErrorKind::Inits,
                    format!(
                        "`inits` gives `{}` the value {}, but {why}.",
                        variable.cell_name(cell),
                        format_number(value)
                    ),
                )
            };
            let kind = match variable.roles[cell] {
                Role::Unobserved => None,
                Role::Undefined => continue,
                Role::Observed => Some("it is observed"),
                Role::Constant => Some("the data fix it"),
                Role::Logical => Some("it is computed from other nodes"),
            };
            if let Some(kind) = kind {
                return Err(refuse(kind).help("Only unobserved stochastic nodes take starting values. Put NA in the other cells, or leave the variable out."));
            }
            let Some(slot) = network.cells[number][cell]
                .node()
                .and_then(|id| graph.slot(id))
            else {
                continue;
            };
            let (facts, factor) = (
                graph.facts(network.latents[slot].node.into()),
                network.factor_of(slot),
            );
            if !(facts.lower..=facts.upper).contains(&value)
                || value.is_infinite()
                || (facts.integer && value.fract() != 0.0)
            {
                let kind = if facts.integer {
                    "whole numbers"
                } else {
                    "finite values"
                };
                let (lower, upper) = (format_number(facts.lower), format_number(facts.upper));
                return Err(refuse(&format!(
                    "its `{}` allows only {kind} from {lower} to {upper}",
                    factor.law.name()
                ))
                .at(factor.span));
            }
            given[slot] = value;
        }
    }
    check_whole_nodes(model, &given)?;
    Ok(given)
}

fn check_shape(variable: &Variable, dims: &[usize]) -> Result<(), Diagnostic> {
    let is_flat = dims.len() == 1 && dims[0] == variable.roles.len();
    if is_flat || same_shape(dims, &variable.dims) {
        return Ok(());
    }
    let words = |dims: &[usize]| {
        dims.iter()
            .map(usize::to_string)
            .collect::<Vec<_>>()
            .join(" x ")
    };
    let (name, given, wanted) = (&variable.name, words(dims), words(&variable.dims));
    Err(Diagnostic::new(
        mcmc::ErrorKind::Inits,
        format!("`inits` gives `{name}` the size {given}, but in the model its size is {wanted}."),
    ))
}

/// The cells of a simplex, a covariance or a multinomial constrain each other, so none may be left out.
fn check_whole_nodes(model: &Planned, given: &[f64]) -> Result<(), Diagnostic> {
    let latents = &model.network.latents;
    for slot in (1..latents.len()).filter(|&slot| latents[slot].factor == latents[slot - 1].factor)
    {
        let factor = model.network.factor_of(slot);
        let is_tied = matches!(factor.law.domain, Domain::Joint(_) | Domain::Composition);
        if is_tied && given[slot].is_nan() != given[slot - 1].is_nan() {
            let name = model.network.factor_name(latents[slot].factor as usize);
            return Err(Diagnostic::new(
                mcmc::ErrorKind::Inits,
                format!("`inits` gives only part of `{name}`."),
            )
            .at(factor.span)
            .help("Give all of its cells, or none."));
        }
    }
    Ok(())
}
