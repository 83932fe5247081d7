//! Looks widely for the modes of a block before warm-up, which only climbs the nearest hill.

use super::mirrors::drop_images;
use super::scatter::Scatter;
use crate::algebra::stream;
use crate::batch::Machine;
use crate::plan::Planned;
use crate::plan::steps::Step;
use mcmc::block::{Section, Shape};
use mcmc::temper::{Found, Mode, Quest, search};
use mcmc::{Failure, Generator};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// How hard one round of the search looks.
struct Effort {
    candidates: usize,
    /// Climbs in a row that may find nothing.
    patience: usize,
    /// The most evaluations of the density, and the most operations, unless that leaves too few.
    evaluations: f64,
    operations: f64,
}

/// Most targets have one hill, and should pay a small share of a run for the proof.
const FIRST_LOOK: Effort = Effort {
    candidates: 96,
    patience: 10,
    evaluations: 2e4,
    operations: 3e7,
};
/// A target with two tops often has more, which may be narrow.
const CLOSE_LOOK: Effort = Effort {
    candidates: 2000,
    patience: 40,
    evaluations: 3e5,
    operations: 1e9,
};
/// Enough for a few climbs.
const FEWEST_EVALUATIONS: f64 = 1000.0;
/// Candidates have at most this many coordinates in all.
const MOST_COORDINATES: usize = 1 << 15;

/// What a search has found of one block.
#[derive(Clone, Default)]
pub struct Landscape {
    pub found: Found,
    /// How far past a mode it is worth looking, in each coordinate.
    pub reach: Vec<f64>,
    /// The variables in which some modes are mirror images of those kept.
    pub mirrored: Vec<usize>,
    /// There are more modes with weight than could be kept.
    pub is_crowded: bool,
}

type Outcome = Result<Vec<Option<Landscape>>, Failure>;

/// The landscapes of the blocks whose targets never change, for each set of starting values.
/// Chains share them, which buys a closer look. They do not depend on the seed.
#[derive(Default)]
pub struct Atlas(Mutex<Vec<(Vec<u64>, Arc<OnceLock<Outcome>>)>>);

impl Atlas {
    /// One for each step that was searched. `given` has a value or NaN for each latent.
    pub fn landscapes(&self, model: &Planned, given: &[f64]) -> Outcome {
        let key: Vec<u64> = given.iter().map(|value| value.to_bits()).collect();
        let entry = {
            let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let place = entries
                .iter()
                .position(|entry| entry.0 == key)
                .unwrap_or(entries.len());
            if place == entries.len() {
                entries.push((key, Arc::default()));
            }
            entries[place].1.clone()
        };
        let survey = || {
            let rng = &mut stream(0.0, 1.0);
            // Where starts are scarce this generator may find none, and each chain then looks for itself.
            let Ok(state) = super::find(model, given, rng) else {
                return Ok(Vec::new());
            };
            let of_step = |step: &Step| match step.shape_to_search() {
                Some(shape) if shape.fixed => {
                    explore(model, step, shape, (&state, given), &[], rng).map(Some)
                }
                _ => Ok(None),
            };
            model.plan.steps.iter().map(of_step).collect()
        };
        entry.get_or_init(survey).clone()
    }
}

/// Searches from `state`, from the points `known` and from all around.
pub fn explore(
    model: &Planned,
    step: &Step,
    shape: Shape,
    (state, given): (&[f64], &[f64]),
    known: &[Vec<f64>],
    rng: &mut Generator,
) -> Result<Landscape, Failure> {
    let (scatter, machine) = (
        Scatter::new(model, &step.slots, state),
        &mut Machine::new(&step.program),
    );
    machine.load(state);
    let (reach, start) = (
        scatter.reach(),
        step.slots
            .iter()
            .map(|&slot| state[slot])
            .collect::<Vec<_>>(),
    );
    let scattered = |effort: &Effort, rng: &mut Generator| {
        scatter.points(
            effort.candidates.min(MOST_COORDINATES / shape.dimension),
            rng,
        )
    };
    let candidates = scattered(&FIRST_LOOK, rng);
    let is_open = |&at: &usize| given.get(step.slots[at]).is_none_or(|value| value.is_nan());
    let open: Vec<usize> = (0..shape.dimension).filter(is_open).collect();
    let mut starts = Vec::new();
    if (1..shape.dimension).contains(&open.len()) {
        // The given values are held while the rest are fitted around them, or they would be lost.
        let part = |x: &Vec<f64>| -> Vec<f64> { open.iter().map(|&at| x[at]).collect() };
        let section = &mut Section::new(machine, open.clone(), start.clone());
        let shape = Shape {
            dimension: open.len(),
            standardised: 0,
            ..shape
        };
        let candidates: Vec<_> = candidates.iter().map(part).collect();
        let quest = FIRST_LOOK.quest(shape, &[], &candidates, &[]);
        let found = search(
            rng,
            section,
            shape,
            &Quest {
                starts: &[part(&start)],
                reach: &part(&reach),
                ..quest
            },
        )?;
        starts.extend(found.modes.iter().map(|mode| {
            let mut x = start.clone();
            open.iter()
                .zip(&mode.centre)
                .for_each(|(&at, &value)| x[at] = value);
            x
        }));
    }
    starts.push(start);
    starts.extend_from_slice(known);
    let mut found = search(
        rng,
        machine,
        shape,
        &FIRST_LOOK.quest(shape, &starts, &candidates, &reach),
    )?;
    if found.tops > 1 || found.modes.is_empty() {
        starts.splice(
            ..0,
            found.modes.iter().map(|mode: &Mode| mode.centre.clone()),
        );
        let candidates = scattered(&CLOSE_LOOK, rng);
        found = search(
            rng,
            machine,
            shape,
            &CLOSE_LOOK.quest(shape, &starts, &candidates, &reach),
        )?;
    }
    let mirrored = drop_images(model, &step.slots, state, machine, &mut found.modes);
    if std::env::var("TRACE").is_ok() {
        eprintln!(
            "d {} cost {} tops {} modes {:?} evals {} complete {} mirrored {:?}",
            shape.dimension,
            shape.cost,
            found.tops,
            found
                .modes
                .iter()
                .map(|m| (
                    m.log_mass as f32,
                    m.efficiency as f32,
                    m.centre
                        .iter()
                        .take(4)
                        .map(|&x| x as f32)
                        .collect::<Vec<_>>()
                ))
                .collect::<Vec<_>>(),
            found.spent / shape.cost,
            found.is_complete,
            mirrored
        );
    }
    Ok(Landscape {
        is_crowded: found.modes.len() >= 24,
        found,
        reach,
        mirrored,
    })
}

impl Effort {
    fn quest<'a>(
        &self,
        shape: Shape,
        starts: &'a [Vec<f64>],
        candidates: &'a [Vec<f64>],
        reach: &'a [f64],
    ) -> Quest<'a> {
        let evaluations =
            (self.operations / shape.cost).clamp(FEWEST_EVALUATIONS, self.evaluations);
        Quest {
            starts,
            candidates,
            reach,
            patience: self.patience,
            budget: evaluations * shape.cost,
        }
    }
}
