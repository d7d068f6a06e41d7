//! The simulated kernel: processors, priorities and interrupts.
//!
//! Once a scenario has booted it, every thread is a task that belongs to one processor. A task
//! with interrupts off *masks* its processor: nobody else runs there. An interrupt handler is a
//! task that masks its processor from start to finish.
//!
//! On the clock, the [`scheduler`] goes by priority. Without the clock, priorities and times count
//! for nothing, and an engine may switch to any task whose processor is not masked.

mod calls;
mod ending;
mod recorder;
mod scheduler;
mod spin_locks;

pub(crate) use calls::Calls;
pub(crate) use recorder::Recorder;

use super::objects::Object;
use super::state::{State, with};
use super::steps::{halt_at, wait};
use super::threads::{Pending, Status, ThreadSet};
use grader_model::Diagnosis;
use grader_model::event::{ObjectIndex, ThreadIndex};
use synclab_port::{Pause, Site};

/// The ticks for which a task runs while an equal waits, unless a scenario says otherwise.
const TIME_SLICE: u64 = 50;

#[derive(Default)]
pub(crate) struct Kernel {
    /// Empty until the kernel is booted.
    processors: Vec<Processor>,
    now: u64,
    pub time_slice: u64,
    /// The thread that the scheduler resumed last, whose steps it has yet to account for.
    stepping: Option<ThreadIndex>,
    /// The last place in line that was given out.
    places: u64,
    /// The thread that waits for the run to end. It needs no processor.
    pub director: Option<ThreadIndex>,
    /// The task whose missed deadline has reset the system.
    pub late: Option<ThreadIndex>,
    /// The most ticks for which a task may keep interrupts off, and the most for which one has.
    pub mask_limit: Option<u64>,
    pub longest_mask: u64,
    pub recorder: Option<Recorder>,
}

struct Processor {
    /// Orders each stretch with interrupts off after the one before.
    object: ObjectIndex,
    masked_by: Option<ThreadIndex>,
    masked_since: u64,
    running: Option<ThreadIndex>,
    /// When the step in progress ends.
    busy_until: u64,
}

/// What the kernel keeps for each thread.
#[derive(Debug, Default)]
pub(crate) struct Task {
    pub base: u8,
    pub effective: u8,
    /// The priority that it began with.
    pub first_priority: u8,
    /// Threads that name no processor are dealt out in turn.
    pub processor: Option<usize>,
    pub is_handler: bool,
    pub interrupts_off: bool,
    /// The ready-made spin locks that it holds, and the state that the first of them found.
    spin_locks: u32,
    off_before_spin_locks: bool,
    /// The ready-made spin lock that it is trying to take.
    spins_for: Option<ObjectIndex>,
    /// Whether its current call has begun to wait busily.
    spinning: bool,
    /// When it arrives, or its timed sleep ends.
    pub alarm: Option<u64>,
    pub deadline: Option<u64>,
    /// Its place in line among equals, while it can run.
    place: Option<u64>,
    slice_used: u64,
    work_left: u64,
    /// Whether it has got the processor and not been resumed since.
    just_dispatched: bool,
    /// Whether its work has ended at this very tick, so that it may still finish on time.
    just_worked: bool,
    /// The scenario's locks that it is acquiring, and that it holds.
    pub wants: Option<&'static str>,
    pub holds: Vec<&'static str>,
}

impl Kernel {
    pub fn is_booted(&self) -> bool {
        !self.processors.is_empty()
    }

    /// Whether there is one processor, on which no load can be stale.
    pub fn is_uniprocessor(&self) -> bool {
        self.processors.len() == 1
    }

    pub fn processors(&self) -> usize {
        self.processors.len()
    }
}

impl State {
    /// Starts a kernel, in the place of any earlier one.
    pub fn boot(&mut self, processors: usize) {
        let processors = (0..processors).map(|_| Processor {
            object: self.objects.add(Object::default()),
            masked_by: None,
            masked_since: 0,
            running: None,
            busy_until: 0,
        });
        self.kernel = Kernel {
            processors: processors.collect(),
            time_slice: TIME_SLICE,
            ..Kernel::default()
        };
        self.me().task = Task::default();
        self.restart_time();
    }

    /// Makes the present tick 0.
    pub fn restart_time(&mut self) {
        (self.kernel.now, self.me().tick) = (0, 0);
        self.kernel.processors.iter_mut().for_each(|processor| processor.busy_until = 0);
    }

    /// Whether the priority scheduler decides who runs.
    pub fn runs_by_priority(&self) -> bool {
        self.kernel.is_booted() && self.clock.is_some()
    }

    pub fn processor_of(&self, thread: ThreadIndex) -> usize {
        self.threads[thread].task.processor.unwrap_or(thread) % self.kernel.processors.len()
    }

    fn my_processor(&mut self) -> &mut Processor {
        let index = self.processor_of(self.current);
        &mut self.kernel.processors[index]
    }

