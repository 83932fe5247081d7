//! The tuning constants of the search, the jumps and the ladder, each with the reason for its value.
//!
//! The jumps and the ladder are exact whatever they are. Masses and heights are logarithms.

use crate::settings::settings;

settings! {
    fit: Fit {
        /// The most coordinates whose correlations are kept. A jump costs their square.
        most_dense: usize = 64,
        /// The degrees of freedom of a mode's Student t: few, so that it covers a skewed mode.
        degrees: f64 = 4.0,
        /// They grow with the dimension, or the t's radius would seldom be a normal's.
        degrees_per_coordinate: f64 = 0.5,
        /// The step of a second difference, in widths: clear of rounding, and still local.
        step: f64 = 0.1,
        /// Gradients that give all the widths of a large mode. One would do without correlations.
        probes: usize = 4,
        /// How often those widths are refined, since the first may be wrong by many orders.
        probe_rounds: usize = 4,
    }

    search: Search {
        /// The share of the budget that screening may take.
        screen_share: f64 = 0.15,
        /// The share after which no climb begins. The rest is for weighing.
        climb_share: f64 = 0.6,
        /// Steps in each of a climb's legs, between which its units are measured again.
        steps: usize = 100,
        /// A gain in height that is too small to go on for.
        tolerance: f64 = 1e-4,
        /// A climb that ends within this squared distance of a known top has found it again.
        arrival: f64 = 0.01,
        /// Where the density is compared with the chord between two climbs' ends. The places near
        /// the ends see the valley beside a narrow top.
        chord: [f64; 5] = [0.5, 0.02, 0.98, 0.15, 0.85],
        /// How far below the chord it may be by rounding.
        sag: f64 = 1e-6,
        /// The most climbs, as a multiple of the patience, for a target with tops without end.
        most_patiences: usize = 6,
        /// The most tops that are remembered.
        most_tops: usize = 64,
        /// Scans and scouts go up to this many standard deviations from a mode.
        furthest: f64 = 1e5,
        /// The ratio of a scan's successive distances. A basin is seldom narrower than this.
        scan_ratio: f64 = 1.5,
        /// The most coordinates that a scan takes, or that tell how far apart candidates are.
        most_axes: usize = 32,
        /// The most values of a coordinate that a scan borrows from the candidates.
        borrowed: usize = 48,
        /// A shelf has this much more mass, for each order of distance, than some nearer stretch.
        shelf_rise: f64 = 1.0,
        /// A point is missed by a fit if the density is this much higher. Exponential tails stay below.
        deficit: f64 = 2.5,
        /// An arm this far below the top, in mass for each order of distance, has a few draws in a thousand.
        lightest_arm: f64 = 4.5,
        /// Arms are followed in at most so many coordinates, since each step of each is a climb.
        most_for_arms: usize = 4,
        /// The most exchanges of two coordinates that are tried at a mode.
        most_exchanges: usize = 66,
        /// How many of those, and of its changes of sign, are climbed from.
        reflections: usize = 2,
        /// The most bumps that one mode's scans pass on to be climbed.
        most_bumps: usize = 12,
    }

    weighing: Weighing {
        /// Importance draws for each mode. A fair fit then gives its mass within a tenth or two.
        draws: usize = 128,
        /// A top whose first estimate is this far below the best is not worth a better one.
        hopeless: f64 = 30.0,
        /// A mode this far below the heaviest has about one draw in a run, and gets no jumps.
        negligible: f64 = 9.0,
        /// Below this effective share of the draws, a short chain looks for a better fit.
        poor_efficiency: f64 = 0.25,
        /// That chain's warm-up, long enough to leave the neck of a funnel.
        settling_warmup: u64 = 150,
        /// Its draws, enough for the moments of a few dozen coordinates.
        settling_draws: u64 = 250,
        /// The most such chains. Tops on one ridge or spike all lead to the same place.
        most_settlings: usize = 6,
        /// Rounds of sharing the mass among fits that overlap. They evaluate no density.
        sharing_rounds: usize = 12,
        /// The most modes that are kept. Each adds to the price of every jump.
        most_modes: usize = 24,
    }

    jumps: Jumps {
        /// Tries of each kind in a sweep. With two, the mode is nearly independent of the last.
        tries: usize = 2,
        /// The most steps between modes that a sweep tries, one for each mode past the second.
        most_displacements: usize = 16,
        /// Estimates of mass are rough, so a light mode is offered jumps as if heavier by this,
        /// but for that no nearer than this to the heaviest.
        lift: f64 = 3.0,
        /// Below this effective share of its draws, a mode's mass may be far too low.
        doubtful_efficiency: f64 = 0.04,
        /// By how much, at a guess.
        doubt: f64 = 5.0,
        /// A mode with this share of the mass has weight.
        weighty: f64 = 0.01,
        /// Jumps fail if they enter such a mode at under this share of the rate of independent
        /// draws. A ladder, with its dozen rungs, would then do more for the same work.
        failing: f64 = 0.03,
    }

    /// When warm-up starts a ladder unasked.
    need: Need {
        /// The shares of warm-up between which the chain is on trial: after the kernel has found its
        /// scales, and leaving most of it to a ladder.
        trial: [f64; 2] = [0.15, 0.4],
        /// Sweeps for an independent draw. A short ladder makes a round trip in fewer.
        slow: f64 = 10.0,
        /// Only so small a target gets a ladder for being slow, since the rungs grow with the dimension.
        few_coordinates: usize = 12,
        /// And only up to these operations an evaluation times coordinates, where it takes seconds.
        low_cost: f64 = 1.2e4,
        /// Beyond this the longest ladder makes no round trip, so failing jumps are only warned of.
        most_coordinates: usize = 64,
    }

    reference: Reference {
        /// Its tails are heavy, so that hot rungs see past the known modes.
        degrees: f64 = 4.0,
        /// Its scale reaches this many standard deviations past each mode.
        margin: f64 = 8.0,
        /// The margin about the position, if no mode is known.
        blind_margin: f64 = 10.0,
        /// How many of its draws may miss the target's support in one sweep.
        tries: usize = 4,
    }

    ladder: Ladder {
        /// Two ends, and a pair between them.
        fewest_rungs: usize = 4,
        /// Enough to measure a moderate barrier in the first round.
        first_rungs: usize = 12,
        /// Each rung costs a kernel's sweep, and beyond this a round trip is too slow to help.
        most_rungs: usize = 64,
        /// With half of the swaps rejected, a round trip takes the least work.
        rungs_per_barrier: f64 = 2.0,
        /// Where the rounds end, in 64ths of warm-up. The rest lets the kernels settle.
        round_ends: [u64; 8] = [1, 2, 4, 8, 16, 22, 30, 42],
        /// Fewer sweeps say nothing of the rates of rejection.
        shortest_round: u64 = 6,
        /// The reference's log ratios that a round keeps, enough for their deciles.
        kept_ratios: usize = 200,
    }

    /// For a density that an interpreter evaluates, at its user's request.
    unbounded: Unbounded {
        /// How far past the known modes to look on the log or logit scale: a factor of about 50.
        log_reach: f64 = 4.0,
        /// Operations that one call is worth.
        call_cost: f64 = 3000.0,
        /// The search's calls for each coordinate: about those of the ladder's warm-up.
        calls_per_coordinate: f64 = 40_000.0,
        /// There are no candidates, so scouts must find all, and most find nothing.
        patience: usize = 150,
    }
}
