//! Carries derivatives back through instructions, from the last to the first.

use super::forward::{add_weighted, for_pairs, gather, specialise};
use super::instruction::{Column, Instruction, Operand, Reduction, Rows, Source, Weights};
use super::machine::Workspace;
use super::sums::{sum_of_pairs, weighted_sum};
use crate::algebra::{Binary, PullBack, Unary, option_number};
use distributions::vector;

/// A branch that has no weight passes nothing back, even where its slope is infinite.
#[inline(always)]
fn chain(adjoint: f64, slope: f64) -> f64 {
    if adjoint == 0.0 { 0.0 } else { adjoint * slope }
}

/// Passes `incoming * slopes` on to an operand.
#[inline(always)]
fn pass_on(operand: Operand, incoming: &[f64], slopes: &[f64], adjoints: &mut [f64]) {
    let targets = &mut adjoints[operand.from as usize..];
    if operand.shared {
        targets[0] += sum_of_pairs(incoming, slopes, chain);
        return;
    }
    for ((target, &adjoint), &slope) in targets.iter_mut().zip(incoming).zip(slopes) {
        *target += chain(adjoint, slope);
    }
}

#[inline(always)]
fn unary_slopes(op: Unary, x: &[f64], y: &[f64], slopes: &mut [f64], spare: &mut [f64]) {
    match op {
        Unary::Softplus => vector::ilogit(x, slopes),
        Unary::LogGamma => vector::digamma(x, slopes),
        Unary::Phi | Unary::LogPhi | Unary::LogOneMinusExp => {
            let logs = &mut spare[..x.len()];
            for ((log, &x), &y) in logs.iter_mut().zip(x).zip(y) {
                *log = op.log_of_slope_size(x, y);
            }
            vector::exp(logs, slopes);
            if op == Unary::LogOneMinusExp {
                slopes.iter_mut().for_each(|slope| *slope = -*slope);
            }
        }
        _ => {
            specialise!(op: Unary [ExpExcess, Ilogit, Log, LogOnePlus, Reciprocal, Same, Sqrt, Square] => {
                for ((slope, &x), &y) in slopes.iter_mut().zip(x).zip(y) {
                    *slope = op.slope(x, y);
                }
            })
        }
    }
}

#[inline(always)]
fn binary_batch(
    op: Binary,
    (a, b): (Operand, Operand),
    (memory, y): (&[f64], &[f64]),
    (adjoints, incoming): (&mut [f64], &[f64]),
    work: &mut Workspace,
) {
    let (slopes, spare) = (&mut work.first[..y.len()], &mut work.second[..y.len()]);
    for (own, other, is_first) in [(a, b, true), (b, a, false)] {
        match op {
            _ if !own.active => continue,
            Binary::Multiply if !other.shared => {
                pass_on(own, incoming, &memory[other.from as usize..], adjoints);
                continue;
            }
            Binary::Multiply => slopes.fill(memory[other.from as usize]),
            Binary::LogAddExp => {
                let members = spare.iter_mut().zip(y);
                for_pairs(memory, (own, other), members, |(log, y), own, _| {
                    *log = (own - y).max(f64::NEG_INFINITY)
                });
                vector::exp(spare, slopes);
            }
            _ => for_pairs(
                memory,
                (a, b),
                slopes.iter_mut().zip(y),
                |(slope, &y), a, b| {
                    *slope = if is_first {
                        op.first_slope(a, b, y)
                    } else {
                        op.second_slope(a, b, y)
                    };
                },
            ),
        }
        pass_on(own, incoming, slopes, adjoints);
    }
}

