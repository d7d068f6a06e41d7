//! The histories of atomic words and of plain data.

use super::causality::{Knowledge, Stamp, Vector};
use super::seq_cst::Footing;
use grader_model::event::{EventIndex, ThreadIndex};
use smallvec::SmallVec;
use std::collections::VecDeque;
use synclab_port::{Touch, WordKind};

/// How many stores of one word a load can choose from.
const HISTORY: usize = 6;

/// A thread's write or read of a store.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sighting {
    pub stamp: Stamp,
    pub seq_cst: bool,
}

/// One value that a word has held.
#[derive(Debug, Default)]
pub(crate) struct Store {
    pub value: u64,
    /// What an acquiring read of this store learns.
    pub released: Knowledge,
    /// Each thread's first, and its first with `SeqCst`. Whoever comes after one of them can no
    /// longer read anything older, which is coherence.
    sightings: SmallVec<[Sighting; 4]>,
    pub footing: Option<Box<Footing>>,
    pub event: Option<EventIndex>,
    /// Whether a read-modify-write made it.
    pub updates: bool,
}

impl Store {
    pub fn new(value: u64, released: Knowledge, footing: Option<Box<Footing>>) -> Self {
        Self { value, released, footing, ..Self::default() }
    }

    pub fn observe(&mut self, new: Sighting) {
        let implies = |known: &Sighting| {
            known.stamp.thread == new.stamp.thread && (known.seq_cst || !new.seq_cst)
        };
        if !self.sightings.iter().any(implies) {
            self.sightings.push(new);
        }
    }

    pub fn sightings(&self) -> &[Sighting] {
        &self.sightings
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
    pub fn insert(&mut self, age: usize, store: Store) -> &mut Store {
        self.stores.truncate(HISTORY - 1);
        self.stores.insert(age, store);
        &mut self.stores[age]
    }

    /// How many stores, from the newest back, may be read by a thread that comes after the
    /// sightings for which `is_past` holds.
    pub fn readable(&self, is_past: impl Fn(Sighting) -> bool) -> usize {
        let seen = |store: &Store| store.sightings.iter().copied().any(&is_past);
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
