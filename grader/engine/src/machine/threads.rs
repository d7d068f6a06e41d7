//! What the machine keeps for each thread.

use super::causality::Knowledge;
use super::creation::Frame;
use super::spin::Spin;
use grader_model::event::{EventIndex, ObjectIndex, Sleep, ThreadIndex};
use std::any::Any;

/// The most threads in one execution.
pub(crate) const MAX_THREADS: usize = u64::BITS as usize;

/// A set of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ThreadSet(u64);

impl ThreadSet {
    pub fn contains(self, thread: ThreadIndex) -> bool {
        thread < MAX_THREADS && self.0 >> thread & 1 == 1
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn iter(mut self) -> impl Iterator<Item = ThreadIndex> {
        std::iter::from_fn(move || {
            let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
            self.0 &= self.0 - 1;
            Some(lowest)
        })
    }
}

impl FromIterator<ThreadIndex> for ThreadSet {
    fn from_iter<I: IntoIterator<Item = ThreadIndex>>(threads: I) -> Self {
        Self(threads.into_iter().fold(0, |set, thread| set | 1 << thread))
    }
}

/// Why a thread is not running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// New or just woken: it has only code of its own to run before its next point.
    Starting,
    /// At a point.
    Ready,
    /// At a point, but only repeating itself, so others go first.
    Spinning,
    /// Asleep in a toolkit call.
    Asleep(Sleep, ObjectIndex),
    /// Asleep in the scenario: joining a thread, or at a gate.
    Idle,
    /// Waiting for all others to come to rest.
    Settling(Rest),
    Done,
}

/// How sure [`Status::Settling`] must be that a spinning thread is stuck.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rest {
    /// It has spun for longer than a waiter that "sleeps" may.
    Waiting,
    /// It has spun for as long as makes a livelock.
    ForGood,
}

/// The operation that a thread at a point is about to perform.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Pending {
    pub object: ObjectIndex,
    /// Switching threads just before it is as good as switching just after, nearly always, so an
    /// exhaustive search need not try both.
    pub minor: bool,
}

/// What a thread has spent.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub steps: u64,
    pub system_calls: u64,
    /// Steps since the current call began or the thread last slept.
    pub awake: u64,
    pub longest_awake: u64,
}

pub(crate) struct Thread {
    pub name: &'static str,
    pub status: Status,
    pub pending: Pending,
    pub knowledge: Knowledge,
    /// Its knowledge at its last release fence, which later relaxed stores publish.
    pub fenced: Knowledge,
    /// What its relaxed loads have read, which its next acquire fence learns.
    pub unfenced: Knowledge,
    /// The object that holds its park token, and on which others wait to join it.
    pub token: ObjectIndex,
    pub spin: Spin,
    pub usage: Usage,
    pub task: super::kernel::Task,
    /// Its time on the simulated clock.
    pub tick: u64,
    /// How often an engine has run it, and how many questions it has asked since: together they
    /// say where a choice was made, whatever other threads did.
    pub turns: u32,
    pub questions: u32,
    /// How many calls into the solution it is inside.
    pub calls: u32,
    pub frame: Option<Frame>,
    /// The lowest address of its stack.
    pub stack_limit: usize,
    pub unwinding: bool,
    /// The solution's line at which its current call last took a step.
    pub line: Option<u32>,
    pub last_event: Option<EventIndex>,
    pub locals: Vec<(usize, Box<dyn Any>)>,
    /// Present while a scenario counts its writes.
    pub written: Option<crate::scenario::writers::Written>,
}

impl Thread {
    pub fn new(name: &'static str, token: ObjectIndex, knowledge: Knowledge, tick: u64) -> Self {
        Self {
            name,
            status: Status::Starting,
            pending: Pending { object: token, minor: false },
            knowledge,
            fenced: Knowledge::default(),
            unfenced: Knowledge::default(),
            token,
            spin: Spin::default(),
            usage: Usage::default(),
            task: Default::default(),
            tick,
            turns: 0,
            questions: 0,
            calls: 0,
            frame: None,
            stack_limit: 0,
            unwinding: false,
            line: None,
            last_event: None,
            locals: Vec::new(),
            written: None,
        }
    }
}
