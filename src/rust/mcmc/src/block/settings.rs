//! The kernel's tuning constants, each with the reason for its value.
//!
//! They bear on speed and mixing, and none trades away exactness. Most are round numbers between two
//! opposite faults, and not measured optima. Periods are powers of two. A change alters seeded draws.

use crate::settings::settings;
use std::f64::consts::FRAC_PI_2;

settings! {
    /// Operations, in the units of `Shape::cost`. Each move's file has the price of its own steps.
    prices: Prices {
        /// A gradient, in densities: a pass forward, and a dearer one back.
        gradient: f64 = 2.5,
        /// The rest of a sweep, such as recording the draw. It keeps a cheap move from looking free.
        sweep: f64 = 400.0,
        /// The part of that which grows with the draw.
        sweep_per_coordinate: f64 = 10.0,
    }

    independence: Independence {
        /// The scale of the proposal's wide part: above one, so that it covers the shoulders too.
        wide_scale: f64 = 1.5,
        /// How far beyond a typical radius the move goes. A formula is often wrong by rounding at
        /// absurd values, and a chain that leapt to such a false peak would stay there.
        reach: f64 = 5.5,
    }

    rescue: Rescue {
        /// How far above the usual log weight the chance reaches one. A state with about ten times
        /// the usual weight refuses about ten proposals.
        margin: f64 = 2.25,
        /// Standard deviations added to the margin, so that a rough fit is not rescued at every sweep.
        spreads: f64 = 1.5,
        /// The chance goes as this power of the weight, so that usual states seldom pay for a rescue.
        steepness: f64 = 2.0,
        /// A lower log chance counts as none, which spares most sweeps an `exp` and a random number.
        least_log_chance: f64 = -6.0,
    }

    split_hmc: SplitHmc {
        /// The goal of the step's tuning. A refusal wastes the whole turn, so it is above NUTS's.
        acceptance: f64 = 0.82,
        /// About three kicks to a quarter turn, which suits a transport that is roughly right.
        first_step: f64 = 0.5,
        /// A turn takes at least one kick, and one that needs more than 24 is better left to NUTS.
        step_range: (f64, f64) = (FRAC_PI_2 / 24.0, FRAC_PI_2),
        /// The least angle, in quarter turns, of which one gives an independent draw from a normal.
        least_angle: f64 = 0.85,
        /// The angle is random, to avoid resonance with directions that the transport scales wrongly.
        angle_spread: f64 = 0.4,
        /// The change in energy beyond which a turn is made again: such a rise passes one time in 12.
        tolerance: f64 = 2.5,
        /// How many times the kicks it then gets. The error goes as the square of the step.
        refinement: usize = 4,
    }

    nuts: Nuts {
        /// The goal of the step's tuning, as in Stan.
        acceptance: f64 = 0.8,
        /// The most doublings of a trajectory, as in Stan.
        depth: usize = 10,
        /// The error in the energy that marks a trajectory as divergent, as in Stan.
        divergence: f64 = 1000.0,
        /// The change in energy beyond which a step is halved: such a rise leaves a twelfth of the weight.
        tolerance: f64 = 2.5,
        /// The most halvings of one step, which bounds its cost. Each doubles the gradients.
        halvings: usize = 5,
        /// Halving cannot get round a wall, so a step that still meets one after this many is given up.
        halvings_at_a_wall: usize = 2,
        /// The step stays above zero, and below 2, where the leapfrog is unstable on a standard normal.
        step_range: (f64, f64) = (1e-12, 1.5),
        /// The first step is the dimension to this power, which holds acceptance level on a normal.
        first_step_power: f64 = -0.25,
        /// Warm-up's first depth. Short trajectories teach a poor metric nearly as much as long ones.
        first_depth: usize = 5,
        /// The depth gains this much over the ramp, and so is full a third of the way along it.
        depth_gain: usize = 16,
        /// The most sweeps in that ramp, so that a long warm-up is not held back.
        depth_ramp: usize = 400,
        /// Below this acceptance a first step is plainly too long, and is cut without waiting a sweep.
        hopeless_acceptance: f64 = 0.02,
        /// Each cut more than halves the step, so that a few of them cross an order of magnitude.
        cut: f64 = 0.4,
        /// The most cuts in a sweep, which together span eight orders of magnitude.
        most_cuts: usize = 20,
    }

    slice: Slice {
        /// The first width, which suits a standard normal.
        width: f64 = 4.0,
        /// The most widths to step out, which bounds the work on a flat target.
        most_widths: u32 = 32,
        /// The widest width, which keeps the position finite on a flat target.
        widest: f64 = 1e12,
    }

    /// For a chain with no warm-up, which must bear a wide range of scales.
    untuned: Untuned {
        /// Slices find their own scale but cost evaluations on every axis, so NUTS takes larger blocks.
        most_sliced: usize = 10,
        /// The longest step, which suits a standard normal.
        step: f64 = 1.0,
        /// Each step is shortened at random by up to this on the log scale: three orders of magnitude.
        step_spread: f64 = 7.0,
        /// Such a step is often far too short, and a deep trajectory of them would be wasted.
        depth: usize = 4,
        /// A width of the order of one, from which stepping out and shrinking reach other scales.
        width: f64 = 2.0,
    }

    /// Which of NUTS and slice sampling is the local move.
    local: Local {
        /// Slices need no step size, and in so few dimensions cost no more than a trajectory.
        most_sliced: usize = 2,
        /// One more on a fixed target, where independence proposals are likely to do most of the work.
        most_sliced_if_fixed: usize = 3,
        /// Slices take over if this share of trajectories ends at a wall, which a slice just shrinks from.
        walled_share: f64 = 0.25,
        /// The gain of that running share: it spans about 25 trajectories, so a few do not decide.
        walled_gain: f64 = 0.04,
        /// Beyond this many coordinates, slicing every axis is too dear even so.
        most_sliced_if_walled: usize = 16,
    }

    /// The search for a mode, and the first position.
    start: Start {
        /// More coordinates than this may be a hierarchy, whose funnel a cautious climb would go down.
        most_approached: usize = 16,
        /// Shares of a draw from the Laplace approximation to try in turn. The last is the mode itself.
        reaches: [f64; 3] = [1.0, 0.3, 0.0],
        /// A start may be this far below the peak, and one more a coordinate: twice a normal's mean fall.
        slack: f64 = 5.0,
        /// The secants that the curvature at a mode is worth, and one more a coordinate: a few cannot undo it.
        mode_worth: usize = 10,
        /// Without a mode, scales come from the gradient, held in this range so that none is zero or huge.
        slope_range: (f64, f64) = (1.0, 1e20),
        /// The local move's period while the first transport, a mere normal, is on trial.
        local_period: usize = 4,
    }

    rounds: Rounds {
        /// The first of so many parts of warm-up is early: the frames are poor, so tails get a broad
        /// margin, and steps are not refined, as most would be.
        early_parts: usize = 4,
        /// In the last of so many parts the frames stay as they are, so that the steps can settle.
        settling_parts: usize = 10,
        /// A step needs about this many sweeps to settle, however short the warm-up.
        least_settling: usize = 12,
        /// But settling takes at most one of so many parts, to leave the frames the rest.
        least_settling_parts: usize = 3,
        /// The shortest round of local moves. Each is dear and teaches much, so refits come soon.
        least_local: usize = 6,
        /// The lengths of other rounds: enough to judge a move, and at most what fills the pool.
        lengths: (usize, usize) = (24, 2000),
    }

    metric: Metric {
        /// The most coordinates that get a dense metric and a transport, whose cost goes as the square.
        most_dense: usize = 64,
        /// The directions of a low-rank metric: a few are always worth having, and each costs every step.
        ranks: (f64, f64) = (4.0, 16.0),
        /// The most numbers in those directions, which bounds the memory of a huge block.
        most_entries: usize = 1_000_000,
        /// Fewer secants than this say too little about any scale.
        fewest_secants: usize = 4,
        /// A refit needs this share of the last one's secants, so that it is not much noisier.
        kept_worth: f64 = 0.75,
        /// But never more than this, since few secants come once NUTS is only the safety net.
        most_worth: usize = 100,
        /// A refit that changes the metric by more than this has outdated the step, which starts afresh.
        great_change: f64 = 1.0,
        /// The states that a running mean needs before it is steady enough for secants to start from.
        fewest_for_mean: f64 = 20.0,
    }

    /// The gain of a step's tuner is `gain / (delay + reversals)`.
    step: Step {
        /// With the delay, makes the first gain one: a refused move about halves the step.
        gain: f64 = 3.0,
        /// Keeps the first few reversals, which may be chance, from ending the search.
        delay: f64 = 3.0,
        /// After a refit the gain is at least a fifth, so that the step can follow.
        loosened_reversals: f64 = 12.0,
    }

    transport: Transport {
        /// The operations that a fit may take, beside those of the sweeps so far: about as many again.
        effort: f64 = 1.2,
        /// A sample worth fewer independent draws than this cannot improve on the guess.
        least_worth: f64 = 10.0,
        /// A small sample must grow by this factor between fits, or the fit would hardly change.
        growth: f64 = 1.3,
        /// One worth this much is fitted anyway, as the pool forgets and may have stopped growing.
        ample_worth: f64 = 200.0,
        /// The proposals needed to judge that a transport may stay: a shortest round of them.
        fewest_tries: usize = 24,
        /// Older rounds are dropped from a pool this large, which bounds a fit's time and memory.
        pool: usize = 4000,
        /// The share of an independent draw that a state is taken to be worth, as states are correlated.
        state_worth: f64 = 0.6,
    }

    /// A proposal too wide in a tail wastes a few draws, but one too narrow sticks there.
    tails: Tails {
        /// Broad while the tails are being sought.
        early: Margin = Margin { onset: 1.5, wide_share: 0.1, tolerated_repeats: 1.9 },
        /// Narrow afterwards, since the margin costs acceptance for the rest of the run.
        late: Margin = Margin { onset: 2.25, wide_share: 0.03, tolerated_repeats: 1.5 },
        /// The rate of widening, shared among the coordinates so that its cost does not grow with them.
        total_rate: f64 = 2.0,
        /// The most for one coordinate, so that a small block does not waste its proposals.
        most_rate: f64 = 0.5,
        /// Probing takes a few evaluations a coordinate, so it waits for this many sweeps for each.
        sweeps_per_coordinate: usize = 10,
        /// Sweeps credited in advance, so that up to four coordinates are probed from the start.
        head_start: usize = 40,
        /// Where a tail is probed. A normal passes it once in 100,000 draws: in a run, but not in warm-up.
        probe: f64 = 4.25,
        /// The most that the log weight may rise from the centre to a probe: a few refusals' worth.
        tolerance: f64 = 1.0,
        /// A light tail is widened from here, which leaves the bulk as it was fitted.
        onset: f64 = 2.0,
        /// The rate of each widening, small enough that the last does not overshoot by much.
        rate: f64 = 0.4,
        /// The most widenings, since none would cover a tail that does not fall.
        most_widenings: usize = 5,
    }

    /// The fit of the standardised coordinates.
    followers: Followers {
        /// The states to fit to. Score matching needs only a few dozen, and more cost time.
        states: (usize, usize) = (16, 150),
        /// The most values to keep over all states, which bounds the memory of a huge block.
        most_values: usize = 2_000_000,
        /// The most terms in the followers' centres, each of which costs every follower at every step.
        most_shifts: usize = 12,
        /// The most terms in their log scales: fewer, since an error there is exponentiated.
        most_spreads: usize = 3,
        /// The largest skew, well short of one, where the map would cease to be invertible.
        most_skew: f64 = 0.7,
        /// A term must take this much from the variance of the log weights to be worth its arithmetic.
        least_gain: f64 = 0.005,
    }

    /// The choice among the moves.
    choice: Choice {
        /// The most effective draws credited to a local move, which gives fewer in the tails than in the bulk.
        local_worth: f64 = 0.5,
        /// NUTS's measured worth is marked down by this, as it is measured only in the bulk.
        nuts_discount: f64 = 0.75,
        /// Below this acceptance independence is marked down: its stickiest states are the least seen.
        trusted_acceptance: f64 = 0.7,
        /// With fewer tries than this, a move's record is mostly chance.
        fewest_tries: usize = 8,
        /// With fewer acceptances than this, the waits between them are unknown.
        fewest_acceptances: usize = 3,
        /// The share of a sweep's cost that the safety net may take when nothing seems to stick.
        net_share: f64 = 0.06,
        /// The bounds of the net's longest period: a cheap net need not be frequent, and a dear one must still run.
        net_periods: (f64, f64) = (8.0, 128.0),
        /// The net would have run about this often so far: a proposal from few sweeps may miss a tail.
        net_runs: usize = 10,
        /// The share of the cost that split HMC takes behind proposals that never fail: a small premium.
        backing_share: f64 = 0.05,
        /// That share grows by this times the rate of refusal, which makes sticky states likelier.
        backing_per_refusal: f64 = 1.2,
        /// Its period's bounds: it should cost far less than as the main move, yet end a long stall.
        backing_periods: (f64, f64) = (4.0, 64.0),
        /// The kicks in a turn when the transport fits well, which is the cheapest that it is priced at.
        ideal_kicks: f64 = 2.0,
        /// The effective draws from such a turn. Split HMC stays on trial while that would win.
        ideal_worth: f64 = 0.6,
        /// The period of that trial, which leaves most of the round to the move that leads.
        trial_period: usize = 4,
        /// The period of a move that seems hopeless: it costs little, and a refit may yet save it.
        hopeless_period: usize = 8,
        /// Proposals are hopeless below this acceptance, where they add little to the pool.
        hopeless_acceptance: f64 = 0.03,
        /// The tries needed to tell so low a rate.
        hopeless_tries: usize = 100,
        /// Split HMC is hopeless below this share of the local move's rate, a gap too wide for chance.
        hopeless_share: f64 = 0.3,
    }
}

/// How much wider than the fit the proposal's tails are.
pub struct Margin {
    /// The reference coordinate from which each tail is widened.
    pub onset: f64,
    /// The share of proposals that come from the wide part of the mixture.
    pub wide_share: f64,
    /// A transport whose runs of repeats are shorter than this is not fitted again.
    pub tolerated_repeats: f64,
}
