//! Looks widely for the modes of a block before warm-up, which only climbs the nearest hill.

use super::mirrors::{drop_images, exchanges};
use super::scatter::Scatter;
use crate::algebra::stream;
use crate::batch::Machine;
use crate::plan::steps::Step;
use crate::plan::{Fate, Planned};
use mcmc::block::{Section, Shape};
use mcmc::temper::{Found, Mode, Quest, search};
use mcmc::{Failure, Generator, Target};
use std::ops::RangeInclusive;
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
/// A target often has more tops, which may be narrow, if it has two, or kinks, or one that the priors
/// all but rule out.
const CLOSE_LOOK: Effort = Effort {
    candidates: 2000,
    patience: 40,
    evaluations: 3e5,
    operations: 1e9,
};
/// The same, among funnels.
const BRIEF_LOOK: Effort = Effort {
    candidates: 500,
    evaluations: 2e4,
    ..CLOSE_LOOK
};
/// In so few coordinates a target is rugged if it has many tops, or if Laplace's fit has a poor
/// efficiency, as on a curved ridge. In more, many an ordinary posterior is like that.
const BENT: RangeInclusive<usize> = 2..=4;
const POOR_FIT: f64 = 0.35;
const MANY_TOPS: usize = 5;
/// In more coordinates than this, climbs stop short on ridges, so a mode must lie beyond a valley.
const FEW_COORDINATES: usize = 12;
/// The depth of such a valley, in log density. A chain crosses a shallower one by itself.
const VALLEY: f64 = 4.0;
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
    /// Jumps and a kernel may well miss a part of it.
    pub is_rugged: bool,
}

impl Landscape {
    pub fn unexplored(step: &Step) -> Self {
        Self {
            reach: vec![f64::INFINITY; step.slots.len()],
            ..Self::default()
        }
    }
}

/// Where a search sets out.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub state: &'a [f64],
    /// The user's starting values, by slot.
    pub given: &'a [f64],
    /// Its effects are still centred, and each funnel has tops without end that will soon be gone.
    pub is_provisional: bool,
}

pub fn is_recentred(model: &Planned, step: &Step) -> bool {
    step.slots
        .iter()
        .any(|&slot| model.plan.unknowns[slot].fate == Fate::Recentred)
}

type Outcome = Result<Vec<Option<Landscape>>, Failure>;

/// The landscapes of the blocks whose targets never change, for each set of starting values.
/// Chains share them, which buys a closer look. They do not depend on the seed.
#[derive(Default)]
pub struct Atlas(Mutex<Vec<(Vec<u64>, Arc<OnceLock<Outcome>>)>>);

impl Atlas {
    /// One for each step that was searched. `given` has a value or NaN for each latent.
    pub fn landscapes(&self, model: &Planned, given: &[f64]) -> Outcome {
        let fixed_shape = |step: &Step| step.shape_to_search().filter(|shape| shape.fixed);
        if !model
            .plan
            .steps
            .iter()
            .any(|step| fixed_shape(step).is_some())
        {
            return Ok(Vec::new());
        }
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
            let of_step = |step: &Step| {
                let site = Site {
                    state: &state,
                    given,
                    is_provisional: is_recentred(model, step),
                };
                fixed_shape(step)
                    .map(|shape| explore(model, step, shape, site, &[], rng))
                    .transpose()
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
    Site {
        state,
        given,
        is_provisional,
    }: Site,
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
    let exchanges = exchanges(model, &step.slots);
    let mut look =
        |effort: &Effort, starts: &[Vec<f64>], candidates: &[Vec<f64>], rng: &mut Generator| {
            let quest = Quest {
                exchanges: &exchanges,
                ..effort.quest(shape, starts, candidates, &reach)
            };
            search(rng, machine, shape, &quest)
        };
    let mut found = look(&FIRST_LOOK, &starts, &candidates, rng)?;
    let is_large = shape.dimension > FEW_COORDINATES;
    let is_strange = |mode: &Mode| scatter.is_beyond_priors(&mode.centre, &candidates);
    let tops = if is_large {
        found.modes.len()
    } else {
        found.tops
    };
    if tops != 1 || found.modes.iter().all(is_strange) || step.is_kinked() {
        let effort = if is_provisional {
            &BRIEF_LOOK
        } else {
            &CLOSE_LOOK
        };
        starts.splice(..0, found.modes.iter().map(|mode| mode.centre.clone()));
        found = look(effort, &starts, &scattered(effort, rng), rng)?;
    }
    let mirrored = drop_images(model, &step.slots, state, machine, &mut found.modes);
    if is_large {
        found.modes = beyond_valleys(found.modes, machine)?;
    }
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
    let is_misfit = |mode: &Mode| mode.efficiency > 0.0 && mode.efficiency < POOR_FIT;
    let is_bent = BENT.contains(&shape.dimension) && found.modes.first().is_some_and(is_misfit);
    let has_many_tops = shape.dimension <= *BENT.end() && found.tops >= MANY_TOPS;
    let is_rugged = found.is_crowded() || (!is_provisional && (is_bent || has_many_tops));
    Ok(Landscape {
        found,
        reach,
        mirrored,
        is_rugged,
    })
}

/// Drops each mode from which the straight way to a heavier one has no valley.
fn beyond_valleys(modes: Vec<Mode>, target: &mut Machine) -> Result<Vec<Mode>, Failure> {
    const POINTS: u32 = 16;
    let mut kept: Vec<Mode> = Vec::new();
    'modes: for mode in modes {
        for old in &kept {
            let height = |point: u32| {
                let between =
                    |(a, b): (&f64, &f64)| a + (b - a) * f64::from(point) / f64::from(POINTS);
                target.log_density(
                    &mode
                        .centre
                        .iter()
                        .zip(&old.centre)
                        .map(between)
                        .collect::<Vec<_>>(),
                )
            };
            let heights = (0..=POINTS).map(height).collect::<Result<Vec<f64>, _>>()?;
            let floor = heights[0].min(heights[POINTS as usize]) - VALLEY;
            if heights.iter().all(|&height| height > floor) {
                continue 'modes;
            }
        }
        kept.push(mode);
    }
    Ok(kept)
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
            exchanges: &[],
            starts,
            candidates,
            reach,
            patience: self.patience,
            budget: evaluations * shape.cost,
        }
    }
}
