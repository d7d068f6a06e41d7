//! What is kept when the code on the machine is a whole program, such as a student's own test.
//!
//! In a check, a panic ends the execution. In a program it unwinds as on a real thread: it poisons
//! the locks that it gives back, `catch_unwind` can stop it, and `join` returns it as an error.

use crate::stop::Breach;
use grader_model::event::{ObjectIndex, ThreadIndex};
use std::any::Any;
use std::mem::ManuallyDrop;

/// What a panic carries.
pub type Payload = Box<dyn Any + Send>;

/// Words of a panic that only passes on what `join` has returned.
const FAILED_JOIN: &str = "Any { .. }";
/// The panic with which a scope passes on that of one of its threads.
const FAILED_SCOPE: &str = "a scoped thread panicked";
/// Words of a panic that may well follow from an earlier one.
const AFTERMATH: [&str; 6] =
    [".join()", "PoisonError", "poisoned", "RecvError", "SendError", "Disconnected"];

/// When threads that go round and round are taken to be in a livelock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// As in a check.
    Usual,
    /// Only once the execution has taken this many steps. Until then, they may be in a long loop.
    Steps(u64),
}

/// What has become of a panic.
enum Fate {
    /// It unwinds, and has yet to give back these locks.
    Unwinding(Vec<ObjectIndex>),
    /// It has ended its thread. The payload is the program's to drop, so the machine never does.
    Unnoticed(ManuallyDrop<Payload>),
    /// It has been caught, or returned by `join`.
    Handled,
}

struct Panic {
    thread: ThreadIndex,
    /// What is told if it fails the program: the panic that it goes back to, which may be itself.
    origin: Breach,
    fate: Fate,
}

/// The program of one execution. By default there is none.
#[derive(Default)]
pub(crate) struct Program {
    limit: Option<Limit>,
    /// The machine's step at which the main thread was found to have finished.
    ended_at: Option<u64>,
    /// Oldest first. Of those that have been handled, only the latest need be kept.
    panics: Vec<Panic>,
    poisoned: Vec<ObjectIndex>,
}

