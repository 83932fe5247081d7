//! How often each move runs, and other tables with an entry for each turn in a sweep.

use super::moves::Move;
use super::stored::{Stored, Tape};
use std::ops::{Index, IndexMut};

/// Indexed by move. Moves that share a turn share an entry.
#[derive(Clone, Default)]
pub struct ByTurn<T>([T; Move::ALL.len()]);

impl<T: Default> ByTurn<T> {
    /// Calls `entry` with each move that has a turn of its own.
    pub fn from_fn(mut entry: impl FnMut(Move) -> T) -> Self {
        let mut table = Self(Default::default());
        owners().for_each(|kind| table[kind] = entry(kind));
        table
    }
}

/// The moves that have a turn of their own.
pub fn owners() -> impl Iterator<Item = Move> {
    Move::ALL.into_iter().filter(|&kind| kind.owner() == kind)
}

impl<T> Index<Move> for ByTurn<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, kind: Move) -> &T {
        &self.0[kind.owner() as usize]
    }
}

impl<T> IndexMut<Move> for ByTurn<T> {
    fn index_mut(&mut self, kind: Move) -> &mut T {
        &mut self.0[kind.owner() as usize]
    }
}

impl<T: Stored + Default> Stored for ByTurn<T> {
    fn write(&self, tape: &mut Tape) {
        owners().for_each(|kind| self[kind].write(tape));
    }

    fn read(tape: &mut Tape) -> Option<Self> {
        let mut table = Self(Default::default());
        for kind in owners() {
            table[kind] = T::read(tape)?;
        }
        Some(table)
    }
}

/// Each move's turn comes once in so many sweeps: a power of two, or zero for never.
pub type Schedule = ByTurn<usize>;

impl Schedule {
    /// This move's turn at every sweep, and no other.
    pub fn only(kind: Move) -> Self {
        Self::from_fn(|owner| usize::from(owner == kind.owner()))
    }

    #[inline(always)]
    pub fn is_due(&self, kind: Move, index: usize) -> bool {
        let period = self[kind];
        period != 0 && index & (period - 1) == 0
    }
}
