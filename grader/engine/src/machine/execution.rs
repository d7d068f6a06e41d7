//! One execution, as an engine drives it: the coroutines, and the choices made so far.

use super::dispatch::Next;
use super::journal::Journal;
use super::objects::Object;
use super::schedule::{Choice, Chooser, Deviation, Moment, Question, Schedule};
use super::state::{Rules, Stop, with};
use super::steps::halt;
use super::threads::{MAX_THREADS, Pending, Status, Thread, ThreadSet};
use super::toolkit::Toolkit;
use crate::worker::{allocator, progress};
use corosensei::stack::{DefaultStack, Stack};
use corosensei::{Coroutine, CoroutineResult, Yielder};
use grader_model::event::{Action, Recording, ThreadIndex};
use grader_model::{Diagnosis, Figure};
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;

/// As much as `std` gives a real thread. Pages cost nothing until they are touched.
const STACK_BYTES: usize = 2 << 20;
/// Turns after which the machine stops asking the engine and schedules fairly by itself, since an
/// execution this long may be held up only by the unfairness of its schedule.
const CHOSEN_TURNS: u32 = 3000;
/// Turns after which threads that keep doing new things are in a livelock all the same.
const MAX_TURNS: u32 = 60_000;
/// The same for the steps of an execution, which bounds those that need no choice.
const MAX_STEPS: u64 = 50_000_000;

/// Why a thread hands control back.
pub(crate) enum Suspension {
    /// Its status says why.
    Wait,
    /// It needs an answer from `0..n`, and goes on as soon as it has one.
    Ask(Choice, usize),
}

type Body = Box<dyn FnOnce()>;

thread_local! {
    static YIELDER: Cell<*const Yielder<usize, Suspension>> = const { Cell::new(std::ptr::null()) };
    static SPAWNED: RefCell<Vec<Body>> = const { RefCell::new(Vec::new()) };
    static SPARE_STACKS: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
}

/// Hands control from the running thread back to its [`Execution`].
pub(crate) fn suspend(why: Suspension) -> usize {
    let yielder = YIELDER.get();
    assert!(synclab_port::machine().is_some(), "scenario code runs only inside a check");
    // SAFETY: the toolkit is connected only while a coroutine runs, and each sets `YIELDER` to its
    // own, which lives on its stack, whenever it starts or resumes.
    let answer = unsafe { &*yielder }.suspend(why);
    YIELDER.set(yielder);
    answer
}

/// Starts a thread, which comes after everything that the running one has done.
pub(crate) fn spawn(name: &'static str, body: Body) -> ThreadIndex {
    if with(|state| state.threads.len()) == MAX_THREADS {
        halt(Stop::Error(format!("a scenario may have at most {MAX_THREADS} threads")));
    }
    SPAWNED.with_borrow_mut(|spawned| spawned.push(body));
    with(|state| {
        let parent = state.threads.get(state.current);
        let (knowledge, tick) =
            parent.map(|parent| (parent.knowledge.clone(), parent.tick)).unwrap_or_default();
        let token = state.objects.add(Object::default());
        state.threads.push(Thread::new(name, token, knowledge, tick));
        state.threads.len() - 1
    })
}

fn run_thread(body: Body) {
    let whole = || {
        body();
        while let Some(local) = with(|state| state.me().locals.pop()) {
            drop(local);
        }
    };
    let unwound = catch_unwind(AssertUnwindSafe(whole)).map_err(std::mem::forget).is_err();
    with(|state| {
        if unwound {
            let message = format!("{} unwound out of the solution.", state.me().name);
            state.stop(Stop::broken(Diagnosis::Panic, message, []));
        } else {
            state.note_call_boundary();
            state.me().status = Status::Done;
            let token = state.me().token;
            state.wake_joiners(token);
        }
    });
}

/// What to execute.
#[derive(Clone)]
pub(crate) struct Setup {
    /// The body of the first thread.
    pub main: Rc<dyn Fn()>,
    pub rules: Rc<Rules>,
    /// Whether the simulated clock is on from the start.
    pub clocked: bool,
}

