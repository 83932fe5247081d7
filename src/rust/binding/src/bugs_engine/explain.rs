//! Entry points that show the planner's choices, and warm-up's.

use super::arrays::named_list;
use super::compiled::{compile, print_after};
use crate::guard::guard;
use crate::values::{Fields, snapshot_from_list};
use bugs::{Block, Explanation, Model, Rule};
use extendr_api::prelude::*;

pub fn explanations(rows: &[Explanation]) -> Robj {
    list!(
        rule = Strings::from_values(rows.iter().map(|row| row.rule)),
        nodes = Strings::from_values(rows.iter().map(|row| &row.nodes)),
        count = rows
            .iter()
            .map(|row| row.cells.len() as f64)
            .collect::<Vec<_>>(),
        reason = Strings::from_values(rows.iter().map(|row| row.reason))
    )
    .into()
}

/// For each row of the plan, its cells from 1, under its variable's name.
pub fn planned_cells(model: &Model) -> Robj {
    let rows = model.explain();
    named_list(rows.iter().map(|row| {
        let cells: Vec<f64> = row.cells.iter().map(|&cell| cell as f64 + 1.0).collect();
        (row.variable.as_str(), cells.into())
    }))
}

/// What each update of the chain with these saved `values` has done since warm-up.
#[extendr]
fn chain_blocks(sampler: Robj, request: Robj) -> Robj {
    guard(|| {
        let compiled = compile(&Fields::new(&sampler)?)?;
        let saved = snapshot_from_list(&Fields::new(&request)?.get("values").unwrap_or_default())?;
        let blocks = compiled.model.blocks(&compiled.model.resume(&saved)?);
        let column = |value: fn(&Block) -> f64| blocks.iter().map(value).collect::<Vec<f64>>();
        Ok(list!(
            nodes = Strings::from_values(blocks.iter().map(|block| &block.nodes)),
            count = column(|block| block.count as f64),
            method = Strings::from_values(blocks.iter().map(|block| block.method)),
            sweeps = column(|block| block.activity.sweeps as f64),
            acceptance = column(|block| block.activity.acceptance),
            gradients = column(|block| block.activity.gradients as f64),
            operations = column(|block| block.activity.operations),
            divergences = column(|block| block.activity.divergences as f64),
            modes = column(|block| block.modes as f64),
            rungs = column(|block| block.rungs as f64),
            differenced = blocks
                .iter()
                .map(|block| block.is_differenced)
                .collect::<Vec<_>>()
        )
        .into())
    })
}

#[extendr]
fn problem_after(sampler: Robj, request: Robj) -> Robj {
    guard(|| {
        let lines = print_after(
            &Fields::new(&sampler)?,
            Fields::new(&request)?.text("pass")?,
        )?;
        Ok(Strings::from_values(lines).into())
    })
}

/// Every rule's name, and whether it can be switched off.
#[extendr]
fn planner_rules() -> Robj {
    named_list(
        Rule::ALL
            .iter()
            .map(|rule| (rule.name(), rule.is_switchable().into())),
    )
}

extendr_module! {
    mod explain;
    fn chain_blocks;
    fn problem_after;
    fn planner_rules;
}
