//! Runs instructions. Everything is inlined into the caller's dispatch, so its loops vectorise.

use super::instruction::{
    Column, Covariate, Instruction, Operand, Reduction, Rows, Source, Weights,
};
use super::machine::Workspace;
use super::sums::weighted_sum;
use crate::algebra::{Binary, Unary, exp_excess, option_number};
use distributions::vector;

/// Repeats `$body` with `$op` a constant for the listed variants, so that each gets its own loop.
macro_rules! specialise {
    ($op:ident: $kind:ident [$($variant:ident),*] => $body:expr) => {
        match $op {
            $($kind::$variant => {
                let $op = $kind::$variant;
                $body
            })*
            _ => $body,
        }
    };
}
pub(super) use specialise;

/// Calls `visit` on each target with the member's two operands.
#[inline(always)]
pub(super) fn for_pairs<T>(
    memory: &[f64],
    (a, b): (Operand, Operand),
    targets: impl Iterator<Item = T>,
    mut visit: impl FnMut(T, f64, f64),
) {
    let (left, right) = (&memory[a.from as usize..], &memory[b.from as usize..]);
    let (first_left, first_right) = (left[0], right[0]);
    if a.shared {
        for (target, &b) in targets.zip(right) {
            visit(target, first_left, b);
        }
    } else if b.shared {
        for (target, &a) in targets.zip(left) {
            visit(target, a, first_right);
        }
    } else {
        for ((target, &a), &b) in targets.zip(left).zip(right) {
            visit(target, a, b);
        }
    }
}

/// Adds `weights * values` to `out`.
#[inline(always)]
pub(super) fn add_weighted(weights: &Weights, values: impl Iterator<Item = f64>, out: &mut [f64]) {
    match *weights {
        Weights::Same(weight) => {
            for (out, value) in out.iter_mut().zip(values) {
                *out += weight * value;
            }
        }
        Weights::Each(ref weights) => {
            for ((out, value), weight) in out.iter_mut().zip(values).zip(weights) {
                *out += weight * value;
            }
        }
    }
}

#[inline(always)]
fn unary_batch(op: Unary, x: &[f64], out: &mut [f64]) {
    match op {
        Unary::Exp => vector::exp(x, out),
        Unary::ExpExcess => {
            vector::exp(x, out);
            for (out, &x) in out.iter_mut().zip(x) {
                *out = exp_excess(x, *out);
            }
        }
        Unary::Ilogit => vector::ilogit(x, out),
        Unary::Log => vector::ln(x, out),
        Unary::LogOnePlus => vector::ln_1p(x, out),
        Unary::LogPhi => vector::ln_phi(x, out),
        Unary::Phi => vector::phi(x, out),
        Unary::Softplus => vector::softplus(x, out),
        Unary::LogGamma => {
            vector::ln_gamma_positive(x, out);
            for (out, &x) in out.iter_mut().zip(x) {
                let edge = if x == 0.0 { f64::INFINITY } else { f64::NAN };
                *out = if x > 0.0 { *out } else { edge };
            }
        }
        _ => specialise!(op: Unary [Abs, Guard, Reciprocal, Same, Sqrt, Square, Wall] => {
            for (out, &x) in out.iter_mut().zip(x) {
                *out = op.apply(x);
            }
        }),
    }
}

