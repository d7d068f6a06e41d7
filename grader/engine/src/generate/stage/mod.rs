//! Plays a program: `main` makes the objects and the threads, and follows the cues.
//!
//! It takes no step of its own, so it needs no processor and adds no schedules. A job orders its
//! thread after the making of its object, and after nothing else, so races stay visible.

mod actor;
mod cast;
mod complaint;
mod rest;
mod time;

use super::envelope;
use super::model::Object;
use super::program::{Call, Cue, Program};
use super::specification::{Blueprint, Callers, Shape};
use crate::scenario::{
    Diagnosis, Handle, Kernel, Scope, allocated, allow_timeouts, blame, expect_all_freed, me,
    reuse_addresses, say, scope, unwind_through, use_clock,
};
use actor::{Actor, Job};
use grader_machine::coverage::{self, Event, Site};
use grader_machine::operations::directing::{
    account_for, digest, disengage_autopilot, engage_autopilot, give_up_after, hold_up_after,
    set_trap, wake_spuriously, would_see_no_change,
};
use grader_machine::operations::step::halt;
use grader_machine::{Stop, View, with};
use grader_model::event::ObjectIndex;
use grader_model::wording::counted;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

/// The last passes of a long `Repeat` are recorded, and only those.
const SHOWN_PASSES: u64 = 3;
/// A `Repeat` with no more passes than this is recorded whole.
const SHORT_REPEAT: u64 = 12;
/// From these on, what the solution does for the first time marks a threshold.
const DEEP_PASSES: u64 = 4;
const DEEP_JOBS: u64 = 40;
const DEEP_SIZE: u64 = 6;
/// The work after which a program follows no more cues: a long run at some ninety steps a round.
const MOST_WORK: u64 = 6_000_000;
/// The work that seeing a program to its end may add. It covers the proof of a livelock in a crowd.
const ENDING_WORK: u64 = 6_000_000;

/// Where in a program's prelude or race a job was given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Origin {
    pub cue: usize,
    pub pass: u64,
    pub passes: u64,
}

/// An [`Event`], and where in its program it came.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sighting {
    pub event: Event,
    /// The number of its thread, unless that is `main`.
    pub actor: Option<u64>,
    /// The cue that `main` had come to, and the one of the job that had begun last.
    pub director: Origin,
    pub job: Option<Origin>,
    pub work: u64,
}

/// What playing a program has shown, for the choice of the next.
#[derive(Debug, Default)]
pub(super) struct Feedback {
    /// Whether an operation was not allowed, or a cue had nobody to apply to.
    pub has_left_out: Cell<bool>,
    /// Whether the program's work ran out before its cues did.
    pub was_cut_short: Cell<bool>,
    pub has_holders: Cell<bool>,
    pub most_waiters: Cell<usize>,
    /// Whether a thread was held up when the cues ended or all were resumed.
    pub has_held_up: Cell<bool>,
    /// The sites that still counted in the second half of a `Repeat`, or while waiters lingered.
    pub counting: RefCell<Vec<Site>>,
    /// The jobs that had not begun when the cues ended.
    pub backlog: Cell<usize>,
    /// The most blocks that the solution has had between calls, and the jobs done when it first had.
    pub peak: Cell<(usize, u64)>,
    /// The jobs done, each time that the word before which thread 0 is held up came back to its value.
    pub comebacks: RefCell<Vec<u64>>,
    pub digests: RefCell<Vec<u64>>,
    pub sightings: RefCell<Vec<Sighting>>,
}

/// One object.
struct Instance {
    pub object: Box<dyn Object>,
    size: u64,
    /// The thread whose number on it is 0.
    pub first_thread: usize,
    /// The threads that have used it.
    pub users: RefCell<Vec<Handle>>,
    /// Whether any thread may have a `waiting_since` for it.
    pub has_known_waiters: Cell<bool>,
    /// What the step before each operation is on.
    pub start: ObjectIndex,
}

/// A program in progress.
struct Stage<'a> {
    blueprint: &'a Blueprint,
    size: u64,
    /// Whether sleeping and the order of entry are judged.
    pub judges_quality: bool,
    limit: u64,
    pub feedback: &'a Feedback,
    pub director: Handle,
    /// Every object that has been made, until it is dropped.
    pub instances: RefCell<Vec<Option<Rc<Instance>>>>,
    /// Their places there, by the numbers that the program has for them.
    places: RefCell<BTreeMap<u64, usize>>,
    /// The threads, but for those that are known to have ended.
    pub actors: RefCell<Vec<Rc<Actor>>>,
    /// Those that are kept inside, in the order of entry.
    pub holders: RefCell<Vec<Rc<Actor>>>,
    pub rests: Cell<u64>,
    pub jobs_done: Cell<u64>,
    /// The stores that `main` saw at the last rest.
    pub view: RefCell<View>,
    pub is_on_autopilot: Cell<bool>,
    /// The cue that `main` has come to, and the origin of the job that began last.
    pub position: Cell<Origin>,
    latest: Cell<Option<Origin>>,
    /// The thread that was last given a call, and that call.
    last_given: RefCell<Option<(Rc<Actor>, Job)>>,
    /// The thread that is to be held up once it has started, and the count of its steps then.
    trap: Cell<Option<(u64, u64)>>,
    /// How many threads all objects so far have been made for, where they have their own.
    parties: Cell<u64>,
    /// Whether the word of [`Feedback::comebacks`] differed when a job last ended.
    has_word_changed: Cell<bool>,
    is_recorded: bool,
}