/// How an execution went.
pub(crate) struct Report {
    pub stop: Option<Stop>,
    pub schedule: Schedule,
    /// Switches away from a thread that could have gone on, and answers other than 0.
    pub disturbances: u32,
    /// How many times a thread was chosen.
    pub turns: u32,
    /// How many steps were taken, which measures the work done.
    pub steps: u64,
    pub outlasted_spin: bool,
    pub read_stale: bool,
    pub notes: Vec<String>,
    pub figures: Vec<Figure>,
    pub recording: Option<Recording>,
}

/// An execution in progress. A real thread can have only one at a time.
pub(crate) struct Execution {
    coroutines: Vec<Coroutine<usize, Suspension, ()>>,
    ready: ThreadSet,
    last: Moment,
    schedule: Schedule,
    disturbances: u32,
    turns: u32,
    read_stale: bool,
}

impl Execution {
    /// Runs `setup` up to the first choice of thread, recording from the step `record_from`.
    pub fn start(setup: &Setup, record_from: Option<u64>, chooser: &mut dyn Chooser) -> Self {
        with(|state| {
            state.begin_execution(setup.rules.clone(), record_from.map(Journal::from_step));
            state.clock = setup.clocked.then(Default::default);
        });
        let main = setup.main.clone();
        spawn("main", Box::new(move || main()));
        let mut execution = Self {
            coroutines: Vec::new(),
            ready: ThreadSet::default(),
            last: Moment::default(),
            schedule: Schedule::default(),
            disturbances: 0,
            turns: 0,
            read_stale: false,
        };
        execution.run_to_choice(chooser);
        execution
    }

    /// The threads to choose from. None means that the execution is over.
    pub fn ready(&self) -> ThreadSet {
        self.ready
    }

    pub fn threads(&self) -> usize {
        self.coroutines.len()
    }

    /// The turn that was taken last.
    pub fn last(&self) -> Moment {
        self.last
    }

    /// The thread that is chosen by default.
    pub fn default_thread(&self) -> Option<ThreadIndex> {
        if self.ready.contains(self.last.thread) {
            Some(self.last.thread)
        } else {
            self.ready.iter().next()
        }
    }

    /// Whether choosing `thread` would interrupt one that could go on.
    pub fn preempts(&self, thread: ThreadIndex) -> bool {
        thread != self.last.thread && self.ready.contains(self.last.thread) && self.last.turn > 0
    }

    pub fn pending(&self, thread: ThreadIndex) -> Pending {
        with(|state| state.threads[thread].pending)
    }

    pub fn disturbances(&self) -> u32 {
        self.disturbances
    }

    pub fn turns(&self) -> u32 {
        self.turns
    }

    /// Lets `thread`, which must be ready, perform its operation; then runs to the next choice.
    pub fn step(&mut self, thread: ThreadIndex, chooser: &mut dyn Chooser) {
        assert!(self.ready.contains(thread), "thread {thread} is not ready");
        if Some(thread) != self.default_thread() {
            self.schedule.0.push(Deviation::Switch { after: self.last, to: thread });
        }
        if self.preempts(thread) {
            self.disturbances += 1;
            with(|state| {
                state.current = self.last.thread;
                state.record(None, None, |_| Action::Preempted);
            });
        }
        self.take_turn(thread, chooser);
        self.run_to_choice(chooser);
    }

    fn take_turn(&mut self, thread: ThreadIndex, chooser: &mut dyn Chooser) {
        self.turns += 1;
        self.last = with(|state| {
            let chosen = &mut state.threads[thread];
            (chosen.turns, chosen.questions) = (chosen.turns + 1, 0);
            Moment { thread, turn: chosen.turns }
        });
        self.resume(thread, chooser);
    }

