//! Poisson counts whose rate changes a given number of times.
//!
//! A sweep draws the changes with the rates integrated out, last change first, and then the rates.
//! That is an independent draw from the posterior, so no mode can trap a chain.

mod recursion;

pub use recursion::Series;

use crate::cumulative::Cumulative;
use distributions::draw::standard_gamma;
use mcmc::{Chain, Failure, Generator, Snapshot, Sweep};
use recursion::Recursion;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// How many numbers the stored tables may hold in all (128 MB). Further tables are made afresh.
const TABLE_BUDGET: usize = 1 << 24;

pub struct Changepoint<'a> {
    recursion: Recursion,
    time: &'a [f64],
    /// For each change and each end of the regime it begins, where that change may fall.
    tables: Vec<Vec<OnceLock<Cumulative>>>,
    stored: AtomicUsize,
}

struct ExactChain<'a> {
    model: &'a Changepoint<'a>,
    /// The rates, then the times of the changes.
    draw: Vec<f64>,
}

impl<'a> Changepoint<'a> {
    /// Several changes take time quadratic in the periods, so `proceed` is asked now and then.
    pub fn new(
        series: Series,
        time: &'a [f64],
        changes: usize,
        proceed: impl FnMut() -> Result<(), Failure>,
    ) -> Result<Self, Failure> {
        let empty = |_| (0..=time.len()).map(|_| OnceLock::new()).collect();
        Ok(Self {
            recursion: Recursion::new(series, changes, proceed)?,
            time,
            tables: (0..changes).map(empty).collect(),
            stored: AtomicUsize::new(0),
        })
    }

    pub fn start(&self) -> impl Chain + use<'_, 'a> {
        ExactChain {
            model: self,
            draw: vec![0.0; 2 * self.tables.len() + 1],
        }
    }

    /// Draws the first period of the regime that `change` begins and that stops before `end`.
    fn draw_change(&self, change: usize, end: usize, rng: &mut Generator) -> usize {
        let slot = &self.tables[change][end];
        let make = || self.recursion.table(change, end);
        let index = match slot.get() {
            Some(table) => table.draw(rng),
            None if self.stored.fetch_add(end, Ordering::Relaxed) < TABLE_BUDGET => {
                slot.get_or_init(make).draw(rng)
            }
            None => make().draw(rng),
        };
        change + 1 + index
    }
}

/// The exact probability that each change falls on each period: a column a change.
pub fn change_probabilities(
    series: Series,
    changes: usize,
    mut proceed: impl FnMut() -> Result<(), Failure>,
) -> Result<Vec<f64>, Failure> {
    let periods = series.periods();
    let backward = Recursion::new(series.reversed(), changes, &mut proceed)?;
    let forward = Recursion::new(series, changes, &mut proceed)?;
    let log_total = forward.table(changes - 1, periods).log_total();
    let cells = (0..changes).flat_map(|change| (0..periods).map(move |period| (change, period)));
    let probability = |(change, period)| {
        let before = forward.log_evidence(change, period);
        let after = backward.log_evidence(changes - 1 - change, periods - period);
        (before + after - log_total).exp()
    };
    Ok(cells.map(probability).collect())
}

impl Chain for ExactChain<'_> {
    fn width(&self) -> usize {
        self.draw.len()
    }

    fn sweep(&mut self, rng: &mut Generator, _: Sweep) -> Result<(), Failure> {
        let model = self.model;
        let (rates, times) = self.draw.split_at_mut(model.tables.len() + 1);
        let mut end = model.time.len();
        for (regime, rate) in rates.iter_mut().enumerate().rev() {
            let mut start = 0;
            if let Some(change) = regime.checked_sub(1) {
                start = model.draw_change(change, end, rng);
                times[change] = model.time[start];
            }
            let posterior = model.recursion.series.posterior(start, end);
            *rate = standard_gamma(rng, posterior.shape) / posterior.rate;
            end = start;
        }
        Ok(())
    }

    fn record(&mut self, row: &mut [f64]) -> Result<(), Failure> {
        row.copy_from_slice(&self.draw);
        Ok(())
    }

    // No draw depends on the one before, so the generator is the whole state.
    fn save(&self, _: &mut Snapshot) {}

    fn restore(&mut self, _: &Snapshot) -> Result<(), Failure> {
        Ok(())
    }
}
