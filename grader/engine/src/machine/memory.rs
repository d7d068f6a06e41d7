//! The histories of atomic words and of plain data.

use super::causality::{Knowledge, Stamp, Vector};
use grader_model::event::{EventIndex, ThreadIndex};
use smallvec::SmallVec;
use std::collections::VecDeque;
use synclab_port::{Touch, WordKind};

/// How many stores of one word a load can choose from.
const HISTORY: usize = 6;

/// One value that a word has held.
#[derive(Debug, Default)]
pub(crate) struct Store {
    pub value: u64,
    /// What an acquiring read of this store learns.
    pub released: Knowledge,
    /// When each thread first wrote or read it. Whoever sees one of those moments can no longer
    /// read anything older, which is coherence.
    observed: SmallVec<[Stamp; 4]>,
    pub event: Option<EventIndex>,
    /// Whether a read-modify-write made it.
    pub updates: bool,
}

impl Store {
    pub fn observe(&mut self, stamp: Stamp) {
        if self.observed.iter().all(|known| known.slot != stamp.slot) {
            self.observed.push(stamp);
        }
    }
}

/// The recent stores to an atomic, in modification order.
#[derive(Debug)]
pub(crate) struct WordHistory {
    pub kind: WordKind,
    stores: VecDeque<Store>,
}

impl WordHistory {
    pub fn new(kind: WordKind, value: u64) -> Self {
        let mut stores = VecDeque::with_capacity(HISTORY);
        stores.push_front(Store { value, ..Store::default() });
        Self { kind, stores }
    }

    /// The store that `age` later ones have replaced.
    pub fn store(&mut self, age: usize) -> &mut Store {
        &mut self.stores[age]
    }

    pub fn newest(&self) -> u64 {
        self.stores[0].value
    }

    /// Adds a store that `age` of the others come after.
    pub fn insert(&mut self, age: usize, value: u64, released: Knowledge) -> &mut Store {
        self.stores.truncate(HISTORY - 1);
        self.stores.insert(age, Store { value, released, ..Store::default() });
        &mut self.stores[age]
    }

    /// How many stores, from the newest back, a thread that sees `visible` may read.
    pub fn readable(&self, visible: &Vector) -> usize {
        let seen = |store: &Store| store.observed.iter().any(|stamp| visible.covers(*stamp));
        self.stores.iter().position(seen).map_or(self.stores.len(), |age| age + 1)
    }
}

/// One access to plain data.
#[derive(Clone, Copy, Debug)]
pub(crate) struct PlainAccess {
    pub thread: ThreadIndex,
    pub touch: Touch,
    pub stamp: Stamp,
    pub event: Option<EventIndex>,
}

/// The accesses to plain data that a new one must come after: the last write, and reads since.
#[derive(Debug, Default)]
pub(crate) struct PlainHistory(SmallVec<[PlainAccess; 2]>);

impl PlainHistory {
    /// Adds `access`, and returns an earlier one that it races with.
    pub fn add(&mut self, access: PlainAccess, ordered: &Vector) -> Option<PlainAccess> {
        let writes = access.touch == Touch::Write;
        let rival = self.0.iter().rev().copied().find(|earlier| {
            (writes || earlier.touch == Touch::Write) && !ordered.covers(earlier.stamp)
        });
        self.0.retain(|earlier| {
            !writes && (earlier.touch == Touch::Write || earlier.thread != access.thread)
        });
        self.0.push(access);
        rival
    }

    /// The access that `thread` has begun, if it has.
    pub fn last_of(&self, thread: ThreadIndex) -> Option<PlainAccess> {
        self.0.iter().rev().copied().find(|access| access.thread == thread)
    }
}
