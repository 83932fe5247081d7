//! Runs a `data` block: one forward draw, whose values become data for the model.

use super::Compiled;
use crate::algebra::Evaluator;
use crate::algebra::stream;
use crate::data::{Array, Data};
use crate::diagnostic::{Diagnostic, ErrorKind};
use crate::network::Role;

pub fn simulate(block: &Compiled, seed: u64) -> Result<Data, Diagnostic> {
    let Compiled { graph, network, .. } = block;
    let (mut state, mut evaluator) = (vec![f64::NAN; network.latents.len()], Evaluator::default());
    let mut rng = stream((seed >> 11) as f64, (seed & 0x7FF) as f64);
    for (position, statement) in network.factors.iter() {
        let refusal = |problem: &str| {
            let name = network.factor_name(position);
            Diagnostic::new(
                ErrorKind::InvalidData,
                format!("`{name}` in the data block {problem}."),
            )
            .at(network.factors.list[position].span)
        };
        let mut operands = statement.parents().chain(statement.values.iter().copied());
        if statement.is_observed() && operands.any(|operand| operand.node().is_some()) {
            return Err(refusal("is observed, but involves random values")
                .help("A data block only simulates. Inference belongs in the model block."));
        }
        statement.draw_into(graph, &mut evaluator, &mut rng, &mut state);
        let drawn = evaluator.values(graph, &state, statement.values);
        if drawn.iter().any(|value| value.is_nan()) {
            return Err(refusal(
                "cannot be drawn: its distribution is improper, or has invalid parameters",
            ));
        }
    }
    let is_defined = |role: &Role| !matches!(role, Role::Constant | Role::Undefined);
    let arrays = network.variables.iter().zip(&network.cells);
    let defined = arrays.filter(|(variable, _)| variable.roles.iter().any(is_defined));
    Ok(defined
        .map(|(variable, cells)| {
            let values = evaluator.values(graph, &state, cells);
            (
                variable.name.clone(),
                Array::new(variable.dims.clone(), values),
            )
        })
        .collect())
}
