//! Looks widely for the modes of a block before warm-up, which only climbs the nearest hill.

use super::mirrors::{drop_images, exchanges};
use super::scatter::Scatter;
use crate::batch::Machine;
use crate::plan::Planned;
use crate::plan::steps::Step;
use mcmc::block::{Section, Shape};
use mcmc::temper::{Found, Mode, Quest, search};
use mcmc::{Failure, Generator, Target};
use std::ops::RangeInclusive;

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
/// In so few coordinates a target is rugged if it has many tops, or if Laplace's fit has a poor
/// efficiency, as on a curved ridge. In more, many an ordinary posterior is like that.
const BENT: RangeInclusive<usize> = 2..=4;
const POOR_FIT: f64 = 0.3;
const MANY_TOPS: usize = 5;
/// A lesser mode's poor fit counts only up to these operations an evaluation. The tail of a variance
/// often has one, and jumps serve it well enough that a dearer ladder would not pay.
const LOW_COST: f64 = 1000.0;
/// In more coordinates than this, climbs stop short on ridges, so a mode must lie beyond a valley.
const FEW_COORDINATES: usize = 12;
/// The depth of such a valley, in log density. A chain crosses a shallower one by itself.
const VALLEY: f64 = 4.0;
/// A mode within this of the heaviest, in log mass, has a share that shows in any summary.
pub const WEIGHTY: f64 = 4.0;
/// Enough for a few climbs.
const FEWEST_EVALUATIONS: f64 = 1000.0;
/// Candidates have at most this many coordinates in all.
const MOST_COORDINATES: usize = 1 << 15;

/// What a search has found of one block.
#[derive(Clone, Default)]
pub struct Landscape {
    /// The places in the block that were searched, and where the rest were held.
    pub places: Vec<usize>,
    pub base: Vec<f64>,
    pub found: Found,
    /// How far past a mode it is worth looking, in each coordinate of the block.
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

    /// The modes that a chain can jump between: none, if some of the block was held.
    pub fn modes(&self) -> &[Mode] {
        if self.places.len() == self.base.len() {
            &self.found.modes
        } else {
            &[]
        }
    }

    /// The block's position, given the coordinates that were searched.
    pub fn position(&self, x: &[f64]) -> Vec<f64> {
        with(&self.base, &self.places, x)
    }
}

fn with(base: &[f64], places: &[usize], values: &[f64]) -> Vec<f64> {
    let mut all = base.to_vec();
    places
        .iter()
        .zip(values)
        .for_each(|(&at, &value)| all[at] = value);
    all
}

fn part(places: &[usize], x: &[f64]) -> Vec<f64> {
    places.iter().map(|&at| x[at]).collect()
}

/// Where a search sets out.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub state: &'a [f64],
    /// The user's starting values, by slot.
    pub given: &'a [f64],
    /// Slots to leave as they are, in order.
    pub held: &'a [usize],
}

pub fn explore(
    model: &Planned,
    step: &Step,
    site: Site,
    rng: &mut Generator,
) -> Result<Landscape, Failure> {
    let (Site { state, given, held }, Some(whole)) = (site, step.shape()) else {
        return Ok(Landscape::unexplored(step));
    };
    let is_searched = |&at: &usize| held.binary_search(&step.slots[at]).is_err();
    let places: Vec<usize> = (0..step.slots.len()).filter(is_searched).collect();
    if places.is_empty() {
        return Ok(Landscape::unexplored(step));
    }
    let slots: Vec<usize> = places.iter().map(|&at| step.slots[at]).collect();
    let (base, start) = (part(&step.slots, state), part(&slots, state));
    let mut machine = Machine::new(&step.program);
    machine.load(state);
    let target = &mut Section::new(&mut machine, places.clone(), base.clone());
    let shape = Shape {
        dimension: slots.len(),
        standardised: whole.standardised.min(slots.len()),
        ..whole
    };
    let scatter = Scatter::new(model, &slots, state);
    let (reach, exchanges) = (scatter.reach(), exchanges(model, &slots));
    let scattered = |effort: &Effort, rng: &mut Generator| {
        scatter.points(
            effort.candidates.min(MOST_COORDINATES / shape.dimension),
            rng,
        )
    };
    let candidates = scattered(&FIRST_LOOK, rng);

    let is_open = |&at: &usize| given.get(slots[at]).is_none_or(|value| value.is_nan());
    let open: Vec<usize> = (0..slots.len()).filter(is_open).collect();
    let mut starts = Vec::new();
    if (1..slots.len()).contains(&open.len()) {
        // The given values are held while the rest are fitted around them, or they would be lost.
        let rest = &mut Section::new(target, open.clone(), start.clone());
        let shape = Shape {
            dimension: open.len(),
            standardised: 0,
            ..shape
        };
        let candidates: Vec<_> = candidates.iter().map(|x| part(&open, x)).collect();
        let (start_of_rest, reach) = ([part(&open, &start)], part(&open, &reach));
        let found = search(
            rng,
            rest,
            shape,
            &FIRST_LOOK.quest(shape, &start_of_rest, &candidates, &reach),
        )?;
        starts.extend(
            found
                .modes
                .iter()
                .map(|mode| with(&start, &open, &mode.centre)),
        );
    }
    starts.push(start);

    let mut look =
        |effort: &Effort, starts: &[Vec<f64>], candidates: &[Vec<f64>], rng: &mut Generator| {
            let quest = Quest {
                exchanges: &exchanges,
                ..effort.quest(shape, starts, candidates, &reach)
            };
            let mut found = search(rng, target, shape, &quest)?;
            found.modes.retain(|mode| !scatter.is_spike(mode));
            Ok::<_, Failure>(found)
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
        starts.splice(..0, found.modes.iter().map(|mode| mode.centre.clone()));
        found = look(&CLOSE_LOOK, &starts, &scattered(&CLOSE_LOOK, rng), rng)?;
    }
    let mirrored = drop_images(model, &slots, state, target, &mut found.modes);
    if is_large {
        found.modes = beyond_valleys(found.modes, target)?;
    }
    Ok(Landscape {
        is_rugged: held.is_empty() && is_rugged(&found, shape),
        reach: with(&vec![f64::INFINITY; base.len()], &places, &reach),
        places,
        base,
        found,
        mirrored,
    })
}

fn is_rugged(
    found: &Found,
    Shape {
        dimension, cost, ..
    }: Shape,
) -> bool {
    let judged = if cost <= LOW_COST { usize::MAX } else { 1 };
    let is_misfit = |mode: &Mode| {
        mode.log_mass > found.modes[0].log_mass - WEIGHTY
            && mode.efficiency > 0.0
            && mode.efficiency < POOR_FIT
    };
    found.is_crowded()
        || (BENT.contains(&dimension) && found.modes.iter().take(judged).any(is_misfit))
        || (dimension <= *BENT.end() && found.tops >= MANY_TOPS)
}

/// Drops each mode from which the straight way to a heavier one has no valley.
fn beyond_valleys(modes: Vec<Mode>, target: &mut impl Target) -> Result<Vec<Mode>, Failure> {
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
