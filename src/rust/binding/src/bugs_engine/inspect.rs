//! The entry point that describes a compiled model.

use super::arrays::{data_to_list, extents, named_list};
use super::chains::inits;
use super::compiled::compile;
use super::explain::{explanations, planned_cells};
use crate::guard::{failure_to_list, guard};
use crate::values::Fields;
use bugs::{Model, Role, data::Data, diagnostic::Diagnostic};
use extendr_api::prelude::*;
use mcmc::Failure;

/// The parts that `request` names, in its order. R's `inspect_model()` gives them their form.
#[extendr]
fn inspect_model(sampler: Robj, request: Robj) -> Robj {
    guard(|| {
        let sampler = Fields::new(&sampler)?;
        let (text, compiled) = (sampler.text("text")?, compile(&sampler)?);
        let model = &compiled.model;
        let mut parts = Vec::new();
        for part in Fields::new(&request)?.texts("parts")? {
            parts.push(match part.as_str() {
                "columns" => Strings::from_values(model.columns()).into(),
                "warnings" => warnings(model, text, &inits(&sampler, &compiled)?),
                "plan" => explanations(&model.explain()),
                "declined" => explanations(&model.refusals()),
                "planned_cells" => planned_cells(model),
                "sorted" => sorted(model),
                "variables" => variables(model),
                "data" => data_to_list(&model.data()),
                "textbook" => model.is_textbook().into(),
                "observed" => observed(model),
                _ => {
                    return Err(Failure::new(
                        mcmc::ErrorKind::Internal,
                        format!("A model has no part `{part}`."),
                    ));
                }
            });
        }
        Ok(List::from_values(parts).into())
    })
}

fn warnings(model: &Model, text: &str, inits: &[Data]) -> Robj {
    let mut warnings = model.warnings().to_vec();
    for warning in inits.iter().flat_map(|set| model.unused_inits(set)) {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    let shown = |warning: &Diagnostic| failure_to_list(&warning.shown_in(text));
    List::from_values(warnings.iter().map(shown)).into()
}

fn sorted(model: &Model) -> Robj {
    let pair = |[given, result]: [Vec<String>; 2]| list!(given = given, result = result);
    List::from_values(model.sorted().into_iter().map(pair)).into()
}

fn variables(model: &Model) -> Robj {
    // R's `cell_roles` names these codes.
    let code = |role: &Role| match role {
        Role::Undefined => 0,
        Role::Constant => 1,
        Role::Observed => 2,
        Role::Unobserved => 3,
        Role::Logical => 4,
    };
    let variables = model.variables();
    named_list(variables.iter().map(|variable| {
        let roles: Vec<i32> = variable.roles.iter().map(code).collect();
        let parts = list!(values = roles, dim = extents(&variable.dims));
        (variable.name.as_str(), parts.into())
    }))
}

fn observed(model: &Model) -> Robj {
    let (names, values): (Vec<String>, Vec<f64>) = model.observed().into_iter().unzip();
    list!(names = Strings::from_values(names), values = values).into()
}

extendr_module! {
    mod inspect;
    fn inspect_model;
}
