//! The state of the execution in progress.

use super::cache::Caches;
use super::clock::Clock;
use super::heap::Heap;
use super::journal::Journal;
use super::kernel::Kernel;
use super::objects::{Object, Objects};
use super::seq_cst::SeqCstOrder;
use super::threads::{Status, Thread, ThreadSet};
use grader_model::event::{EventIndex, ObjectIndex, Place, ThreadIndex};
use grader_model::run::Facility;
use grader_model::wording::listed;
use grader_model::{Diagnosis, Figure};
use std::any::Any;
use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::rc::Rc;
use synclab_port::Site;

thread_local! {
    // Never dropped: a solution's destructors must run on the machine or not at all.
    static STATE: ManuallyDrop<RefCell<State>> = ManuallyDrop::default();
}

/// Gives `body` the state. `body` must not suspend, nor run the solution's code.
#[inline]
pub(crate) fn with<R>(body: impl FnOnce(&mut State) -> R) -> R {
    STATE.with(|state| body(&mut state.borrow_mut()))
}

/// As [`with`], unless the state is in use.
pub(crate) fn try_with<R>(body: impl FnOnce(&mut State) -> R) -> Option<R> {
    STATE.with(|state| state.try_borrow_mut().ok().map(|mut state| body(&mut state)))
}

/// What holds for every execution of a check.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    /// The solution's file, by which its lines are told from the scenario's.
    pub file: String,
    pub forbidden: Vec<Facility>,
    /// Run on past races on the scenario's data, to see whether they lead to something plainer.
    pub tolerate_races: bool,
    /// Record even what the scenario would keep off the record.
    pub record_all: bool,
}

/// Why an execution ended before its threads did.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Broken(Breach),
    Todo { line: u32 },
    Error(String),
}

/// A broken promise.
#[derive(Clone, Debug)]
pub(crate) struct Breach {
    pub diagnosis: Diagnosis,
    pub message: String,
    pub line: Option<u32>,
    pub key: Vec<EventIndex>,
}

impl Stop {
    pub fn broken(
        diagnosis: Diagnosis,
        message: String,
        key: impl IntoIterator<Item = Option<EventIndex>>,
    ) -> Self {
        Self::Broken(Breach {
            diagnosis,
            message,
            line: None,
            key: key.into_iter().flatten().collect(),
        })
    }

    pub fn diagnosis(&self) -> Option<Diagnosis> {
        match self {
            Self::Broken(breach) => Some(breach.diagnosis),
            Self::Todo { .. } | Self::Error(_) => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub rules: Rc<Rules>,
    pub threads: Vec<Thread>,
    pub current: ThreadIndex,
    pub objects: Objects,
    /// Stands for the `SeqCst` order, and for pauses, which have no object of their own.
    pub everything: ObjectIndex,
    pub seq_cst: SeqCstOrder,
    /// Steps taken by all threads.
    pub steps: u64,
    /// The last of those that did more than repeat an earlier one.
    pub progress_at: u64,
    /// Whether a thread has spun for long and then, unprompted, done something else.
    pub outlasted_spin: bool,
    /// Present when time, and not an engine, decides which thread is next.
    pub clock: Option<Clock>,
    pub heap: Heap,
    /// Present when the scenario counts bus traffic.
    pub caches: Option<Caches>,
    pub kernel: Kernel,
    pub no_spurious_wakeups: bool,
    /// Whether loops that keep each other from succeeding [drift](super::drift) out of step.
    pub allows_retries: bool,
    /// Present when the scenario has the order of the locks watched.
    pub lock_order: Option<super::lock_order::LockOrder>,
    pub stop: Option<Stop>,
    /// Bytes printed since the last step.
    pub printed: usize,
    pub journal: Option<Journal>,
    pub notes: Vec<String>,
    pub figures: Vec<Figure>,
    /// The values of `lazy_static!`, each with the object that orders its users after its maker.
    pub globals: Vec<(usize, ObjectIndex, Box<dyn Any>)>,
}

impl State {
    pub fn begin_execution(&mut self, rules: Rc<Rules>, journal: Option<Journal>) {
        let mut objects = std::mem::take(&mut self.objects);
        objects.begin_execution();
        let everything = objects.add(Object::default());
        // Statics are never dropped, and neither is what an abandoned thread owned.
        std::mem::forget(std::mem::take(&mut self.globals));
        let mut threads = std::mem::take(&mut self.threads);
        threads.drain(..).filter(|thread| !thread.locals.is_empty()).for_each(std::mem::forget);
        *self = Self { rules, threads, objects, everything, journal, ..Self::default() };
    }

    pub fn me(&mut self) -> &mut Thread {
        &mut self.threads[self.current]
    }

    pub fn having(&self, wanted: impl Fn(Status) -> bool) -> ThreadSet {
        (0..self.threads.len()).filter(|&thread| wanted(self.threads[thread].status)).collect()
    }

    /// Where `site` is, if it is in the solution.
    pub fn place(&self, site: Site) -> Option<Place> {
        (site.file() == self.rules.file).then(|| Place { line: site.line(), column: site.column() })
    }

    /// Ends the execution, unless something already has.
    pub fn stop(&mut self, stop: Stop) {
        self.stop.get_or_insert(stop);
    }

    /// The names of `threads`, as a sentence lists them.
    pub fn names(&self, threads: impl IntoIterator<Item = ThreadIndex>) -> String {
        let names: Vec<_> = threads.into_iter().map(|thread| self.threads[thread].name).collect();
        listed(&names)
    }
}