#[inline(always)]
fn linear_batch(rows: &Rows, incoming: &[f64], adjoints: &mut [f64]) {
    for covariate in rows.covariates.iter().filter(|covariate| covariate.active) {
        adjoints[covariate.from as usize] +=
            sum_of_pairs(incoming, &covariate.weights, |adjoint, weight| {
                adjoint * weight
            });
    }
    for Column { source, weights } in &rows.columns {
        match (source, weights) {
            (Source::Direct(Operand { active: false, .. }), _) => {}
            (Source::Direct(one), _) if one.shared => {
                adjoints[one.from as usize] += weighted_sum(weights, incoming);
            }
            (Source::Direct(run), _) => {
                add_weighted(
                    weights,
                    incoming.iter().copied(),
                    &mut adjoints[run.from as usize..],
                );
            }
            (Source::Scattered(from), &Weights::Same(weight)) => {
                for (&at, adjoint) in from.iter().zip(incoming) {
                    adjoints[at as usize] += weight * adjoint;
                }
            }
            (Source::Scattered(from), Weights::Each(weights)) => {
                for ((&at, adjoint), weight) in from.iter().zip(incoming).zip(weights) {
                    adjoints[at as usize] += weight * adjoint;
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn reduce(reduction: &Reduction, adjoint: f64, adjoints: &mut [f64]) {
    for (run, weights) in &reduction.runs {
        add_weighted(
            weights,
            run.clone().map(|_| adjoint),
            &mut adjoints[run.clone()],
        );
    }
    for &(from, weight) in &reduction.scattered {
        adjoints[from as usize] += weight * adjoint;
    }
}

#[inline(always)]
pub(super) fn run(
    instructions: &[Instruction],
    memory: &[f64],
    adjoints: &mut [f64],
    work: &mut Workspace,
) {
    for instruction in instructions.iter().rev() {
        match *instruction {
            Instruction::Unary { op, to, x } => {
                let (to, x) = (to as usize, x as usize);
                adjoints[x] += chain(adjoints[to], op.slope(memory[x], memory[to]));
            }
            Instruction::Binary { op, to, a, b } => {
                let (to, a, b) = (to as usize, a as usize, b as usize);
                adjoints[a] += chain(
                    adjoints[to],
                    op.first_slope(memory[a], memory[b], memory[to]),
                );
                adjoints[b] += chain(
                    adjoints[to],
                    op.second_slope(memory[a], memory[b], memory[to]),
                );
            }
            Instruction::Multiply { to, a, b } => {
                let adjoint = adjoints[to as usize];
                adjoints[a as usize] += chain(adjoint, memory[b as usize]);
                adjoints[b as usize] += chain(adjoint, memory[a as usize]);
            }
            Instruction::Affine { to, from, by, .. } | Instruction::Accumulate { to, from, by } => {
                let adjoint = adjoints[to as usize];
                adjoints[from[0] as usize] += by[0] * adjoint;
                adjoints[from[1] as usize] += by[1] * adjoint;
            }
            Instruction::Reduce { to, ref reduction } => {
                reduce(reduction, adjoints[to as usize], adjoints)
            }
            Instruction::Call { to, ref call } => {
                let (count, outputs) = (
                    call.arguments.len(),
                    to as usize..to as usize + call.outputs,
                );
                let (out, weights) = (&memory[outputs.clone()], &adjoints[outputs]);
                if weights.iter().all(|&adjoint| adjoint == 0.0) {
                    continue;
                }
                let (arguments, slopes) = (&mut work.first[..count], &mut work.second[..count]);
                gather(memory, &call.arguments, arguments);
                slopes.fill(0.0);
                call.routine.pull_back(PullBack {
                    x: arguments,
                    out,
                    weights,
                    wanted: &call.active,
                    slopes,
                    scratch: &mut work.scratch,
                });
                scatter(slopes, &call.arguments, adjoints);
            }
            Instruction::Gather { active: false, .. } => {}
            Instruction::Gather { to, ref from, .. } => {
                let (adjoints, incoming) = adjoints.split_at_mut(to as usize);
                scatter(incoming, from, adjoints);
            }
            Instruction::UnaryBatch { op, .. } if op.is_stepped() => {}
            Instruction::UnaryBatch { op, to, length, x } => {
                let (length, (adjoints, incoming)) =
                    (length as usize, adjoints.split_at_mut(to as usize));
                let mut slopes = &memory[to as usize..][..length];
                if op != Unary::Exp {
                    unary_slopes(
                        op,
                        &memory[x as usize..][..length],
                        slopes,
                        &mut work.first[..length],
                        &mut work.second,
                    );
                    slopes = &work.first;
                }
                pass_on(
                    Operand {
                        from: x,
                        shared: false,
                        active: true,
                    },
                    &incoming[..length],
                    slopes,
                    adjoints,
                );
            }
            Instruction::BinaryBatch {
                op,
                to,
                length,
                a,
                b,
            } => {
                let (length, (adjoints, incoming)) =
                    (length as usize, adjoints.split_at_mut(to as usize));
                let values = (memory, &memory[to as usize..][..length]);
                binary_batch(op, (a, b), values, (adjoints, &incoming[..length]), work);
            }
            Instruction::LinearBatch {
                to,
                length,
                ref rows,
            } => {
                let (adjoints, incoming) = adjoints.split_at_mut(to as usize);
                linear_batch(rows, &incoming[..length as usize], adjoints);
            }
            Instruction::SelectBatch { to, ref choices } => {
                let (adjoints, incoming) = adjoints.split_at_mut(to as usize);
                for (adjoint, member) in incoming
                    .iter()
                    .zip(choices.addresses.chunks_exact(choices.options + 1))
                {
                    if let Some(at) =
                        option_number(memory[member[0] as usize], choices.first, choices.options)
                    {
                        adjoints[member[at + 1] as usize] += adjoint;
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn scatter(incoming: &[f64], to: &[u32], adjoints: &mut [f64]) {
    for (adjoint, &at) in incoming.iter().zip(to) {
        adjoints[at as usize] += adjoint;
    }
}
