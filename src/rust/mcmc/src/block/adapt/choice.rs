//! Chooses among the moves by their estimated effective draws for each counted operation.

use crate::block::stored::stored;
use crate::block::{Schedule, Shape};

/// The most effective draws that one NUTS or slice move is taken to give, in the bulk or tail.
const LOCAL_WORTH: f64 = 0.5;
/// The share of a sweep's cost that the safety net may take when nothing seems to stick.
const NET_SHARE: f64 = 0.06;
const LONGEST_PERIOD: usize = 128;

/// Operations for each evaluation of the target, the move's own arithmetic included.
pub struct Prices {
    pub proposal: f64,
    pub kick: f64,
    pub leapfrog: f64,
    pub slice: f64,
    /// The rest of a sweep, which is paid whatever the move.
    sweep: f64,
}

impl Prices {
    pub fn new(shape: &Shape) -> Self {
        let (all, dense) = (shape.dimension as f64, shape.dense() as f64);
        let (gradient, followers) = (2.5 * shape.cost, shape.standardised as f64);
        Self {
            proposal: shape.cost
                + 100.0
                + 30.0 * dense
                + 0.5 * dense * dense
                + 10.0 * all
                + 4.0 * followers,
            kick: gradient + 100.0 + 50.0 * dense + dense * dense + 8.0 * all + 6.0 * followers,
            leapfrog: gradient + 200.0 + dense * dense + 12.0 * all,
            slice: shape.cost + 40.0 + dense,
            sweep: shape.cost + 400.0 + 10.0 * all,
        }
    }

    pub fn cheapest_sweep(&self) -> f64 {
        self.proposal + self.sweep
    }
}

/// How one move has fared lately.
#[derive(Clone, Default)]
pub struct Record {
    pub tries: usize,
    operations: f64,
    /// How many tries each acceptance took.
    waits: Vec<usize>,
    waiting: usize,
}
stored!(Record {
    tries,
    operations,
    waits,
    waiting
});

impl Record {
    pub fn add(&mut self, operations: f64, accepted: bool) {
        self.tries += 1;
        self.operations += operations;
        self.waiting += 1;
        if accepted {
            self.waits.push(std::mem::take(&mut self.waiting));
        }
    }

    pub fn cost(&self) -> f64 {
        self.operations / self.tries as f64
    }

    pub fn acceptance(&self) -> f64 {
        self.waits.len() as f64 / self.tries as f64
    }

    /// The mean length of the run of repeats that a draw lies in, if a net ends runs at `limit`.
    pub fn repeats(&self, limit: usize) -> f64 {
        let runs = self.waits.iter().chain([&self.waiting]);
        runs.map(|&run| (run * run.min(limit)) as f64).sum::<f64>() / self.tries as f64
    }
}

#[derive(Clone, Default)]
pub struct Records {
    pub independence: Record,
    pub rotation: Record,
    pub local: Record,
    /// The cost of a local move when it was last measured.
    pub local_cost: f64,
}
stored!(Records {
    independence,
    rotation,
    local,
    local_cost
});

/// A Metropolis move with its net: effective draws an operation, and the net's period.
fn best_net(record: &Record, worth: f64, local_cost: f64, prices: &Prices) -> (f64, usize) {
    if record.tries < 8 || record.waits.len() < 3 {
        return (0.0, 1);
    }
    let cost = record.cost() + prices.sweep;
    let affordable = (local_cost / (NET_SHARE * cost)).clamp(8.0, LONGEST_PERIOD as f64);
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

/// How often a rotation backs up independence proposals, to free the chain from a state they cannot.
///
/// The more proposals fail, the likelier such states are, and the more of the time it may take.
fn backing_period(records: &Records, prices: &Prices) -> usize {
    let share = 0.05 + 1.2 * (1.0 - records.independence.acceptance());
    let cost = records.rotation.cost().max(2.0 * prices.kick) + prices.kick;
    let period = (cost / (share * prices.cheapest_sweep())).clamp(4.0, 64.0);
    1 << (period as usize).ilog2()
}

/// The schedule to use next. While `exploring`, moves that might yet win are kept on trial.
///
/// The worths are the shares of an independent draw that an accepted rotation and a NUTS move give.
pub fn choose(
    shape: &Shape,
    records: &Records,
    [rotation_worth, nuts_worth]: [f64; 2],
    may_rotate: bool,
    exploring: bool,
) -> Schedule {
    let prices = Prices::new(shape);
    let local = LOCAL_WORTH.min(0.75 * nuts_worth) / (records.local_cost + prices.sweep);
    // Independence is marked down, since the stickiest states are the ones least likely to have been seen.
    let worth = (records.independence.acceptance() / 0.7).min(1.0).powi(2);
    let (independence, independence_net) =
        best_net(&records.independence, worth, records.local_cost, &prices);
    let (rotation, rotation_net) = best_net(
        &records.rotation,
        rotation_worth,
        records.local_cost,
        &prices,
    );
    let trial = |allowed: bool, period: usize| if exploring && allowed { period } else { 0 };
    let promising = records.independence.tries < 100 || records.independence.acceptance() > 0.03;
    let proposal_trial = trial(shape.independence, if promising { 1 } else { 8 });

    if independence > local.max(rotation) {
        let ideal_rotation = 0.6 / (2.0 * prices.kick + prices.sweep);
        let rotation = match trial(may_rotate && ideal_rotation > independence, 4) {
            0 if may_rotate => backing_period(records, &prices),
            period => period,
        };
        Schedule {
            independence: 1,
            rotation,
            local: independence_net,
        }
    } else if may_rotate && rotation > local {
        Schedule {
            independence: proposal_trial,
            rotation: 1,
            local: rotation_net,
        }
    } else {
        let hopeless = records.rotation.tries >= 8 && rotation < 0.3 * local;
        Schedule {
            independence: proposal_trial,
            rotation: trial(may_rotate, if hopeless { 8 } else { 1 }),
            local: 1,
        }
    }
}
