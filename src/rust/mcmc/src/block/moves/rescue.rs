//! Extra local moves where the independence proposal falls short of the target.
//!
//! In a region that the transport misses, every proposal is refused and the chain stands still. So
//! the chance of a local move grows with the state's importance weight. That is exact if the move is
//! reversible, and is kept with the ratio of the chances at its two ends.

use super::independence::log_weight;
use super::{Descriptor, Move, Outcome, Setup, Turn, Walker};
use crate::Failure;
use crate::block::settings::SETTINGS;
use crate::block::stored::stored;
use distributions::draw::uniform;

pub(super) const MOVE: Descriptor = Descriptor {
    name: "rescue",
    turn: Turn::After(Move::Independence),
    applies: |shape, tuning| Move::Independence.applies(shape, tuning),
    price: |shape, tuning| tuning.local().price(shape, tuning),
    make,
};

/// The moments of the log weights of accepted proposals, which a stuck chain does not inflate.
#[derive(Clone, Default)]
pub struct UsualWeights {
    count: f64,
    mean: f64,
    squares: f64,
}
stored!(UsualWeights {
    count,
    mean,
    squares
});

impl UsualWeights {
    pub fn add(&mut self, log_weight: f64) {
        let deviation = log_weight - self.mean;
        self.count += 1.0;
        self.mean += deviation / self.count;
        self.squares += deviation * (log_weight - self.mean);
    }

    #[inline]
    fn chance(&self, log_weight: f64) -> f64 {
        let rescue = &SETTINGS.rescue;
        let onset = self.mean + rescue.margin + rescue.spreads * (self.squares / self.count).sqrt();
        let log_chance = rescue.steepness * (log_weight - onset);
        if log_chance > rescue.least_log_chance {
            log_chance.min(0.0).exp()
        } else {
            0.0
        }
    }
}

/// Nothing is done with no usual weights known, nor in warm-up, whose local moves are not reversible.
#[inline(always)]
fn make(walker: &mut Walker, setup: &Setup) -> Result<Outcome, Failure> {
    if !setup.stage.is_tuned {
        return Ok(Outcome::NONE);
    }
    let (transport, tuning) = (setup.transport()?, setup.tuning);
    let usual = &tuning.usual_weights;
    let chance = usual.chance(log_weight(walker, transport, tuning.defence)?);
    if chance == 0.0 || uniform(walker.rng) >= chance {
        return Ok(Outcome::NONE);
    }
    move_locally(walker, setup, chance)
}

/// Kept out of line, so that the many sweeps that need no rescue pay only for the test.
#[cold]
fn move_locally(walker: &mut Walker, setup: &Setup, chance: f64) -> Result<Outcome, Failure> {
    let (transport, tuning) = (setup.transport()?, setup.tuning);
    let usual = &tuning.usual_weights;
    let density = walker.density()?;
    walker.position[..].clone_into(&mut walker.scratch.spare_point);
    let local = tuning.local().make(walker, setup)?;
    let chance_back = usual.chance(log_weight(walker, transport, tuning.defence)?);
    let is_undone = uniform(walker.rng) * chance >= chance_back;
    if is_undone {
        walker.position.copy_from_slice(&walker.scratch.spare_point);
        walker.arrive(density);
    }
    Ok(Outcome {
        acceptance: (chance_back / chance).min(1.0),
        accepted: local.accepted && !is_undone,
        ..local
    })
}
