//! How often a thread that calls later may get in ahead of one that is already waiting.

use crate::room::Role::{self, Reader, Writer};
use grader_engine::scenario::{Diagnosis, Handle, fail, me};

/// How many times one thread may overtake a waiter at a fair lock. A phase-fair lock lets a reader
/// pass a writer once for each writer in line, which is fewer among as many threads as the checks use.
pub const FAIR_BOUND: usize = 8;

/// A promise about the order of entry.
#[derive(Clone, Copy)]
pub enum Policy {
    /// Any order will do.
    Any,
    /// No reader overtakes a writer.
    WriterFirst,
    /// Nobody overtakes anybody more than [`FAIR_BOUND`] times.
    Fair,
}

impl Policy {
    /// Judges the running thread, which is a `role` and has now overtaken `waiter` this many times.
    pub fn judge(self, role: Role, times: usize, waiter: Handle, wanted: Role) {
        match (self, role, wanted) {
            (Self::WriterFirst, Reader, Writer) => fail(
                Diagnosis::Overtaking,
                format!(
                    "{} got in to read before {waiter}, which was already waiting to write when {0} called.",
                    me()
                ),
            ),
            // A reader that has been let in may be slow to run, and other readers cannot tell.
            (Self::Fair, Reader, Reader) => {}
            (Self::Fair, ..) if times > FAIR_BOUND => fail(
                Diagnosis::Starvation,
                format!(
                    "{} has come and got in {times} times while {waiter} has been waiting to {}. \
                     At most {FAIR_BOUND} times are allowed.",
                    me(),
                    wanted.verb()
                ),
            ),
            _ => {}
        }
    }
}
