//! The one order in which all `SeqCst` operations of an execution can be put.
//!
//! The order is never written down. The machine keeps what the language demands of it, as the
//! [`Past`] of each operation, and lets an access miss a store unless that would put some operation
//! before itself. An access that misses nothing only adds to its own past, and is always allowed.
//!
//! A thread also takes the order to be that of execution, because an access that would come earlier
//! is executed earlier in another schedule, where it makes a plainer trace. No schedule can do so
//! once the thread has heard of a `SeqCst` operation through accesses too weak to order it after
//! that one. Such a thread is held only to what the language demands.

use super::causality::{Stamp, Vector, View};
use super::memory::{Sighting, WordHistory};

/// What comes before some point in the order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Past {
    /// The `SeqCst` accesses and fences.
    operations: Vector,
    /// The accesses, of any ordering, that happen before one of those fences.
    fenced: Vector,
}

impl Past {
    fn join(&mut self, other: &Self) {
        self.operations.join(&other.operations);
        self.fenced.join(&other.fenced);
    }

    /// Whether an access with this past must see the store of `sighting`.
    pub fn contains(&self, sighting: Sighting) -> bool {
        self.fenced.covers(sighting.stamp)
            || sighting.seq_cst && self.operations.covers(sighting.stamp)
    }
}

/// Where a thread stands in the order. It is passed on by whatever makes its stores visible.
#[derive(Clone, Debug, Default)]
pub(crate) struct Standing {
    /// The past of the fences that happen before it, to which even a weak access is held.
    weak: Past,
    /// The past of its next `SeqCst` access.
    strong: Past,
    /// What its next `SeqCst` fence adds to that: the pasts of the stores that it has met.
    met: Past,
    /// The `SeqCst` operations that it has heard of, by any route.
    heard: Vector,
}

impl Standing {
    pub fn join(&mut self, other: &Self) {
        self.weak.join(&other.weak);
        self.strong.join(&other.strong);
        self.met.join(&other.met);
        self.heard.join(&other.heard);
    }

    /// Adds the operation at `stamp` to `strong`, and all of `executed` if it can come after that.
    fn add(&mut self, stamp: Stamp, executed: Option<&Past>) {
        if let Some(executed) = executed.filter(|_| self.follows_execution()) {
            self.strong.join(executed);
        }
        self.strong.operations.set(stamp.thread, stamp.count);
        self.heard.set(stamp.thread, stamp.count);
    }

    fn follows_execution(&self) -> bool {
        self.strong.operations.includes(&self.heard)
    }
}

/// Where a store stands in the order. Each past includes those of the word's earlier stores.
#[derive(Clone, Debug, Default)]
pub(crate) struct Footing {
    /// The past of whoever reads it.
    written: Past,
    /// What its readers add to that, for whoever overwrites it.
    read: Past,
    /// What its writer had heard of.
    heard: Vector,
}

/// An atomic access, whose store, if it makes one, is not yet in the word's history.
#[derive(Clone, Copy)]
pub(crate) struct Placed {
    pub by: Sighting,
    /// The age of the store that it reads or comes next after.
    pub after: usize,
    pub writes: bool,
}

/// What an access that missed some stores has put before them.
#[derive(Debug)]
struct Miss {
    missed: Vec<Sighting>,
    past: Past,
}

#[derive(Debug, Default)]
pub(crate) struct SeqCstOrder {
    /// Every operation so far.
    executed: Past,
    /// These add to pasts that have already been copied, so they are applied when one is used.
    misses: Vec<Miss>,
}

impl SeqCstOrder {
    /// Whether there has been a `SeqCst` operation. Until then no access needs noting.
    pub fn has_begun(&self) -> bool {
        !self.executed.operations.is_empty()
    }

    /// The past that the next access of the thread with `view` is held to.
    pub fn past(&self, view: &View, seq_cst: bool) -> Past {
        let mut past = match (view.standing.as_deref(), seq_cst) {
            (None, false) => return Past::default(),
            (Some(standing), false) => standing.weak.clone(),
            (Some(standing), true) if !standing.follows_execution() => standing.strong.clone(),
            (_, true) => self.executed.clone(),
        };
        let mut open: Vec<_> = self.misses.iter().collect();
        while let Some(index) =
            open.iter().position(|miss| miss.missed.iter().any(|it| past.contains(*it)))
        {
            past.join(&open.swap_remove(index).past);
        }
        past
    }

    /// Notes an access by the thread with `view`, and returns the footing of the store it makes.
    pub fn access(
        &mut self,
        view: &mut View,
        history: &mut WordHistory,
        access: Placed,
    ) -> Option<Box<Footing>> {
        let standing = view.standing.get_or_insert_default();
        let base = history.store(access.after).footing.get_or_insert_default();
        standing.heard.join(&base.heard);
        let learner = if access.by.seq_cst { &mut standing.strong } else { &mut standing.met };
        learner.join(&base.written);
        if access.writes {
            learner.join(&base.read);
        }
        if access.by.seq_cst {
            standing.add(access.by.stamp, (access.after == 0).then_some(&self.executed));
            self.executed.join(&standing.strong);
        }
        let past = if access.by.seq_cst { &standing.strong } else { &standing.weak };
        if !access.writes {
            base.read.join(past);
        }
        let footing = access.writes.then(|| {
            let mut written = past.clone();
            written.join(&base.written);
            written.join(&base.read);
            Box::new(Footing { written, read: Past::default(), heard: standing.heard.clone() })
        });
        if access.after > 0 && !past.operations.is_empty() {
            let mut missed = Vec::new();
            for age in 0..access.after {
                let later = history.store(age);
                later.footing.get_or_insert_default().written.join(past);
                missed.extend_from_slice(later.sightings());
            }
            self.misses.push(Miss { missed, past: past.clone() });
        }
        footing
    }

    /// Notes a `SeqCst` fence, at `stamp`, by the thread with `view`.
    pub fn fence(&mut self, view: &mut View, stamp: Stamp) {
        let standing = view.standing.get_or_insert_default();
        let met = std::mem::take(&mut standing.met);
        standing.strong.join(&met);
        standing.strong.fenced.join(&view.steps);
        standing.add(stamp, Some(&self.executed));
        standing.weak.clone_from(&standing.strong);
        self.executed.join(&standing.strong);
    }
}