    fn run_to_choice(&mut self, chooser: &mut dyn Chooser) {
        self.ready = loop {
            match with(|state| if state.steps < MAX_STEPS { state.next() } else { Next::Nothing }) {
                Next::Run(thread) => self.resume(thread, chooser),
                Next::Choose(ready) if self.turns < CHOSEN_TURNS => break ready,
                Next::Choose(ready) if self.turns < MAX_TURNS => {
                    let nth = fastrand::Rng::with_seed(self.turns.into()).usize(..ready.len());
                    self.take_turn(ready.iter().nth(nth).unwrap_or_default(), &mut |_| 0);
                }
                Next::Choose(_) | Next::Nothing => break ThreadSet::default(),
            }
        };
    }

    fn resume(&mut self, thread: ThreadIndex, chooser: &mut dyn Chooser) {
        self.adopt_spawned();
        with(|state| {
            state.current = thread;
            state.me().status = Status::Starting;
            progress::enter(state.me().stack_limit, state.me().line);
        });
        let mut answer = 0;
        while let Some((choice, answers)) = self.switch_to(thread, answer) {
            let (at, nth) = with(|state| {
                let me = state.me();
                me.questions += 1;
                (Moment { thread, turn: me.turns }, me.questions - 1)
            });
            answer = chooser.choose(Question { choice, answers, at, nth });
            if answer != 0 {
                self.schedule.0.push(Deviation::Answer { at, nth, answer });
                self.read_stale |= choice == Choice::Staleness;
                self.disturbances +=
                    u32::from(!matches!(choice, Choice::KeepSpinning | Choice::Scenario));
            }
        }
        self.adopt_spawned();
    }

    /// Runs `thread` until it hands control back, and returns its question if it has one.
    fn switch_to(&mut self, thread: ThreadIndex, answer: usize) -> Option<(Choice, usize)> {
        synclab_port::connect(Some(&Toolkit));
        allocator::quarantine(true);
        let result = self.coroutines[thread].resume(answer);
        allocator::quarantine(false);
        synclab_port::connect(None);
        match result {
            CoroutineResult::Yield(Suspension::Ask(choice, answers)) => Some((choice, answers)),
            CoroutineResult::Yield(Suspension::Wait) | CoroutineResult::Return(()) => None,
        }
    }

    fn adopt_spawned(&mut self) {
        SPAWNED.with_borrow_mut(|spawned| {
            for body in spawned.drain(..) {
                let spare = SPARE_STACKS.with_borrow_mut(Vec::pop);
                let stack = spare.unwrap_or_else(|| {
                    DefaultStack::new(STACK_BYTES).expect("there is memory for a stack")
                });
                with(|state| {
                    state.threads[self.coroutines.len()].stack_limit = stack.limit().get()
                });
                self.coroutines.push(Coroutine::with_stack(stack, move |yielder, _| {
                    YIELDER.set(yielder);
                    run_thread(body);
                }));
            }
        });
    }

    /// Takes default choices to the end, and reports.
    pub fn finish(mut self) -> Report {
        while let Some(thread) = self.default_thread() {
            self.step(thread, &mut |_| 0);
        }
        with(|state| {
            let unfinished = state.having(|status| status != Status::Done);
            let stop = state
                .stop
                .take()
                .or_else(|| (!unfinished.is_empty()).then(|| state.diagnose_stuck(unfinished)));
            state.figures.extend(state.lock_cycle().map(Figure::LockCycle));
            state.draw_run(grader_model::timeline::Ending::Failed);
            Report {
                stop,
                schedule: std::mem::take(&mut self.schedule),
                disturbances: self.disturbances,
                turns: self.turns,
                steps: state.steps,
                read_stale: self.read_stale,
                outlasted_spin: state.outlasted_spin,
                notes: std::mem::take(&mut state.notes),
                figures: std::mem::take(&mut state.figures),
                recording: state.take_recording(),
            }
        })
    }
}

impl Drop for Execution {
    fn drop(&mut self) {
        for mut coroutine in self.coroutines.drain(..) {
            // SAFETY: this forgets what an unfinished thread has on its stack. Only the threads of
            // this execution can refer to that, and none of them runs again.
            unsafe { coroutine.force_reset() };
            SPARE_STACKS.with_borrow_mut(|spare| spare.push(coroutine.into_stack()));
        }
        allocator::free_quarantined();
    }
}
