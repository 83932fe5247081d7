//! The chains that wait for a turn. A thread that has finished its own takes over another's.

use super::live::LiveChain;
use crate::Chain;
use std::sync::{Mutex, PoisonError};

pub(super) struct Entry<'a, C> {
    /// The position of its task.
    pub place: usize,
    pub thread: usize,
    pub chain: LiveChain<'a, C>,
}

pub(super) struct Queue<'a, C>(Mutex<Vec<Entry<'a, C>>>);

impl<'a, C: Chain> Queue<'a, C> {
    pub fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    /// Takes back some chains, and gives the thread's own that is furthest behind, so that a stopped
    /// run leaves draws in every chain. Chains change threads only when one would otherwise be idle.
    pub fn exchange(
        &self,
        thread: usize,
        returned: impl IntoIterator<Item = Entry<'a, C>>,
    ) -> Option<Entry<'a, C>> {
        let mut waiting = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        waiting.extend(returned);
        let rank = |entry: &Entry<C>| (entry.thread != thread, entry.chain.sweeps(), entry.place);
        let next = (0..waiting.len()).min_by_key(|&at| rank(&waiting[at]))?;
        Some(Entry {
            thread,
            ..waiting.swap_remove(next)
        })
    }
}