#[inline(always)]
fn binary_batch(
    op: Binary,
    memory: &[f64],
    operands: (Operand, Operand),
    out: &mut [f64],
    spare: &mut [f64],
) {
    if op == Binary::LogAddExp {
        let gaps = &mut spare[..out.len()];
        for_pairs(memory, operands, gaps.iter_mut(), |gap, a, b| {
            *gap = Binary::negated_gap(a, b)
        });
        vector::softplus(gaps, out);
        return for_pairs(memory, operands, out.iter_mut(), |out, a, b| {
            *out += a.max(b)
        });
    }
    specialise!(op: Binary [Equal, Less, LessOrEqual, Multiply, NormalNoise, UniformNoise] => {
        for_pairs(memory, operands, out.iter_mut(), #[inline(always)] |out, a, b| *out = op.apply(a, b));
    });
}

/// One pass for several covariates, which the processor then fetches from memory side by side.
#[inline(always)]
fn add_covariates<const N: usize>(covariates: &[Covariate], memory: &[f64], out: &mut [f64]) {
    let values: [f64; N] = std::array::from_fn(|at| memory[covariates[at].from as usize]);
    let weights: [&[f64]; N] = std::array::from_fn(|at| &covariates[at].weights[..out.len()]);
    if values.iter().all(|value| value.is_finite()) {
        for (row, out) in out.iter_mut().enumerate() {
            *out = (0..N).fold(*out, |sum, at| sum + values[at] * weights[at][row]);
        }
        return;
    }
    // What is not finite must not reach the rows that do not use it.
    for (value, weights) in values.into_iter().zip(weights) {
        let used = out.iter_mut().zip(weights).filter(|pair| *pair.1 != 0.0);
        used.for_each(|(out, weight)| *out += weight * value);
    }
}

#[inline(always)]
fn linear_batch(rows: &Rows, memory: &[f64], out: &mut [f64]) {
    match &rows.constants {
        Weights::Same(constant) => out.fill(*constant),
        Weights::Each(constants) => out.copy_from_slice(constants),
    }
    for covariates in rows.covariates.chunks(4) {
        match covariates.len() {
            1 => add_covariates::<1>(covariates, memory, out),
            2 => add_covariates::<2>(covariates, memory, out),
            3 => add_covariates::<3>(covariates, memory, out),
            _ => add_covariates::<4>(covariates, memory, out),
        }
    }
    for Column { source, weights } in &rows.columns {
        match *source {
            Source::Direct(Operand {
                from, shared: true, ..
            }) => {
                let value = memory[from as usize];
                add_weighted(weights, (0..out.len()).map(|_| value), out)
            }
            Source::Direct(run) => {
                add_weighted(weights, memory[run.from as usize..].iter().copied(), out)
            }
            Source::Scattered(ref from) => {
                add_weighted(weights, from.iter().map(|&at| memory[at as usize]), out)
            }
        }
    }
}

#[inline(always)]
pub(super) fn reduce(reduction: &Reduction, memory: &[f64]) -> f64 {
    let mut parts = [reduction.constant, 0.0];
    for (run, weights) in &reduction.runs {
        parts[1] += weighted_sum(weights, &memory[run.clone()]);
    }
    for &(from, weight) in &reduction.scattered {
        parts = [parts[1], parts[0] + weight * memory[from as usize]];
    }
    parts[0] + parts[1]
}

#[inline(always)]
pub(super) fn run(instructions: &[Instruction], memory: &mut [f64], work: &mut Workspace) {
    for instruction in instructions {
        match *instruction {
            Instruction::Unary { op, to, x } => memory[to as usize] = op.apply(memory[x as usize]),
            Instruction::Binary { op, to, a, b } => {
                memory[to as usize] = op.apply(memory[a as usize], memory[b as usize]);
            }
            Instruction::Multiply { to, a, b } => {
                memory[to as usize] =
                    Binary::Multiply.apply(memory[a as usize], memory[b as usize]);
            }
            Instruction::Affine {
                to,
                from: [a, b],
                by,
                constant,
            } => {
                memory[to as usize] =
                    constant + by[0] * memory[a as usize] + by[1] * memory[b as usize];
            }
            Instruction::Accumulate {
                to,
                from: [a, b],
                by,
            } => {
                memory[to as usize] += by[0] * memory[a as usize] + by[1] * memory[b as usize];
            }
            Instruction::Reduce { to, ref reduction } => {
                memory[to as usize] = reduce(reduction, memory)
            }
            Instruction::Call { to, ref call } => {
                let arguments = &mut work.first[..call.arguments.len()];
                gather(memory, &call.arguments, arguments);
                call.routine.apply(
                    arguments,
                    &mut memory[to as usize..][..call.outputs],
                    &mut work.scratch,
                );
            }
            Instruction::Gather { to, ref from, .. } => {
                let (memory, out) = memory.split_at_mut(to as usize);
                gather(memory, from, out);
            }
            Instruction::UnaryBatch { op, to, length, x } => {
                let (memory, out) = memory.split_at_mut(to as usize);
                unary_batch(
                    op,
                    &memory[x as usize..][..length as usize],
                    &mut out[..length as usize],
                );
            }
            Instruction::BinaryBatch {
                op,
                to,
                length,
                a,
                b,
            } => {
                let (memory, out) = memory.split_at_mut(to as usize);
                binary_batch(
                    op,
                    memory,
                    (a, b),
                    &mut out[..length as usize],
                    &mut work.first,
                );
            }
            Instruction::LinearBatch {
                to,
                length,
                ref rows,
            } => {
                let (memory, out) = memory.split_at_mut(to as usize);
                linear_batch(rows, memory, &mut out[..length as usize]);
            }
            Instruction::SelectBatch { to, ref choices } => {
                let (memory, out) = memory.split_at_mut(to as usize);
                for (out, member) in out
                    .iter_mut()
                    .zip(choices.addresses.chunks_exact(choices.options + 1))
                {
                    let picked =
                        option_number(memory[member[0] as usize], choices.first, choices.options);
                    *out = picked.map_or(f64::NAN, |at| memory[member[at + 1] as usize]);
                }
            }
        }
    }
}

#[inline(always)]
pub(super) fn gather(memory: &[f64], from: &[u32], out: &mut [f64]) {
    for (out, &at) in out.iter_mut().zip(from) {
        *out = memory[at as usize];
    }
}
