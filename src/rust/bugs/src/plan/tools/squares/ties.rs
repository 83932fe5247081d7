//! Lines that multiply each other, as the cells of a multivariate normal do.

use super::condensed::Condensed;
use super::record::{Entry, UNIT};
use super::system::{line, weigh};
use super::tape::{Number, Tape};
use super::triangle::{Line, Row, subtract};
use std::collections::BTreeMap;

/// Weights further apart than this make the order of their variables matter.
const GRADED: f64 = 1e12;
/// Each pass over the ties sorts one more level of weight.
const PASSES: usize = 3;

/// The products of tied lines as squares, by factorising the matrix of their weights, heaviest first.
pub fn as_squares(tape: &mut Tape, inputs: &[Number], condensed: &Condensed) -> Vec<Row> {
    let count = condensed.tied.len();
    let mut diagonal = vec![Number::ZERO; count];
    let mut others = vec![BTreeMap::<usize, Number>::new(); count];
    for &(weight, [a, b]) in &condensed.ties {
        let weight = weigh(tape, inputs, weight);
        if a == b {
            diagonal[a] = tape.add(diagonal[a], 1.0, weight);
            continue;
        }
        for (own, other) in [(a, b), (b, a)] {
            let entry = others[own].entry(other).or_insert(Number::ZERO);
            *entry = tape.add(*entry, 0.5, weight);
        }
    }
    let lines: Vec<Line> = (condensed.tied.iter().map(|own| line(tape, inputs, own))).collect();
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by(|&a, &b| diagonal[b].value.total_cmp(&diagonal[a].value));
    let row = |pivot: usize| {
        let (weight, mut line) = (diagonal[pivot], lines[pivot].clone());
        let mut ties = std::mem::take(&mut others[pivot]);
        for other in ties.keys() {
            others[*other].remove(&pivot);
        }
        ties.retain(|_, tie| tie.value != 0.0);
        for (&other, &tie) in &ties {
            let share = tape.over(tie, weight);
            let negated = tape.add(Number::ZERO, -1.0, share);
            line = subtract(tape, &line, negated, &lines[other]);
            for (&third, &by) in &ties {
                let entry = if third == other {
                    &mut diagonal[other]
                } else {
                    others[other].entry(third).or_insert(Number::ZERO)
                };
                *entry = tape.add_product(*entry, -1.0, share, by);
            }
        }
        Row { weight, line }
    };
    order.into_iter().map(row).collect()
}

/// A new turn for each place, under which a heavy line's variables go before those of a light one tied
/// to it. The other way, the light one's rows would take on huge coefficients and lose their own.
///
/// Only variables in about as many lines change turns, so the triangle stays sparse.
pub fn turns(inputs: &[Number], condensed: &Condensed, places: &[u32]) -> Vec<u32> {
    let mut turns: Vec<u32> = (0..places.len() as u32).collect();
    let mut weights = vec![0.0; condensed.tied.len()];
    for &((input, by), [a, _]) in condensed.ties.iter().filter(|tie| tie.1[0] == tie.1[1]) {
        weights[a] += by
            * if input == UNIT {
                1.0
            } else {
                inputs[input as usize].value
            };
    }
    let pairs = condensed
        .ties
        .iter()
        .flat_map(|&(_, [a, b])| [[a, b], [b, a]]);
    let graded: Vec<_> = pairs
        .filter(|&[a, b]| weights[a] > GRADED * weights[b])
        .collect();
    if graded.is_empty() {
        return turns;
    }
    let (mut numbers, mut uses) = (vec![0; places.len()], vec![0; places.len()]);
    for (number, &place) in places.iter().enumerate() {
        numbers[place as usize] = number;
    }
    let variables = |entries: &Vec<Entry>| {
        let mut own: Vec<usize> = entries
            .iter()
            .map(|entry| entry.variable as usize)
            .collect();
        own.retain(|&place| place + 1 < places.len());
        own.dedup();
        own.sort_by_key(|&place| numbers[place]);
        own
    };
    let lines: Vec<Vec<usize>> = condensed.tied.iter().map(variables).collect();
    lines.iter().flatten().for_each(|&place| uses[place] += 1);
    for &[heavy, light] in graded.iter().cycle().take(PASSES * graded.len()) {
        // A line's own cell is the latest of its variables.
        for (&a, &b) in lines[heavy].iter().rev().zip(lines[light].iter().rev()) {
            if turns[a] > turns[b] && uses[a] <= 2 * uses[b] {
                turns.swap(a, b);
            }
        }
    }
    turns
}
