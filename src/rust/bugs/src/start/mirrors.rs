//! Recognises modes that are mirror images: the same but for the order or the signs of an array's cells.
//!
//! A chain that crossed between them would only blur a mixture's labels, or a factor's sign.

use crate::algebra::{Evaluator, Id, Users};
use crate::plan::{Fate, Planned, Standing};
use mcmc::Differentiable;
use mcmc::block::maximise;
use mcmc::temper::Mode;
use std::collections::{BTreeMap, BTreeSet};

/// Exact images are of one height, to within what a climb resolves.
const SAME_HEIGHT: f64 = 2e-3;
/// Once order and signs are set aside, at most this share of the distance between images remains.
const SAME_PLACE: f64 = 0.1;
const CLIMBING_STEPS: usize = 300;

/// The most labels whose every pair is exchanged.
const MOST_LABELS: usize = 5;

/// For each pair of labels, the places in a block that would trade values: those cells of every short
/// array of one length.
pub fn exchanges(Planned { network, .. }: &Planned, slots: &[usize]) -> Vec<Vec<[usize; 2]>> {
    let mut arrays: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (at, &slot) in slots.iter().enumerate() {
        arrays
            .entry(network.factor_of(slot).variable)
            .or_default()
            .push(at);
    }
    let mut all: BTreeMap<[usize; 3], Vec<[usize; 2]>> = BTreeMap::new();
    for mut places in arrays
        .into_values()
        .filter(|places| places.len() <= MOST_LABELS)
    {
        places.sort_by_key(|&at| network.latents[slots[at]].cell);
        for (i, j) in (0..places.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            all.entry([places.len(), i, j])
                .or_default()
                .push([places[i], places[j]]);
        }
    }
    all.into_values().collect()
}

/// A mode's top, in the model's values.
struct Top {
    height: f64,
    /// For each variable of the block, the values of its cells.
    arrays: Vec<Vec<f64>>,
}

/// Keeps one of each set of images, the nearest to `state`, and gives the variables in which they differ.
pub fn drop_images(
    model: &Planned,
    slots: &[usize],
    state: &[f64],
    target: &mut impl Differentiable,
    modes: &mut Vec<Mode>,
) -> Vec<usize> {
    let Planned {
        graph,
        network,
        plan,
    } = model;
    let mut variables: Vec<u32> = slots
        .iter()
        .map(|&slot| network.factor_of(slot).variable)
        .collect();
    variables.sort_unstable();
    variables.dedup();
    // Integrated and simulated cells are random, but the last of a simplex is needed.
    let mut cells = vec![Vec::new(); variables.len()];
    for (slot, latent) in network.latents.iter().enumerate() {
        let fate = plan.unknowns[slot].fate;
        if let Ok(at) = variables.binary_search(&network.factor_of(slot).variable)
            && (fate == Fate::Remainder
                || matches!(fate.standing(), Standing::Free | Standing::Updated))
        {
            cells[at].push((slot, latent.node));
        }
    }
    if modes.len() < 2 || cells.iter().all(|own| own.len() < 2) {
        return Vec::new();
    }
    let arrays_at = |x: &[f64]| -> Vec<Vec<f64>> {
        let (mut state, mut evaluator) = (state.to_vec(), Evaluator::default());
        slots.iter().zip(x).for_each(|(&slot, &x)| state[slot] = x);
        let mut value = |&(_, node): &(usize, Id)| {
            evaluator.value_given(graph, &plan.definitions, &state, node.into())
        };
        cells
            .iter()
            .map(|own| own.iter().map(&mut value).collect())
            .collect()
    };
    let start: Vec<f64> = slots.iter().map(|&slot| state[slot]).collect();
    let home = arrays_at(&start).concat();
    let climb = |mode: Mode| {
        let mut x = mode.centre.clone();
        let height = maximise(&mut x, target, CLIMBING_STEPS, 1e-8).unwrap_or(f64::NAN);
        (
            Top {
                height,
                arrays: arrays_at(&x),
            },
            mode,
        )
    };
    let nodes = slots.iter().map(|&slot| plan.unknowns[slot].node);
    let mut users = Users::new(graph, &plan.log_density, nodes);
    // Cells that merely have equal data can trade places too, but labels meet in the same terms.
    let mut meet = |array: usize, moved: &[usize]| {
        let slots = moved
            .iter()
            .map(|&at| cells[array][at].0)
            .filter(|slot| slots.contains(slot));
        let terms: Vec<Vec<u32>> = slots
            .take(2)
            .map(|slot| users.terms_of(plan.unknowns[slot].node))
            .collect();
        let [first, second] = &terms[..] else {
            return false;
        };
        let first = BTreeSet::from_iter(first);
        second.iter().any(|term| first.contains(term))
    };
    let (mut kept, mut mirrored) = (Vec::<(Top, Mode)>::new(), Vec::new());
    for (top, mode) in modes.drain(..).map(climb) {
        let image = kept
            .iter_mut()
            .find_map(|old| Some((top.image_of(&old.0, &mut meet)?, old)));
        let Some((places, old)) = image else {
            kept.push((top, mode));
            continue;
        };
        mirrored.extend(places.into_iter().map(|at| variables[at] as usize));
        if distance(&top.arrays.concat(), &home) < distance(&old.0.arrays.concat(), &home) {
            *old = (top, mode);
        }
    }
    modes.extend(kept.into_iter().map(|own| own.1));
    mirrored.sort_unstable();
    mirrored.dedup();
    mirrored
}

impl Top {
    /// If it is an image of `other`, the places of the arrays that the mirror changes.
    /// `meet` tells whether some cells of an array share a term.
    fn image_of(
        &self,
        other: &Self,
        meet: &mut impl FnMut(usize, &[usize]) -> bool,
    ) -> Option<Vec<usize>> {
        let sizes = |values: &[f64]| {
            let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
            sizes.sort_by(f64::total_cmp);
            sizes
        };
        let gap = (self.height - other.height).abs();
        if gap.is_nan() || gap >= SAME_HEIGHT {
            return None;
        }
        let reflection = |at: usize| {
            let (a, b) = (&self.arrays[at], &other.arrays[at]);
            let gap = distance(a, b);
            let moved: Vec<usize> = (0..a.len())
                .filter(|&cell| (a[cell] - b[cell]).abs() > 0.01 * gap)
                .collect();
            (moved.len() > 1 && distance(&sizes(a), &sizes(b)) < SAME_PLACE * gap)
                .then_some((at, moved))
        };
        let reflections: Vec<_> = (0..self.arrays.len()).filter_map(reflection).collect();
        let has_labels = reflections.iter().any(|(at, moved)| meet(*at, moved));
        has_labels.then(|| reflections.into_iter().map(|own| own.0).collect())
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| (a - b).powi(2))
        .sum::<f64>()
        .sqrt()
}
