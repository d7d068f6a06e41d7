//! The words in which a listed case tells its story.

use super::program::{Call, Cue, NOBODY};
use std::ops::Range;
use std::time::Duration;

/// One thing that happens in a [story](crate::scenario::Scenario::story). The thread 0 is called A.
#[derive(Clone, Copy, Debug)]
pub enum Beat<O> {
    /// The thread with this number performs an operation.
    Does(u64, O),
    /// The same, and it is kept [inside](super::Turn::hold).
    Stays(u64, O),
    /// The thread that has been inside for longest goes on.
    Leaves,
    /// So much time passes.
    Passes(Duration),
    /// Every sleeper wakes for no reason.
    Nudge,
    /// Just one does, counting from the thread that was started first.
    NudgeOne(u64),
    /// The threads that are waiting will be slow to go on, until `Resume`.
    Slow,
    /// They go on.
    Resume,
    /// The next beat comes before any thread has reacted to the last.
    Meanwhile,
}

impl<O: Copy> Beat<O> {
    pub(super) fn operation(&self) -> Option<O> {
        match self {
            Self::Does(_, operation) | Self::Stays(_, operation) => Some(*operation),
            _ => None,
        }
    }

    /// Adds it to `cues`. An operation takes the next of `kinds`.
    pub(super) fn add_to(&self, cues: &mut Vec<Cue>, kinds: &mut Range<usize>) {
        let mut call =
            || Call { kind: kinds.next().expect("each has its kind"), ..Call::default() };
        let cue = match *self {
            Self::Does(actor, _) => call().by(actor).cue(),
            Self::Stays(actor, _) => call().by(actor).staying().cue(),
            Self::Leaves => Cue::Leave(0),
            Self::Passes(length) => Cue::Elapse(length.as_millis() as u64),
            Self::Nudge => Cue::Nudge,
            Self::NudgeOne(nth) => Cue::NudgeOne(nth),
            Self::Slow => Cue::Favour(NOBODY),
            Self::Resume => Cue::Resume,
            Self::Meanwhile => return drop(cues.pop()),
        };
        cues.extend([cue, Cue::Rest]);
    }
}
