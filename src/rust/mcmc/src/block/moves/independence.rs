//! Independence Metropolis: one density evaluation, at a fresh draw from the fitted transport.
//!
//! Tierney (1994), "Markov chains for exploring posterior distributions", with the defensive
//! mixture of Hesterberg (1995) to bound the weights.

use super::{Descriptor, Outcome, Scratch, Setup, Turn, Walker, fill_normal};
use crate::block::frame::Transport;
use crate::block::settings::SETTINGS;
use crate::block::stored::stored;
use crate::{Failure, Target};
use distributions::draw::{standard_exponential, uniform};
use distributions::linalg::dot;
use distributions::special::ln_gamma;

pub(super) const MOVE: Descriptor = Descriptor {
    name: "independence Metropolis",
    turn: Turn::Own,
    applies: |shape, tuning| shape.independence && tuning.transport.is_some(),
    price: |shape, _| {
        let (all, dense) = (shape.dimension as f64, shape.dense() as f64);
        let followers = shape.standardised as f64;
        shape.cost + 100.0 + 30.0 * dense + 0.5 * dense * dense + 10.0 * all + 4.0 * followers
    },
    make,
};

const WIDE_SCALE: f64 = SETTINGS.independence.wide_scale;

fn is_within_reach(head: &[f64]) -> bool {
    dot(head, head) < (SETTINGS.independence.reach + (head.len() as f64).sqrt()).powi(2)
}

/// The law of the leading reference coordinates: normal, or now and then a wide t on 2 degrees of freedom.
#[derive(Clone, Copy)]
pub struct Defence {
    share: f64,
    /// The log ratio of the wide part of the mixture to the normal part, at zero.
    log_odds: f64,
}
stored!(Defence { share, log_odds });

impl Defence {
    pub fn new(share: f64, leading: usize) -> Self {
        let count = leading as f64;
        let log_odds =
            (share / (1.0 - share)).ln() + ln_gamma(1.0 + 0.5 * count) - count * WIDE_SCALE.ln();
        Self { share, log_odds }
    }

    #[inline]
    fn log_density(self, head: &[f64]) -> f64 {
        let half_square = 0.5 * dot(head, head);
        let power = 1.0 + 0.5 * head.len() as f64;
        let wide = self.log_odds - power * (1.0 + half_square / (WIDE_SCALE * WIDE_SCALE)).ln();
        wide.max(-half_square) + (1.0 + (-(wide + half_square).abs()).exp()).ln()
    }
}

#[derive(Clone, Default)]
pub struct Proposal {
    /// The proposed point's log importance weight, up to a constant.
    pub log_weight: f64,
    /// Its log density, less the proposal's log density for the standardised coordinates.
    pub density: f64,
}

/// The log importance weight of the position, up to a constant.
#[inline(always)]
pub fn log_weight(
    walker: &mut Walker,
    transport: &Transport,
    defence: Defence,
) -> Result<f64, Failure> {
    let proposal = walker.known.proposal_density.unwrap_or_else(|| {
        let log_jacobian = walker.locate(transport);
        let (head, tail) = walker.known.reference.split_at(transport.leading.len());
        defence.log_density(head) - 0.5 * dot(tail, tail) - log_jacobian
    });
    walker.known.proposal_density = Some(proposal);
    Ok(walker.density()? - proposal)
}

#[inline(always)]
fn make(walker: &mut Walker, setup: &Setup) -> Result<Outcome, Failure> {
    let (transport, defence) = (setup.transport()?, setup.tuning.defence);
    let leading = transport.leading.len();
    let current_weight = log_weight(walker, transport, defence)?;

    let Scratch {
        point,
        reference,
        trace,
        ..
    } = walker.scratch;
    fill_normal(walker.rng, reference);
    if uniform(walker.rng) < defence.share {
        let scale = WIDE_SCALE
            / standard_exponential(walker.rng)
                .max(f64::MIN_POSITIVE)
                .sqrt();
        reference[..leading].iter_mut().for_each(|z| *z *= scale);
    }
    let (head, tail) = reference.split_at(leading);
    let standardised = -0.5 * dot(tail, tail);
    let proposal =
        defence.log_density(head) + standardised - transport.push(reference, point, trace);
    let followers = standardised - trace.trail.log_jacobian;
    // Both ends must be within reach, for the move to be reversible.
    let is_allowed = is_within_reach(head) && is_within_reach(&walker.known.reference[..leading]);
    let density = if is_allowed {
        walker.target.log_density(point)?
    } else {
        f64::NEG_INFINITY
    };
    let log_weight = density - proposal;
    let accepted = walker.accept(log_weight - current_weight, density);
    if accepted {
        walker.known.proposal_density = Some(proposal);
    }
    walker.scratch.proposal = Proposal {
        log_weight,
        density: density - followers,
    };
    // The verdict has the chance as its mean, and spares the cheapest of sweeps an `exp`.
    Ok(Outcome::new(f64::from(accepted), accepted, 1))
}
