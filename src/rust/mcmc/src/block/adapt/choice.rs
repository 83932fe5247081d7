//! Chooses among the moves by their estimated effective draws for each counted operation.

use super::records::{Record, Records};
use crate::block::schedule::Schedule;
use crate::block::settings::{Choice, SETTINGS};
use crate::block::{Move, Shape, Tuning};

const CHOICE: Choice = SETTINGS.choice;

/// Operations in the rest of a sweep, which are paid whatever the move.
fn overhead(shape: &Shape) -> f64 {
    let prices = &SETTINGS.prices;
    shape.cost + prices.sweep + prices.sweep_per_coordinate * shape.dimension as f64
}

pub fn cheapest_sweep(shape: &Shape, tuning: &Tuning) -> f64 {
    Move::Independence.price(shape, tuning) + overhead(shape)
}

/// A Metropolis move with its net: effective draws an operation, and the net's period.
fn best_net(record: &Record, worth: f64, local_cost: f64, overhead: f64) -> (f64, usize) {
    if record.tries < CHOICE.fewest_tries || record.acceptances() < CHOICE.fewest_acceptances {
        return (0.0, 1);
    }
    let cost = record.cost() + overhead;
    let (shortest, longest) = CHOICE.net_periods;
    let affordable = (local_cost / (CHOICE.net_share * cost)).clamp(shortest, longest);
    // Runs seen between other moves understate the runs that the move would have alone.
    let floor = 2.0 / record.acceptance() - 1.0;
    let rate = |period: usize| {
        let repeats = record.repeats(2 * period).max(floor);
        (
            worth / repeats / (cost + local_cost / period as f64),
            period,
        )
    };
    let periods = (2..=(affordable as usize).next_power_of_two().ilog2()).map(|power| 1 << power);
    periods
        .map(rate)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or((0.0, 1))
}

/// How often split HMC backs up independence proposals, to free the chain from a state they cannot.
///
/// The more proposals fail, the likelier such states are, and the more of the time it may take.
fn backing_period(shape: &Shape, tuning: &Tuning, records: &Records) -> usize {
    let refusals = 1.0 - records.moves[Move::Independence].acceptance();
    let share = CHOICE.backing_share + CHOICE.backing_per_refusal * refusals;
    let kick = Move::SplitHmc.price(shape, tuning);
    let cost = (records.moves[Move::SplitHmc].cost()).max(CHOICE.ideal_kicks * kick) + kick;
    let (shortest, longest) = CHOICE.backing_periods;
    let period = (cost / (share * cheapest_sweep(shape, tuning))).clamp(shortest, longest);
    1 << (period as usize).ilog2()
}

/// The schedule to use next. While `exploring`, moves that might yet win are kept on trial.
///
/// The worths are the shares of an independent draw that an accepted split HMC and a NUTS move give.
pub fn choose(
    shape: &Shape,
    tuning: &Tuning,
    records: &Records,
    [split_worth, nuts_worth]: [f64; 2],
    exploring: bool,
) -> Schedule {
    let overhead = overhead(shape);
    let (proposals, turns) = (
        &records.moves[Move::Independence],
        &records.moves[Move::SplitHmc],
    );
    let local_worth = CHOICE.local_worth.min(CHOICE.nuts_discount * nuts_worth);
    let local = local_worth / (records.local_cost + overhead);
    let trust = (proposals.acceptance() / CHOICE.trusted_acceptance).min(1.0);
    let (independence, independence_net) =
        best_net(proposals, trust.powi(2), records.local_cost, overhead);
    let (split, split_net) = best_net(turns, split_worth, records.local_cost, overhead);
    let (main, net) = if independence > local.max(split) {
        (Move::Independence, independence_net)
    } else if Move::SplitHmc.applies(shape, tuning) && split > local {
        (Move::SplitHmc, split_net)
    } else {
        (tuning.local(), 1)
    };

    let trial = |is_hopeless: bool| match (exploring, is_hopeless) {
        (false, _) => 0,
        (true, false) => 1,
        (true, true) => CHOICE.hopeless_period,
    };
    Schedule::from_fn(|kind| match kind {
        Move::Nuts | Move::Slice => net,
        _ if kind == main => 1,
        _ if !kind.applies(shape, tuning) => 0,
        Move::Independence | Move::Rescue => trial(
            proposals.tries >= CHOICE.hopeless_tries
                && proposals.acceptance() <= CHOICE.hopeless_acceptance,
        ),
        Move::SplitHmc if main == Move::Independence => {
            let ideal_cost = CHOICE.ideal_kicks * kind.price(shape, tuning) + overhead;
            if exploring && CHOICE.ideal_worth / ideal_cost > independence {
                CHOICE.trial_period
            } else {
                backing_period(shape, tuning, records)
            }
        }
        Move::SplitHmc => {
            trial(turns.tries >= CHOICE.fewest_tries && split < CHOICE.hopeless_share * local)
        }
    })
}