impl Program {
    pub fn new(limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::default() }
    }

    #[inline]
    pub fn is_running(&self) -> bool {
        self.limit.is_some()
    }

    /// Whether panics are followed: in a program, or once a scenario has had a callback panic.
    pub fn follows_panics(&self) -> bool {
        self.is_running() || !self.panics.is_empty()
    }

    /// Whether it is too early, at the machine's step `now`, to call anything a livelock.
    pub fn is_patient(&self, now: u64) -> bool {
        self.ended_at.is_none() && matches!(self.limit, Some(Limit::Steps(most)) if now < most)
    }

    /// Whether, at the machine's step `now`, a program that was given more steps has used them up.
    pub fn has_run_out_of_patience(&self, now: u64) -> bool {
        self.ended_at.is_none() && matches!(self.limit, Some(Limit::Steps(most)) if now >= most)
    }

    /// The steps since the main thread finished, which it has by the step `now`.
    pub fn steps_since_end(&mut self, now: u64) -> u64 {
        now - *self.ended_at.get_or_insert(now)
    }

    /// Notes that `thread`, which holds the locks `held`, panics as `breach` says.
    pub fn begin_panic(&mut self, thread: ThreadIndex, breach: Breach, held: Vec<ObjectIndex>) {
        let says = |words| breach.message.contains(words);
        let (handled, unhandled) = (self.last_handled(), self.unhandled().cloned());
        let origin = if says(FAILED_JOIN) {
            handled
        } else if says(FAILED_SCOPE) {
            unhandled
        } else {
            unhandled.or(handled).filter(|_| AFTERMATH.into_iter().any(says)).map(|mut first| {
                first.message = format!("{}\nThen {}", first.message, breach.message);
                first.key.extend(&breach.key);
                first
            })
        };
        let origin = origin.unwrap_or(breach);
        let is_handled = |panic: &Panic| matches!(panic.fate, Fate::Handled);
        let earlier = self.panics.iter().rposition(is_handled).unwrap_or(0);
        self.panics.extract_if(..earlier, |panic| is_handled(panic)).for_each(drop);
        self.panics.push(Panic { thread, origin, fate: Fate::Unwinding(held) });
    }

    /// The panic that was handled last, which is what `resume_unwind` is as a rule given.
    pub fn last_handled(&self) -> Option<Breach> {
        let handled = self.panics.iter().rfind(|it| matches!(it.fate, Fate::Handled));
        handled.map(|panic| panic.origin.clone())
    }

    /// Notes that `thread` has caught its panic, and returns the one that that goes back to.
    pub fn catch(&mut self, thread: ThreadIndex) -> Option<Breach> {
        let panic = self.unwinding(thread)?;
        panic.fate = Fate::Handled;
        Some(panic.origin.clone())
    }

    /// Notes that its panic has ended `thread`.
    pub fn end_thread(&mut self, thread: ThreadIndex, payload: Payload) {
        let payload = ManuallyDrop::new(payload);
        if let Some(panic) = self.unwinding(thread) {
            panic.fate = Fate::Unnoticed(payload);
        }
    }

    /// Whether `thread` is unwinding from a panic.
    pub fn is_unwinding(&mut self, thread: ThreadIndex) -> bool {
        self.unwinding(thread).is_some()
    }

    /// Whether a panic has ended `thread`, and nobody has taken it.
    pub fn has_unnoticed(&self, thread: ThreadIndex) -> bool {
        self.unnoticed().any(|(dead, _)| dead == thread)
    }

    /// The threads that a panic has ended, of which nobody has taken notice.
    pub fn unnoticed(&self) -> impl Iterator<Item = (ThreadIndex, &Breach)> {
        let unnoticed = self.panics.iter().filter(|it| matches!(it.fate, Fate::Unnoticed(_)));
        unnoticed.map(|panic| (panic.thread, &panic.origin))
    }

    /// Hands over the panic that has ended `thread`, which is then the one handled last.
    pub fn take_panic(&mut self, thread: ThreadIndex) -> Option<Payload> {
        let is_it = |it: &Panic| it.thread == thread && matches!(it.fate, Fate::Unnoticed(_));
        let mut panic = self.panics.remove(self.panics.iter().position(is_it)?);
        let fate = std::mem::replace(&mut panic.fate, Fate::Handled);
        self.panics.push(panic);
        match fate {
            Fate::Unnoticed(payload) => Some(ManuallyDrop::into_inner(payload)),
            Fate::Unwinding(_) | Fate::Handled => None,
        }
    }

    /// The earliest panic that nobody has dealt with.
    pub fn unhandled(&self) -> Option<&Breach> {
        self.panics.iter().find(|it| !matches!(it.fate, Fate::Handled)).map(|it| &it.origin)
    }

    /// Notes that `thread` gives back `lock`. As in `std`, that poisons it only if the thread held
    /// it when it panicked.
    pub fn note_unlock(&mut self, thread: ThreadIndex, lock: ObjectIndex) {
        if let Some(Panic { fate: Fate::Unwinding(held), .. }) = self.unwinding(thread)
            && let Some(position) = held.iter().position(|it| *it == lock)
        {
            held.swap_remove(position);
            self.set_poisoned(lock, true);
        }
    }

    pub fn is_poisoned(&self, object: ObjectIndex) -> bool {
        self.poisoned.contains(&object)
    }

    pub fn set_poisoned(&mut self, object: ObjectIndex, is_poisoned: bool) {
        self.poisoned.retain(|it| *it != object);
        self.poisoned.extend(is_poisoned.then_some(object));
    }

    fn unwinding(&mut self, thread: ThreadIndex) -> Option<&mut Panic> {
        self.panics
            .iter_mut()
            .rfind(|it| it.thread == thread && matches!(it.fate, Fate::Unwinding(_)))
    }
}
