//! Vector clocks: which steps of other threads a thread is known to come after.

use super::seq_cst::Standing;
use grader_model::event::ThreadIndex;
use smallvec::SmallVec;

/// For each thread, the latest count that is known.
#[derive(Debug, Default)]
pub(crate) struct Vector(SmallVec<[u32; 8]>);

/// A `SmallVec` clones item by item, and vectors are copied at nearly every step.
impl Clone for Vector {
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl Vector {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, thread: ThreadIndex) -> u32 {
        self.0.get(thread).copied().unwrap_or(0)
    }

    pub fn set(&mut self, thread: ThreadIndex, count: u32) {
        if self.0.len() <= thread {
            self.0.resize(thread + 1, 0);
        }
        self.0[thread] = count;
    }

    pub fn join(&mut self, other: &Self) {
        for (mine, theirs) in self.0.iter_mut().zip(&other.0) {
            *mine = (*mine).max(*theirs);
        }
        if let Some(rest @ [_, ..]) = other.0.get(self.0.len()..) {
            self.0.extend_from_slice(rest);
        }
    }

    pub fn covers(&self, stamp: Stamp) -> bool {
        self.get(stamp.thread) >= stamp.count
    }

    pub fn includes(&self, other: &Self) -> bool {
        other.0.iter().enumerate().all(|(thread, count)| self.get(thread) >= *count)
    }
}

/// A moment of one thread.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    pub thread: ThreadIndex,
    pub count: u32,
}

/// What decides how stale a thread's loads may be.
#[derive(Clone, Debug, Default)]
pub(crate) struct View {
    /// The steps whose stores it must see.
    pub steps: Vector,
    /// Absent until it has to do with a `SeqCst` operation.
    pub standing: Option<Box<Standing>>,
}

impl View {
    pub fn join(&mut self, other: &Self) {
        self.steps.join(&other.steps);
        match (&mut self.standing, &other.standing) {
            (Some(mine), Some(theirs)) => mine.join(theirs),
            (mine @ None, theirs) => mine.clone_from(theirs),
            (Some(_), None) => {}
        }
    }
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
    /// All of that, and more.
    pub visible: View,
}

impl Knowledge {
    pub fn join(&mut self, other: &Self) {
        self.ordered.join(&other.ordered);
        self.visible.join(&other.visible);
    }

    /// Starts a new moment for `thread`, the owner of this knowledge.
    pub fn advance(&mut self, thread: ThreadIndex) -> Stamp {
        let count = self.ordered.get(thread) + 1;
        self.ordered.set(thread, count);
        self.visible.steps.set(thread, count);
        Stamp { thread, count }
    }
}
