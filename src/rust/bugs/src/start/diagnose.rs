//! Says which node makes a start impossible, with the values involved.

use super::Candidate;
use crate::algebra::{Evaluator, Graph, Scalar, Sum};
use crate::diagnostic::Diagnostic;
use crate::diagnostic::{format_number, six_figures};
use crate::network::{Network, Statement, add_log_density};
use crate::plan::Planned;
use crate::plan::Standing;

const MOST_SHOWN: usize = 6;

pub(super) fn impossible_start(
    model: &Planned,
    nearest: Option<Candidate>,
    has_inits: bool,
) -> Diagnostic {
    let (opening, help) = if has_inits {
        (
            "The starting values are impossible",
            "Change `inits`, or leave them out so that gibbsr finds its own.",
        )
    } else {
        (
            "No possible starting values were found",
            "Check that the data agree with the model. If they do, give `inits` that satisfy its constraints.",
        )
    };
    match nearest.and_then(|candidate| first_impossible(model, candidate)) {
        Some(fault) => Diagnostic::new(
            mcmc::ErrorKind::ImpossibleStart,
            format!("{opening}: {}.", fault.cause),
        )
        .at(model.network.factors.list[fault.factor].span)
        .of_factor(fault.factor)
        .help(if fault.has_infinite_parameter {
            infinity_advice(&model.network)
        } else {
            help.into()
        }),
        None => Diagnostic::new(
            mcmc::ErrorKind::ImpossibleStart,
            format!("{opening}: the posterior density is zero or undefined wherever it was tried."),
        )
        .help(help),
    }
}

/// No start mends a parameter that the data make infinite.
fn infinity_advice(network: &Network) -> String {
    let mut variables = network.variables.iter().zip(&network.cells);
    let culprit = variables.find_map(|(variable, cells)| {
        let cell = cells.iter().position(|cell| cell.number().is_infinite())?;
        Some(format!("`{}` is infinite. ", variable.cell_name(cell)))
    });
    culprit.unwrap_or_default() + "Look in the data for the logarithm of zero, or a division by it."
}

/// A factor whose density is not finite, and that fact in words.
struct Fault {
    factor: usize,
    cause: String,
    has_infinite_parameter: bool,
}

fn first_impossible(
    model: &Planned,
    Candidate {
        mut values, state, ..
    }: Candidate,
) -> Option<Fault> {
    let (
        Planned {
            graph,
            network,
            plan,
            ..
        },
        mut evaluator,
    ) = (model, Evaluator::default());
    for (slot, latent) in network
        .latents
        .iter()
        .enumerate()
        .filter(|latent| plan.unknowns[latent.0].fate.standing() != Standing::Simulated)
    {
        let value = evaluator.value_given(graph, &plan.definitions, &state, latent.node.into());
        // An infinite covariate gives its coefficient a draw of exactly zero, which would hide it.
        if value.is_finite() && (value != 0.0 || plan.unknowns[slot].is_discrete) {
            values[slot] = value;
        }
    }
    evaluator.forget();
    network
        .factors
        .iter()
        .filter(|factor| plan.informs[factor.0])
        .find_map(|(position, statement)| {
            let mut known = |scalars: &[Scalar]| -> Vec<Scalar> {
                evaluator
                    .values(graph, &values, scalars)
                    .into_iter()
                    .map(Scalar::known)
                    .collect()
            };
            let (own, parameters, bounds) = (
                known(statement.values),
                known(statement.parameters),
                known(&[statement.lower, statement.upper]),
            );
            let numbers = Statement {
                values: &own,
                parameters: &parameters,
                lower: bounds[0],
                upper: bounds[1],
                ..statement
            };
            let mut density = Sum::default();
            add_log_density(&mut Graph::default(), &mut density, numbers);
            (!density.constant.is_finite()).then(|| {
                let (name, law) = (network.factor_name(position), statement.law.name());
                let limits = statement
                    .bounds
                    .map_or(String::new(), |_| format!(" within ({})", list(&bounds)));
                Fault {
                    factor: position,
                    has_infinite_parameter: parameters
                        .iter()
                        .any(|value| value.number().is_infinite()),
                    cause: format!(
                        "`{name}` = {} has no probability under `{law}({})`{limits}",
                        list(&own),
                        list(&parameters)
                    ),
                }
            })
        })
}

fn list(values: &[Scalar]) -> String {
    let mut words: Vec<String> = values
        .iter()
        .take(MOST_SHOWN)
        .map(|value| format_number(six_figures(value.number())))
        .collect();
    words.extend((values.len() > MOST_SHOWN).then(|| "...".into()));
    words.join(", ")
}
