//! Looks for a target's modes within a budget, and weighs them by mass.
//!
//! It climbs from many places, as multi-path Pathfinder does: Zhang, Carpenter, Gelman and Vehtari
//! (2022), "Pathfinder: parallel quasi-Newton variational inference".

mod ascent;
mod ground;
mod measure;
mod shelves;
mod starts;
mod survey;
mod weigh;

use super::settings::SETTINGS;
use super::{Crossing, Mode};
use crate::block::Shape;
use crate::kernels::draw_from_log_weights;
use crate::{Differentiable, Failure, Generator};
use ground::Ground;
use survey::Survey;

/// Where to look, and how hard.
pub struct Quest<'a> {
    /// Points that are all climbed, and first.
    pub starts: &'a [Vec<f64>],
    /// Points to screen, such as draws from the prior. A few hundred suit.
    pub candidates: &'a [Vec<f64>],
    /// How far past the known modes to look in each coordinate. Infinity will do, unless the
    /// coordinate is a logarithm.
    pub reach: &'a [f64],
    /// Sets of pairs of coordinates that might trade places together, as two labels of a mixture do.
    pub exchanges: &'a [Vec<[usize; 2]>],
    /// The search ends after so many climbs that find nothing new, since the last that found a
    /// top with weight. With zero it climbs from the starts alone, or without any from the best
    /// candidate.
    pub patience: usize,
    /// The most operations that evaluations may take, in the units of [`Shape::cost`].
    pub budget: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    /// Those with any weight, heaviest first. There is none if no climb could be finished.
    pub modes: Vec<Mode>,
    /// How many tops the climbs reached. A lone one has Laplace's mass.
    pub tops: usize,
    /// Operations.
    pub spent: f64,
    /// The search found a mode and ran out of patience, and not of budget or of room for more.
    pub is_complete: bool,
}

impl Found {
    /// Whether there may be more modes with weight than were kept.
    pub fn is_crowded(&self) -> bool {
        self.modes.len() >= SETTINGS.weighing.most_modes
    }

    /// A point with positive density, from a mode chosen by its mass. Chains so start apart.
    pub fn start(
        &self,
        rng: &mut Generator,
        target: &mut dyn Differentiable,
    ) -> Result<Option<Vec<f64>>, Failure> {
        let mut masses: Vec<f64> = self.modes.iter().map(|mode| mode.log_mass).collect();
        let Some(mode) = draw_from_log_weights(rng, &mut masses).map(|k| &self.modes[k]) else {
            return Ok(None);
        };
        let tries = (0..SETTINGS.reference.tries).map(|_| mode.draw(rng));
        for x in tries.chain([mode.centre.clone()]) {
            // A draw from a poor fit may be on a cliff, far below where the mass is.
            let weight = target.log_density(&x)? - mode.log_density(&x) - mode.log_mass;
            if weight > -SETTINGS.weighing.hopeless || x == mode.centre && weight.is_finite() {
                return Ok(Some(x));
            }
        }
        Ok(None)
    }
}

pub fn search(
    rng: &mut Generator,
    target: &mut dyn Differentiable,
    shape: Shape,
    quest: &Quest,
) -> Result<Found, Failure> {
    if shape.dimension == 0 {
        return Ok(Found::default());
    }
    // Nothing else changes while the search runs.
    let shape = Shape {
        fixed: true,
        surrogate: false,
        ..shape
    };
    let ground = &mut Ground::new(target, shape, quest.budget);
    let mut survey = Survey::default();
    let (candidates, is_screened) = starts::screen(ground, quest)?;
    let explore = |ground: &mut Ground| survey.explore(rng, ground, quest, candidates);
    let is_explored = ground.attempt(f64::INFINITY, explore)? == Some(true);
    let tops = survey.tops.len();
    let (modes, is_weighed) = match tops {
        1 if Crossing::is_cheap(&shape) => (
            weigh::weigh_alone(rng, ground, survey.tops.remove(0).mode)?,
            true,
        ),
        0 | 1 => (survey.tops.into_iter().map(|top| top.mode).collect(), true),
        _ => weigh::weigh(rng, ground, survey.tops)?,
    };
    let has_room = (1..SETTINGS.weighing.most_modes).contains(&modes.len());
    Ok(Found {
        modes,
        tops,
        spent: ground.spent,
        is_complete: is_screened && is_explored && is_weighed && has_room,
    })
}