/// Plays `program` on the running thread, which must be the execution's first.
pub(super) fn play(
    blueprint: &Blueprint,
    program: &Program,
    judges_quality: bool,
    feedback: &Feedback,
) {
    let limit = program.limit.unwrap_or(MOST_WORK).min(MOST_WORK);
    give_up_after(limit + ENDING_WORK);
    if judges_quality {
        coverage::listen(program.size >= DEEP_SIZE);
    }
    set_up(&blueprint.shape, program);
    let stage = &Stage {
        blueprint,
        size: program.size,
        judges_quality,
        limit,
        feedback,
        director: me(),
        instances: RefCell::default(),
        places: RefCell::default(),
        actors: RefCell::default(),
        holders: RefCell::default(),
        rests: Cell::new(0),
        jobs_done: Cell::new(0),
        view: RefCell::default(),
        is_on_autopilot: Cell::new(true),
        latest: Cell::new(None),
        last_given: RefCell::default(),
        position: Cell::default(),
        trap: Cell::new(None),
        parties: Cell::new(0),
        has_word_changed: Cell::new(false),
        is_recorded: with(|state| state.observers.journal.is_on()),
    };
    engage_autopilot(program.pace);
    stage.place_of(0);
    scope(|threads| {
        stage.follow(threads, &program.prelude);
        if !program.race.is_empty() {
            stage.pause();
            disengage_autopilot();
            stage.is_on_autopilot.set(false);
            stage.follow(threads, &program.race);
        }
        stage.bring_to_an_end(threads);
    });
    stage.begin(None);
    engage_autopilot(0);
    // With `main`, there would be more threads than the envelope has.
    let may_audit = with(|state| state.threads.count()) <= envelope::THREADS as usize
        || blueprint.shape.callers != Callers::Any;
    for instance in stage.instances.take().into_iter().flatten() {
        may_audit.then(|| instance.object.audit());
    }
    if let Some(worker) = stage.workers().into_iter().find(|worker| !worker.is_done()) {
        let message =
            format!("Everything has been shut down and dropped, and {worker} has not ended.");
        blame([worker], Diagnosis::EarlyReturn, message);
    }
    blueprint.shape.reclaims.then(expect_all_freed);
}

fn set_up(shape: &Shape, program: &Program) {
    if let Some((processors, _)) = shape.kernel {
        Kernel::boot(processors);
    }
    if shape.by_priority {
        use_clock();
        with(|state| state.kernel.set_director(state.threads.current()));
    }
    if shape.is_timed || shape.has_workers {
        with(|state| state.timers.direct());
    }
    if shape.retries {
        with(|state| state.spin.add_jitter());
    }
    // A thread that is held up may be about to send the wake-up for which a timeout stands in.
    if program.cues().any(|cue| {
        matches!(cue, Cue::HoldUp { .. } | Cue::HoldUpLast(_) | Cue::Favour(_) | Cue::Trap { .. })
    }) {
        allow_timeouts();
    }
    // A new object may be taken for an old one that had its address, and pointers would keep a digest
    // from ever coming back.
    if program.cues().any(|cue| matches!(cue, Cue::Drop(_) | Cue::Digest)) {
        reuse_addresses();
    }
}

