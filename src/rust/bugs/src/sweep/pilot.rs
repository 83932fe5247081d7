//! The first part of warm-up, after which a chain settles what depends on where the posterior lies.

use crate::plan::Plan;
use mcmc::Sweep;

/// A shorter run may not have reached the posterior, and a fit made elsewhere is worse than none.
const SHORTEST_PILOT: u64 = 30;

/// How many sweeps the pilot has; none, if nothing waits on it.
pub fn length(plan: &Plan, warmup: u64) -> u64 {
    let is_needed = plan
        .reparameterisations
        .iter()
        .any(|change| change.needs_pilot());
    if !is_needed || warmup < 3 * SHORTEST_PILOT {
        return 0;
    }
    (warmup / 7).max(SHORTEST_PILOT)
}

/// The pilot run and the rest are each a whole warm-up to the kernels.
pub fn within_phase(Sweep { index, warmup }: Sweep, pilot: u64) -> Sweep {
    match index.checked_sub(pilot) {
        Some(index) => Sweep {
            index,
            warmup: warmup - pilot,
        },
        None => Sweep {
            index,
            warmup: pilot,
        },
    }
}
