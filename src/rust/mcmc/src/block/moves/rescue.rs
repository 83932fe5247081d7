//! Extra local moves where the independence proposal falls short of the target.
//!
//! In a region that the transport misses, every proposal is refused and the chain stands still. So
//! the chance of a local move grows with the state's importance weight. That is exact if the move is
//! reversible, and is kept with the ratio of the chances at its two ends.

use super::Walker;
use super::independence::{Defence, log_weight};
use crate::Failure;
use crate::block::frame::Transport;
use crate::block::stored::stored;
use distributions::draw::uniform;

/// How far above the usual log weight the chance reaches one: outright, and in standard deviations.
const MARGIN: f64 = 2.25;
const SPREADS: f64 = 1.5;
const STEEPNESS: f64 = 2.0;
const LEAST_LOG_CHANCE: f64 = -6.0;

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
        let onset = self.mean + MARGIN + SPREADS * (self.squares / self.count).sqrt();
        let log_chance = STEEPNESS * (log_weight - onset);
        if log_chance > LEAST_LOG_CHANCE {
            log_chance.min(0.0).exp()
        } else {
            0.0
        }
    }
}

/// `local` must be reversible. With no usual weights known, nothing is done.
#[inline]
pub fn update(
    walker: &mut Walker,
    (transport, defence): (&Transport, Defence),
    usual: &UsualWeights,
    local: impl FnOnce(&mut Walker) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let chance = usual.chance(log_weight(walker, transport, defence)?);
    if chance == 0.0 || uniform(walker.rng) >= chance {
        return Ok(());
    }
    let density = walker.density()?;
    walker.position[..].clone_into(&mut walker.scratch.spare_point);
    local(walker)?;
    let chance_back = usual.chance(log_weight(walker, transport, defence)?);
    if uniform(walker.rng) * chance >= chance_back {
        walker.position.copy_from_slice(&walker.scratch.spare_point);
        walker.arrive(density);
    }
    Ok(())
}
