//! Climbs from one start after another, and keeps the distinct tops.

use super::ascent::ascend;
use super::ground::Ground;
use super::shelves::{Shelf, follow_arms, is_missed_by};
use super::{Quest, measure, starts};
use crate::temper::settings::SETTINGS;
use crate::temper::{Mode, Point};
use crate::{Failure, Generator, Target};
use rand::RngExt;

/// Where a climb ended, with Laplace's fit.
pub struct Top {
    pub mode: Mode,
    pub height: f64,
    is_scanned: bool,
}

/// What a climb found.
#[derive(Clone, Copy)]
enum News {
    Nothing,
    /// A new top of no weight, which is still a sign that more are to be found.
    Light,
    Weighty,
}

#[derive(Default)]
pub struct Survey {
    /// The heaviest comes first.
    pub tops: Vec<Top>,
    /// Places that scans found, to be climbed from. The highest comes last.
    bumps: Vec<Point>,
    /// Reflections of the weighty tops, to be climbed from.
    reflections: Vec<Vec<f64>>,
    shelves: Vec<Shelf>,
}

impl Survey {
    /// Tells whether it ended for want of anything new.
    pub fn explore(
        &mut self,
        rng: &mut Generator,
        ground: &mut Ground,
        quest: &Quest,
        candidates: Vec<Vec<f64>>,
    ) -> Result<bool, Failure> {
        let (settings, mut candidates) = (&SETTINGS.search, candidates.into_iter());
        let limit = settings.climb_share * quest.budget;
        let best = quest.starts.is_empty().then(|| candidates.next()).flatten();
        for start in quest.starts.iter().cloned().chain(best) {
            if ground.spent > limit {
                return Ok(false);
            }
            self.climb(ground, start)?;
        }
        let mut fruitless = 0;
        for turn in 0..settings.most_patiences * quest.patience {
            let is_scanned = self.tops[..self.weighty()].iter().all(|top| top.is_scanned);
            if fruitless >= quest.patience
                && is_scanned
                && self.bumps.is_empty()
                && self.reflections.is_empty()
                && self.shelves.is_empty()
            {
                return Ok(true);
            }
            // Candidates get every other turn, while they last.
            let candidate = (turn % 2 == 0 || self.tops.is_empty()).then(|| candidates.next());
            let step = |ground: &mut Ground| {
                if let Some(shelf) = self.shelves.pop() {
                    return self.settle_on(ground, shelf);
                }
                let start = match candidate.flatten() {
                    None => self.look_around(rng, ground, quest)?,
                    some => some,
                };
                start.map_or(Ok(News::Nothing), |start| self.climb(ground, start))
            };
            match ground.attempt(limit - ground.spent, step)? {
                Some(News::Weighty) => fruitless = 0,
                Some(News::Light) => {}
                Some(News::Nothing) => fruitless += 1,
                None => return Ok(false),
            }
        }
        Ok(quest.patience == 0)
    }

    /// How many of the tops may have weight.
    fn weighty(&self) -> usize {
        let least = |best: &Top| best.mode.log_mass - SETTINGS.weighing.negligible;
        (self.tops).partition_point(|top| top.mode.log_mass >= least(&self.tops[0]))
    }

    /// The next bump that scans from the weighty tops have found, or else a scout or a hybrid.
    fn look_around(
        &mut self,
        rng: &mut Generator,
        ground: &mut Ground,
        quest: &Quest,
    ) -> Result<Option<Vec<f64>>, Failure> {
        let weighty = self.weighty();
        if let Some(top) = self.tops[..weighty].iter_mut().find(|top| !top.is_scanned) {
            top.is_scanned = true;
            let (mode, bumps, shelves) = (&top.mode, &mut self.bumps, &mut self.shelves);
            let allowance = SETTINGS.search.screen_share * quest.budget;
            ground.attempt(allowance, |g| {
                starts::scan(rng, g, quest, mode, (bumps, shelves))
            })?;
            self.reflections.extend(
                ground
                    .attempt(allowance, |g| starts::reflections(rng, g, quest, mode))?
                    .unwrap_or_default(),
            );
            if (2..=SETTINGS.search.most_for_arms).contains(&mode.centre.len()) {
                ground.attempt(allowance, |g| {
                    follow_arms(g, (mode, top.height), quest.reach, shelves)
                })?;
            }
            bumps.sort_by(|a, b| a.log_target.total_cmp(&b.log_target));
            bumps.drain(..bumps.len().saturating_sub(SETTINGS.search.most_bumps));
        }
        if let Some(x) = self.reflections.pop().or_else(|| Some(self.bumps.pop()?.x)) {
            return Ok(Some(x));
        }
        let Some(home) = self.tops.get(rng.random_range(0..weighty.max(1))) else {
            return Ok(None);
        };
        match quest.candidates.is_empty() || rng.random_ratio(1, 3) {
            true => starts::scout(rng, ground, &home.mode, quest.reach),
            false => Ok(Some(starts::hybrid(rng, &home.mode, quest.candidates))),
        }
    }

