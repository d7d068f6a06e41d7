//! The layers of the execution in progress, as one value.

use crate::autopilot::Autopilot;
use crate::blocking::Blocking;
use crate::kernel::KernelState;
use crate::memory::Memory;
use crate::objects::Objects;
use crate::observers::{Journal, Layers, Observers};
use crate::primitives::Primitives;
use crate::program::Program;
use crate::rules::Rules;
use crate::slots::Slots;
use crate::spin::SpinDetector;
use crate::stop::{Blame, Stop};
use crate::threads::{ThreadStatus, Threads};
use crate::timers::Timers;
use crate::work;
use grader_model::event::{Action, EventIndex, ObjectIndex, Place, Recording, Sleep, ThreadIndex};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

thread_local! {
    static STATE: Cell<Option<&'static RefCell<State>>> = const { Cell::new(None) };
}

/// The state of this real thread. It is never dropped: a solution's destructors must run on the
/// machine or not at all.
#[inline(always)]
fn state() -> &'static RefCell<State> {
    #[cold]
    fn create() -> &'static RefCell<State> {
        let state = &*Box::leak(Box::default());
        STATE.set(Some(state));
        state
    }
    STATE.get().unwrap_or_else(create)
}

/// Gives `body` the state. `body` must not suspend, nor run the solution's code.
#[inline(always)]
pub fn with<R>(body: impl FnOnce(&mut State) -> R) -> R {
    body(&mut state().borrow_mut())
}

/// As [`with`], unless the state is in use, or this thread has no machine.
#[inline(always)]
pub(crate) fn try_with<R>(body: impl FnOnce(&mut State) -> R) -> Option<R> {
    Some(body(&mut *STATE.get()?.try_borrow_mut().ok()?))
}

/// The layers. Each keeps its data private, and makes public only what a scenario may do to it.
#[derive(Default)]
pub struct State {
    /// What holds for every execution of the check.
    pub rules: Rc<Rules>,
    /// The threads.
    pub threads: Threads,
    /// The numbers of what they share.
    pub objects: Objects,
    /// The memory model.
    pub memory: Memory,
    /// Locks, permits and sleepers.
    pub blocking: Blocking,
    pub(crate) primitives: Primitives,
    pub(crate) program: Program,
    /// The timers of timed waits.
    pub timers: Timers,
    /// Spin detection.
    pub spin: SpinDetector,
    /// The simulated kernel.
    pub kernel: KernelState,
    /// The observers.
    pub observers: Observers,
    pub(crate) slots: Slots,
    /// Bytes printed since the last step.
    pub(crate) printed: usize,
    pub(crate) autopilot: Option<Autopilot>,
    /// The [work](Self::work) after which the execution is given up.
    pub(crate) work_limit: Option<u64>,
    /// Whether the latest rest was only taken for one, with threads that never stopped moving.
    pub was_restless: bool,
    /// The work that a generated program, its scheduling and long copies have cost besides the steps.
    pub(crate) own_work: u64,
    clocked: bool,
    stop: Option<Stop>,
}

impl State {
    /// Begins an execution, with no threads.
    pub(crate) fn reset(&mut self, rules: Rc<Rules>, journal: Journal) {
        self.threads.reset();
        self.objects.reset();
        self.memory.reset(journal.is_on());
        self.blocking.reset();
        self.primitives = Primitives::default();
        self.program = Program::default();
        self.timers.reset();
        self.spin.reset();
        self.slots.reset();
        (self.kernel, self.printed, self.clocked, self.stop) = Default::default();
        (self.autopilot, self.work_limit, self.own_work) = (None, None, 0);
        (self.rules, self.observers) = (rules, Observers::new(journal));
    }

    /// Adds a thread, which comes after everything that the running one has done.
    pub(crate) fn add_thread(&mut self, name: &'static str) -> ThreadIndex {
        self.memory.add_thread((self.threads.count() > 0).then(|| self.threads.current()));
        self.spin.add_thread();
        self.threads.add(name, self.objects.add(None))
    }