impl Stage<'_> {
    pub fn shape(&self) -> &Shape {
        &self.blueprint.shape
    }

    pub fn instance(&self, place: usize) -> Option<Rc<Instance>> {
        self.instances.borrow()[place].clone()
    }

    pub fn is_over_budget(&self) -> bool {
        let is_over = with(|state| state.work()) > self.limit;
        self.feedback.was_cut_short.set(is_over);
        is_over
    }

    /// Whether a few more rests could have a thread wait for more steps than the envelope has.
    fn has_weary_waiter(&self) -> bool {
        let awake =
            |actor: &Rc<Actor>| with(|state| state.threads[actor.thread.get().0].usage.awake);
        self.actors.borrow().iter().any(|actor| awake(actor) > envelope::PATIENCE * 3 / 4)
    }

    /// Lets the running thread see the stores up to the last rest, which was long ago.
    pub fn catch_up(&self) {
        with(|state| state.memory.import_view(state.threads.current(), &self.view.borrow()));
    }

    /// Notes that the running thread begins a job from `origin`.
    pub fn begin(&self, origin: Option<Origin>) {
        self.catch_up();
        self.show(origin);
        self.note_events();
        self.latest.set(origin.or(self.latest.get()));
        coverage::begin_period(
            origin.is_some_and(|it| it.pass >= DEEP_PASSES) || self.jobs_done.get() > DEEP_JOBS,
        );
        origin.inspect(|origin| self.watch_counting(*origin));
    }

    /// Notes where the program is for the events that the solution has had since the last call.
    pub fn note_events(&self) {
        coverage::take_events(|event| {
            let actors = self.actors.borrow();
            let actor = actors.iter().find(|actor| actor.thread.get().0 == event.thread);
            let (actor, work) =
                (actor.map(|actor| actor.number as u64), with(|state| state.work()));
            let sighting = Sighting {
                event,
                actor,
                director: self.position.get(),
                job: self.latest.get(),
                work,
            };
            self.feedback.sightings.borrow_mut().push(sighting);
        });
    }

    fn watch_counting(&self, Origin { pass, passes, .. }: Origin) {
        let is_watched = self.judges_quality && passes > SHORT_REPEAT;
        if is_watched && pass == passes / 2 {
            coverage::mark();
        } else if is_watched && pass + 1 == passes {
            self.feedback.counting.replace(coverage::counting());
        }
    }

    /// Records what comes next, unless it is early in a long `Repeat`.
    pub fn show(&self, origin: Option<Origin>) {
        if self.is_recorded {
            let is_early = origin
                .is_some_and(|it| it.passes > SHORT_REPEAT && it.pass + SHOWN_PASSES < it.passes);
            with(|state| state.observers.journal.switch(!is_early || state.rules.record_all));
        }
    }

    fn follow<'env>(&'env self, threads: &Scope<'env>, cues: &[Cue]) {
        for (index, cue) in cues.iter().enumerate() {
            let (passes, body) = cue.passes();
            // Otherwise `main` hands out all passes before the first is made.
            let is_paced = body.iter().any(|cue| !matches!(cue, Cue::Call(_)))
                || self.shape().is_one_at_a_time;
            if passes > SHORT_REPEAT && !with(|state| state.rules.record_all) {
                self.show(None);
                let rounds = counted(passes - SHOWN_PASSES, "round");
                say(format_args!("lets {rounds} go by, which are not shown"));
            }
            let may_go_on =
                |pass: &u64| !self.is_over_budget() && (pass % 8 < 7 || !self.has_weary_waiter());
            for pass in (0..passes).take_while(may_go_on) {
                let origin = Origin { cue: index, pass, passes };
                self.note_events();
                self.position.set(origin);
                coverage::begin_period(pass >= DEEP_PASSES && is_paced);
                is_paced.then(|| self.watch_counting(origin));
                body.iter().for_each(|cue| self.obey(threads, &cue.at(pass), origin));
            }
        }
    }

    fn obey<'env>(&'env self, threads: &Scope<'env>, cue: &Cue, origin: Origin) {
        // Most cues look at every thread.
        account_for(self.actors.borrow().len() as u64 / 8);
        let may_hold_up = !self.shape().by_priority;
        match *cue {
            Cue::Call(call) => {
                if self.give(threads, call, origin).is_none() {
                    self.feedback.has_left_out.set(true);
                }
                if self.shape().is_one_at_a_time {
                    self.pause();
                }
            }
            Cue::Leave(nth) => {
                self.show(Some(origin));
                self.feedback.has_left_out.update(|before| !self.dismiss(nth as usize) || before);
            }
            Cue::Again(times) => self.give_again(times),
            Cue::Pause => self.pause(),
            Cue::Rest => self.rest(),
            Cue::Linger(steps) => self.linger(steps),
            Cue::Trap { actor, at } => self.trap.set(may_hold_up.then_some((actor, at))),
            Cue::Untrap => self.untrap(),
            Cue::HoldUp { actor, after } if may_hold_up => {
                let actor = self.place_of(0).and_then(|place| self.actor(threads, actor, place));
                actor.inspect(|actor| hold_up_after(actor.thread.get().0, Some(after)));
            }
            Cue::HoldUpLast(after) if may_hold_up => {
                let last = self.last_given.borrow().as_ref().map(|(actor, _)| actor.thread.get());
                last.inspect(|thread| hold_up_after(thread.0, Some(after)));
            }
            Cue::Favour(favourite) if may_hold_up => self.favour(favourite),
            Cue::Elapse(length) => self.let_pass(Duration::from_millis(length)),
            Cue::Expire => self.expire(),
            Cue::Recycle => reuse_addresses(),
            Cue::Resume => self.resume(),
            Cue::Digest => self.feedback.digests.borrow_mut().push(digest()),
            Cue::Nudge => self.sleepers().iter().for_each(|sleeper| wake_spuriously(sleeper.0)),
            Cue::NudgeOne(nth) => {
                let sleepers = self.sleepers();
                let place = (nth as usize).checked_rem(sleepers.len());
                place.inspect(|place| wake_spuriously(sleepers[*place].0));
            }
            Cue::Drop(object) => drop(self.withdraw(object.first)),
            Cue::Unwind => self.withdraw(0).into_iter().for_each(|it| unwind_through(|| it)),
            Cue::Retire(number) if self.shape().callers != Callers::Parties => {
                self.for_each_thread(|actor, _| {
                    if actor.number as u64 == number && actor.is_idle() {
                        actor.retire();
                    }
                });
                self.pause();
            }
            Cue::HoldUp { .. } | Cue::HoldUpLast(_) | Cue::Favour(_) | Cue::Retire(_) => {}
            Cue::Repeat(..) => halt(Stop::Error("a program repeats a repetition".to_owned())),
        }
    }

    pub fn for_each_thread(&self, mut each: impl FnMut(&Actor, Handle)) {
        self.actors.borrow().iter().for_each(|actor| each(actor, actor.thread.get()));
    }

    /// The program's threads and the workers that are asleep in the solution.
    fn sleepers(&self) -> Vec<Handle> {
        let actors = self.actors.borrow();
        let threads = actors.iter().map(|actor| actor.thread.get()).chain(self.workers());
        threads.filter(|thread| thread.is_asleep()).collect()
    }

    fn favour(&self, favourite: u64) {
        self.for_each_thread(|actor, thread| {
            if actor.number as u64 != favourite && !actor.is_idle() && !actor.is_staying.get() {
                hold_up_after(thread.0, Some(0));
            }
        });
        self.workers().iter().for_each(|worker| hold_up_after(worker.0, Some(0)));
    }

    /// Counts a job that has ended.
    pub fn note_done(&self) {
        self.jobs_done.update(|done| done + 1);
        let (Feedback { peak, comebacks, .. }, done) = (self.feedback, self.jobs_done.get());
        if !self.shape().reclaims {
            return;
        }
        if allocated().blocks > peak.get().0 {
            peak.set((allocated().blocks, done));
        }
        let victim =
            self.actors.borrow().iter().find(|it| it.number == 0).map(|it| it.thread.get());
        if let Some(is_same) = victim.and_then(|victim| would_see_no_change(victim.0))
            && self.has_word_changed.replace(!is_same)
            && is_same
        {
            comebacks.borrow_mut().push(done);
        }
    }

    pub fn untrap(&self) {
        self.trap.set(None);
        self.for_each_thread(|_, thread| set_trap(thread.0, None));
    }

    pub fn resume(&self) {
        self.for_each_thread(|_, thread| {
            self.feedback.has_held_up.update(|before| before || is_held_up(thread));
            hold_up_after(thread.0, None);
        });
        self.resume_workers();
    }

    pub fn resume_workers(&self) {
        self.workers().iter().for_each(|worker| hold_up_after(worker.0, None));
    }

    /// Tells one of those inside to leave, and says whether there was one.
    pub fn dismiss(&self, nth: usize) -> bool {
        let mut holders = self.holders.borrow_mut();
        let Some(place) = nth.checked_rem(holders.len()) else { return false };
        let holder = holders.remove(place);
        hold_up_after(holder.thread.get().0, None);
        holder.dismiss();
        true
    }

    fn give<'env>(&'env self, threads: &Scope<'env>, call: Call, origin: Origin) -> Option<()> {
        let place = self.place_of(call.object.first)?;
        let instance = self.instance(place)?;
        let named =
            call.actor.map(|actor| actor.first.saturating_add(instance.first_thread as u64));
        let actor = self.actor(threads, named.unwrap_or_else(|| self.free_number(place)), place)?;
        if self.shape().is_one_at_a_time && !actor.is_idle() {
            return None;
        }
        let arguments =
            self.shape().fit(call.kind, instance.size, call.arguments.map(|it| it.first));
        let operation = instance.object.declared(call.kind, arguments);
        let job = Job { instance: place, operation, stays: call.stays, origin: Some(origin) };
        actor.give(job);
        self.last_given.replace(Some((actor, job)));
        Some(())
    }

    fn give_again(&self, times: u64) {
        let Some((actor, job)) = self.last_given.take() else { return };
        self.pause();
        for _ in (0..times).take_while(|_| actor.is_idle() && !actor.is_retiring.get()) {
            actor.give(job);
            self.pause();
        }
    }
}

fn is_held_up(thread: Handle) -> bool {
    with(|state| state.threads[thread.0].is_held_up)
}