    fn climb(&mut self, ground: &mut Ground, x: Vec<f64>) -> Result<News, Failure> {
        let log_target = ground.log_density(&x)?;
        if !log_target.is_finite() {
            return Ok(News::Nothing);
        }
        let mut top = Point { x, log_target };
        let mut units = match self.tops.first() {
            Some(known) => known.mode.widths.clone(),
            None => vec![1.0; top.x.len()],
        };
        let mut same_hill = None;
        // The units may suit another top and not this one, so a new top is climbed in its own.
        for leg in 0..3 {
            if leg > 0 {
                units = measure::widths(ground, &top, &units)?;
            }
            ascend(ground, &mut top, &units)?;
            // A narrow top may stand on the very middle of a wide one.
            let is_reached = |old: &Top| {
                old.mode.squared_distance(&top.x) < SETTINGS.search.arrival
                    && top.log_target < old.height + 1.0
            };
            if self.tops.iter().any(is_reached) {
                return Ok(News::Nothing);
            }
            same_hill = self.hill_of(ground, &top)?;
            if same_hill.is_some_and(|k| self.tops[k].height >= top.log_target) {
                return Ok(News::Nothing);
            }
        }
        let mode = measure::measure(ground, &top, &units)?;
        if !mode.is_sound() {
            return Ok(News::Nothing);
        }
        let lower = same_hill.map(|k| self.tops.remove(k));
        let is_scanned = lower
            .as_ref()
            .is_some_and(|old| old.is_scanned && old.mode.covers(&top.x));
        let news = self.admit(mode, top.log_target, is_scanned);
        Ok(lower.map_or(news, |_| News::Nothing))
    }

    /// Climbs in the other coordinates alone, since the shelf's own may lead back to the top.
    fn settle_on(
        &mut self,
        ground: &mut Ground,
        Shelf {
            mut point,
            axis,
            least_height,
        }: Shelf,
    ) -> Result<News, Failure> {
        let mut units = self.tops[0].mode.widths.clone();
        for leg in 0..2 {
            if leg > 0 {
                units = measure::widths(ground, &point, &units)?;
            }
            let mut held = units.clone();
            held[axis] = 0.0;
            ascend(ground, &mut point, &held)?;
        }
        if point.log_target < least_height
            || !self.tops.iter().all(|top| is_missed_by(&top.mode, &point))
        {
            return Ok(News::Nothing);
        }
        let mode = measure::measure(ground, &point, &units)?;
        Ok(if mode.is_sound() {
            self.admit(mode, point.log_target, false)
        } else {
            News::Nothing
        })
    }

    /// The nearest top, if the log density is concave all the way there. Climbs that stop short on
    /// one long ridge so count as one.
    fn hill_of(&self, ground: &mut Ground, end: &Point) -> Result<Option<usize>, Failure> {
        let distances = self
            .tops
            .iter()
            .map(|top| top.mode.squared_distance(&end.x));
        let Some((nearest, _)) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)) else {
            return Ok(None);
        };
        let Top { mode, height, .. } = &self.tops[nearest];
        for share in SETTINGS.search.chord {
            let between = |from: f64, to: f64| from + share * (to - from);
            let x: Vec<f64> =
                (end.x.iter().zip(&mode.centre).map(|(&a, &b)| between(a, b))).collect();
            if ground.log_density(&x)? < between(end.log_target, *height) - SETTINGS.search.sag {
                return Ok(None);
            }
        }
        Ok(Some(nearest))
    }

    fn admit(&mut self, mode: Mode, height: f64, is_scanned: bool) -> News {
        // Many coordinates may differ a little between two climbs, but one alone makes a new mode.
        let is_near = |a: &Mode, b: &Mode| a.standardise(&b.centre).iter().all(|z| z.abs() < 1.0);
        let is_same = |old: &Top| is_near(&old.mode, &mode) && is_near(&mode, &old.mode);
        if self.tops.iter().any(is_same) {
            return News::Nothing;
        }
        let place = (self.tops).partition_point(|old| old.mode.log_mass >= mode.log_mass);
        let top = Top {
            mode,
            height,
            is_scanned,
        };
        self.tops.insert(place, top);
        self.tops.truncate(SETTINGS.search.most_tops);
        match place < self.weighty() {
            true => News::Weighty,
            false => News::Light,
        }
    }
}