    /// From here on time, and not an engine, decides which thread is next.
    pub fn start_clock(&mut self) {
        self.clocked = true;
        self.memory.allow_stale_loads(false);
    }

    /// Whether the simulated clock is on.
    pub fn is_clocked(&self) -> bool {
        self.clocked
    }

    /// Whether the kernel's priority scheduler decides who runs.
    pub fn runs_by_priority(&self) -> bool {
        self.kernel.is_booted() && self.clocked
    }

    /// What the execution has cost: its steps, and the solution's computing, counted in steps too.
    pub fn work(&self) -> u64 {
        // A generated program listens to every comparison, which makes a block dearer.
        let blocks = work::blocks() * if self.work_limit.is_some() { 3 } else { 1 };
        self.threads.steps() + self.own_work + blocks / work::BLOCKS_PER_STEP
    }

    /// Whether it has cost too much to go on.
    pub(crate) fn is_spent(&self) -> bool {
        work::is_spent() || self.work_limit.is_some_and(|limit| self.work() > limit)
    }

    /// Ends the execution, unless something already has.
    pub fn stop(&mut self, stop: Stop) {
        // A copy, since the original may be on the simulated heap.
        self.stop.get_or_insert_with(|| stop.clone());
        self.observers.journal.close();
    }

    /// Whether the solution's own code is running, in an execution that has not stopped.
    #[inline]
    pub(crate) fn is_watching(&self) -> bool {
        self.threads.is_watching() && self.stop.is_none()
    }

    pub(crate) fn has_stopped(&self) -> bool {
        self.stop.is_some()
    }

    pub(crate) fn take_stop(&mut self) -> Option<Stop> {
        self.stop.take()
    }

    /// The breach that rests on the last steps of the blamed threads.
    pub(crate) fn breach(&self, Blame { diagnosis, message, threads }: Blame) -> Stop {
        let key = threads.into_iter().map(|thread| self.observers.journal.last_event(thread));
        Stop::broken(diagnosis, message, key)
    }

    /// Makes a sleeping thread runnable. It sees what `waker` has stored, but is not ordered after
    /// it: a wake-up is no substitute for an ordering.
    pub(crate) fn wake(&mut self, waker: ThreadIndex, thread: ThreadIndex) {
        self.memory.make_visible(waker, thread);
        self.threads.delay_until(thread, self.threads[waker].tick);
        self.threads.set_status(thread, ThreadStatus::Starting);
    }

    /// Takes those sleepers of `object` that sleep in the call `how`.
    pub(crate) fn take_asleep(&mut self, object: ObjectIndex, how: Sleep) -> Vec<ThreadIndex> {
        let asleep = self.threads.having(|status| status == ThreadStatus::Asleep(how, object));
        asleep.iter().inspect(|&thread| self.blocking.remove_sleeper(object, thread)).collect()
    }

    /// Adds an event of the running thread, if this execution is recorded.
    #[inline]
    pub fn record(
        &mut self,
        place: Option<Place>,
        object: Option<ObjectIndex>,
        action: impl FnOnce() -> Action,
    ) -> Option<EventIndex> {
        self.observers.journal.record(&self.threads, self.threads.current(), place, object, action)
    }

    /// The execution so far, if it is recorded. Nothing more is recorded afterwards.
    pub fn take_recording(&mut self) -> Option<Recording> {
        let side_by_side = self.clocked && !self.kernel.is_uniprocessor();
        let (observers, layers) = self.split();
        let recording = observers.journal.take_recording(layers, side_by_side)?;
        let (details, homes) = observers.details.take(recording.objects.len());
        Some(Recording { details, homes, ..recording })
    }

    /// The observers, and what they may look at.
    pub(crate) fn split(&mut self) -> (&mut Observers, Layers<'_>) {
        let Self { rules, threads, objects, memory, blocking, spin, kernel, observers, .. } = self;
        (observers, Layers { rules, threads, objects, memory, blocking, spin, kernel })
    }
}