    /// The task that keeps all others off `processor`.
    fn masker(&self, processor: usize) -> Option<ThreadIndex> {
        let masker = self.kernel.processors[processor].masked_by;
        masker.filter(|&thread| self.threads[thread].status != Status::Done)
    }

    /// Those of `threads` whose processor no other task has masked.
    pub fn not_masked_out(&self, threads: ThreadSet) -> ThreadSet {
        if !self.kernel.is_booted() {
            return threads;
        }
        let may_run = |&thread: &ThreadIndex| {
            self.masker(self.processor_of(thread)).is_none_or(|masker| masker == thread)
        };
        threads.iter().filter(may_run).collect()
    }

    /// How an exhaustive search should see an operation. On one processor, any step can keep any
    /// other task out, so all conflict; and nothing can come between the steps of a masker.
    pub fn as_scheduled(&self, pending: Pending) -> Pending {
        if !self.kernel.is_uniprocessor() || self.clock.is_some() {
            return pending;
        }
        Pending {
            object: self.everything,
            minor: pending.minor || self.masker(0) == Some(self.current),
        }
    }

    fn mask(&mut self) {
        let (me, tick) = (self.current, self.me().tick);
        let processor = self.my_processor();
        if processor.masked_by.replace(me) != Some(me) {
            processor.masked_since = tick;
        }
        let object = processor.object;
        self.acquire_from(object);
    }

    /// Lets others have the running task's processor.
    pub fn unmask(&mut self) {
        let me = self.current;
        let processor = self.my_processor();
        if processor.masked_by.take_if(|masker| *masker == me).is_some() {
            let object = processor.object;
            self.release_into(object);
        }
    }

    /// Sets the running task's flag, and says whether interrupts were on.
    fn set_interrupts(&mut self, enabled: bool) -> bool {
        let task = &mut self.me().task;
        let were_enabled = !std::mem::replace(&mut task.interrupts_off, !enabled);
        if !enabled {
            self.mask();
        } else if !task.is_handler {
            self.unmask();
        }
        were_enabled
    }

    /// Who holds the scenario's lock called `name`.
    pub fn holder_of(&self, name: &str) -> Option<ThreadIndex> {
        self.threads.iter().position(|thread| thread.task.holds.contains(&name))
    }

    /// The holder of the lock that `thread` wants, the holder of the lock that that one wants, and
    /// so on. A cycle ends with the task that closes it.
    fn holders_ahead_of(&self, thread: ThreadIndex) -> Vec<ThreadIndex> {
        let (mut chain, mut last) = (Vec::new(), thread);
        while let Some(holder) = self.threads[last].task.wants.and_then(|lock| self.holder_of(lock))
            && !chain.contains(&holder)
        {
            chain.push(holder);
            last = holder;
        }
        chain
    }
}

/// Gives up the processor, for a task that is about to sleep at `site`, if it may.
pub(crate) fn before_sleep(site: Site) {
    let excuse = with(|state| match &state.threads[state.current].task {
        Task { is_handler: true, .. } => Some((
            "in an interrupt handler",
            "A handler has only borrowed the processor: what it interrupted cannot go on until it returns.",
        )),
        Task { spin_locks: 1.., .. } => Some((
            "with a spin lock held",
            "Whoever wants that lock will spin with interrupts off until the sleeper wakes, and that includes whoever would wake it.",
        )),
        _ => None,
    });
    if let Some((how, why)) = excuse {
        halt_at(site, Diagnosis::IllegalSleep, &format!("goes to sleep {how}"), |state| {
            format!("{} went to sleep {how}. {why}", state.threads[state.current].name)
        });
    }
    with(|state| {
        if state.kernel.is_booted() {
            state.unmask();
        }
    });
}

/// Waits for the processor, for a task that is new or has just been woken.
pub(crate) fn take_processor() {
    if !with(|state| state.kernel.is_booted()) {
        return;
    }
    if with(|state| state.clock.is_none()) {
        with(|state| {
            let object = state.my_processor().object;
            state.me().pending = state.as_scheduled(Pending { object, minor: false });
        });
        wait(Status::Ready);
    }
    with(|state| {
        if state.me().task.interrupts_off {
            state.mask();
        }
    });
}

/// Lets the scheduler act after a `spin_loop` or a `yield_now`.
pub(crate) fn after_pause(pause: Pause) {
    let scheduled = with(|state| {
        let scheduled = state.runs_by_priority() && !state.me().unwinding;
        if scheduled {
            state.me().task.spinning = true;
            if pause == Pause::Yield {
                state.me().task.slice_used = state.kernel.time_slice;
            }
        }
        scheduled
    });
    if scheduled {
        wait(Status::Ready);
    }
}

/// Uses the processor for `ticks`, and calls `watch` whenever the task gets it.
pub(crate) fn compute(ticks: u64, watch: &dyn Fn()) {
    let mut left = ticks;
    while left > 0 {
        watch();
        with(|state| state.me().task.work_left = left);
        wait(Status::Ready);
        left = with(|state| {
            state.steps += 1;
            state.note_progress();
            std::mem::take(&mut state.me().task.work_left)
        });
    }
}
