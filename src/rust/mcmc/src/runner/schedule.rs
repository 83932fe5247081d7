//! Which sweeps adapt and which are kept.

/// Sweeps are numbered from 1 over a chain's whole life, so a run can be cut anywhere.
#[derive(Clone, Copy, Debug)]
pub struct Schedule {
    /// The last sweep that may adapt.
    pub warmup: u64,
    /// The first sweep kept.
    pub first: u64,
    /// The distance between kept sweeps, at least 1.
    pub thin: u64,
    /// The last sweep to run.
    pub end: u64,
}

impl Schedule {
    fn kept_by(self, sweep: u64) -> u64 {
        let since_first = sweep.checked_sub(self.first);
        since_first.map_or(0, |since| since / self.thin + 1)
    }

    pub(super) fn next_kept(self, sweeps_done: u64) -> u64 {
        self.first + self.kept_by(sweeps_done) * self.thin
    }

    /// How many draws a chain has yet to keep.
    pub fn rows_after(self, sweeps_done: u64) -> usize {
        let kept = self.kept_by(sweeps_done);
        self.kept_by(self.end).saturating_sub(kept) as usize
    }
}
