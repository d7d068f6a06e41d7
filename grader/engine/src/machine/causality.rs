//! Vector clocks: which steps of other threads a thread is known to come after.

use grader_model::event::ThreadIndex;
use smallvec::SmallVec;

/// For each slot, the latest count that is known.
#[derive(Clone, Debug, Default)]
pub(crate) struct Vector(SmallVec<[u32; 8]>);

impl Vector {
    pub fn get(&self, slot: usize) -> u32 {
        self.0.get(slot).copied().unwrap_or(0)
    }

    pub fn set(&mut self, slot: usize, count: u32) {
        if self.0.len() <= slot {
            self.0.resize(slot + 1, 0);
        }
        self.0[slot] = count;
    }

    pub fn join(&mut self, other: &Self) {
        if self.0.len() < other.0.len() {
            self.0.resize(other.0.len(), 0);
        }
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            *mine = (*mine).max(*theirs);
        }
    }

    pub fn covers(&self, stamp: Stamp) -> bool {
        self.get(stamp.slot) >= stamp.count
    }
}

/// A moment in one slot of a [`Vector`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub slot: usize,
    pub count: u32,
}

/// The slot that counts `SeqCst` accesses, as if they were one more thread.
pub(crate) const SEQ_CST_SLOT: usize = 0;

/// The slot that counts the steps of `thread`.
pub(crate) fn slot_of(thread: ThreadIndex) -> usize {
    thread + 1
}

/// What a thread knows of the past.
///
/// The two parts differ because some things make a store visible without making it *happen
/// before*: a `SeqCst` fence, a futex wake, or a scenario letting time pass. Keeping them apart
/// means that none of those can hide a data race.
#[derive(Clone, Debug, Default)]
pub(crate) struct Knowledge {
    /// Happens-before, which decides data races.
    pub ordered: Vector,
    /// A superset of it, which decides how stale a load may be.
    pub visible: Vector,
}

impl Knowledge {
    pub fn join(&mut self, other: &Self) {
        self.ordered.join(&other.ordered);
        self.visible.join(&other.visible);
    }

    /// Starts a new moment for `thread`, the owner of this knowledge.
    pub fn advance(&mut self, thread: ThreadIndex) -> Stamp {
        let slot = slot_of(thread);
        let count = self.ordered.get(slot) + 1;
        self.ordered.set(slot, count);
        self.visible.set(slot, count);
        Stamp { slot, count }
    }
}
