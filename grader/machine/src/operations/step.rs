//! What every operation is made of.

use super::{faults, probes};
use crate::autopilot::Autopilot;
use crate::coroutines::suspend;
use crate::objects::{Dangling, EVERYTHING};
use crate::observers::Journal;
use crate::schedule::Choice;
use crate::spin::{Advice, Effect, PATIENCE_STEPS};
use crate::state::{State, with};
use crate::stop::{Breach, Stop};
use crate::threads::{Pending, ThreadStatus};
use crate::{progress, work};
use grader_model::Diagnosis;
use grader_model::event::{Action, EventIndex, KernelOp, ObjectIndex, ThreadIndex, Waited};
use grader_model::run::Facility;
use std::panic::Location;
use synclab_port::{Site, Tag, Touch};

/// Steps that destructors may take after a panic has ended the execution.
const UNWINDING_STEPS: u64 = 10_000;

/// Whether an exhaustive search must try a thread switch before an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weight {
    /// It must.
    Major,
    /// A switch just after is as good.
    Minor,
}

/// Stops before an operation on `object`, until the running thread is chosen again.
pub fn point(site: Site, object: ObjectIndex, weight: Weight) {
    await_turn(site, object, weight);
    while with(|state| state.threads.me().must_be_held_up()) {
        be_held_up(object);
        await_turn(site, object, weight);
    }
}

/// Stops the running thread, which has taken all the steps that it may, before one on `object`.
#[cold]
fn be_held_up(object: ObjectIndex) {
    let since = with(|state| {
        state.record(None, None, || Action::Scenario("is held up for a long time".to_owned()));
        state.threads.note_held_up(state.memory.newest(object).map(|value| (object, value)));
        state.threads.me().tick
    });
    wait(ThreadStatus::Idle);
    with(|State { threads, kernel, spin, .. }| {
        kernel.excuse_delay(threads, threads.me().tick - since);
        // Another task may have taken the processor meanwhile, so a spinner cannot just keep on.
        let me = threads.current();
        if kernel.not_masked_out(threads, [me].into_iter().collect()).is_empty() {
            spin.interrupt(me);
        }
    });
}

#[inline]
fn await_turn(site: Site, object: ObjectIndex, weight: Weight) {
    let advice = with(|state| {
        // A panic's count belongs to the real thread, so an unwinding thread is not switched out.
        if state.threads.me().unwinding && state.threads.me().usage.awake < UNWINDING_STEPS {
            return Advice::Hurry;
        }
        let advice = match state.is_clocked() {
            true => Advice::Stop,
            false => state.spin.advise(&state.threads, &state.blocking, site, object),
        };
        if matches!(advice, Advice::Stop | Advice::Repeat) {
            state.threads.count_busy_point();
        }
        if advice != Advice::GiveWay && state.autopilot.as_mut().is_some_and(Autopilot::lets_pass) {
            return Advice::Hurry;
        }
        announce(
            state,
            Pending { object, minor: weight == Weight::Minor || advice == Advice::Repeat },
        );
        advice
    });
    match advice {
        Advice::Hurry => {}
        Advice::Stop | Advice::Repeat => wait(ThreadStatus::Ready),
        Advice::GiveWay => give_way(),
    }
}

/// Tells the engines what the running thread does next. On one processor, any step can keep any
/// other task out, so all conflict; and nothing can come between the steps of a masker.
pub(super) fn announce(state: &mut State, mut pending: Pending) {
    if state.kernel.is_uniprocessor() && !state.is_clocked() {
        pending.object = EVERYTHING;
        pending.minor |= state.kernel.masker(&state.threads, 0) == Some(state.threads.current());
    }
    state.threads.set_pending(pending);
}

fn give_way() {
    let may_keep_on = with(|State { threads, spin, .. }| {
        !spin.is_hurrying(threads.current()) && !threads.ready().is_empty()
    });
    if may_keep_on && ask(Choice::KeepSpinning, 2) == 1 {
        with(|State { threads, spin, .. }| {
            spin.hurry(threads.current(), threads.me().usage.steps + PATIENCE_STEPS);
        });
    } else {
        wait(ThreadStatus::Spinning);
    }
}

/// Suspends the running thread in `status`.
pub fn wait(status: ThreadStatus) {
    with(|state| state.threads.set_status(state.threads.current(), status));
    suspend(None);
}

/// Has the engine choose from `0..answers`.
pub fn ask(choice: Choice, answers: usize) -> usize {
    if answers <= 1 {
        return 0;
    }
    let own = with(|state| Some(state.autopilot.as_mut()?.answer(choice, answers)));
    own.unwrap_or_else(|| suspend(Some((choice, answers))))
}

/// A step of the scenario on `object`: a place where threads may change, which costs no time.
pub fn scenario_step(object: ObjectIndex, weight: Weight) {
    point(Location::caller(), object, weight);
    with(|state| {
        state.threads.count_step();
        state.spin.note_progress(&state.threads);
    });
}

/// Ends the execution. The running thread is never resumed, and nothing on its stack is dropped.
pub fn halt(stop: Stop) -> ! {
    with(|state| state.stop(stop));
    loop {
        wait(ThreadStatus::Ready);
    }
}

/// Ends the execution because of what the running thread does at `site`, given as a phrase.
pub fn halt_at(
    site: Site,
    diagnosis: Diagnosis,
    deed: &str,
    message: impl FnOnce(&State) -> String,
) -> ! {
    halt(with(|state| {
        let place = state.rules.place(site);
        let event = state.record(place, None, || Action::Stop(deed.to_owned()));
        let breach = Breach::new(diagnosis, message(state), [event]);
        Stop::Broken(Breach { line: place.map(|it| it.line), ..breach })
    }))
}

/// Ends the execution if the task rules `facility` out.
pub(super) fn require(facility: Facility, site: Site) {
    if with(|state| state.rules.forbidden.contains(&facility) && state.threads.me().calls > 0) {
        let deed = format!("uses {}", facility.describe());
        halt_at(site, Diagnosis::Forbidden, &deed, |_| {
            format!("This task may not use {}.", facility.describe())
        });
    }
}

/// Stops at a point before an operation on the value with this `tag`, whose object `find` finds. It
/// must be alive both now and when the thread goes on.
pub(super) fn approach(
    site: Site,
    weight: Weight,
    tag: &Tag,
    find: impl FnOnce(&mut State) -> Result<ObjectIndex, Dangling>,
) -> ObjectIndex {
    let object = look_up(site, tag, find);
    point(site, object, weight);
    require_alive(site, object);
    object
}

/// The object that `find` finds for `tag`, once it is known that there is memory there.
pub(super) fn look_up(
    site: Site,
    tag: &Tag,
    find: impl FnOnce(&mut State) -> Result<ObjectIndex, Dangling>,
) -> ObjectIndex {
    let address = std::ptr::from_ref(tag).addr();
    or_halt(|state| faults::require_live(state, site, address).map(|()| find(state)))
        .unwrap_or_else(|Dangling| use_after_free(site, None))
}

/// Notes that the step which the running thread is about to perform uses `object`.
pub(super) fn require_alive(site: Site, object: ObjectIndex) {
    let dropper = or_halt(|state| {
        if let Some(tag) = state.objects.tag_at(object) {
            // The step changes what the machine keeps for the tag, and not the tag.
            faults::access_in_step(state, site, tag..tag + size_of::<Tag>(), Touch::Read)?;
            probes::note_home(state, object, tag);
        }
        Ok(state.objects.dropped_by(object))
    });
    if dropper.is_some() {
        use_after_free(site, dropper);
    }
}

/// What `body` gives, unless it ends the execution.
#[inline]
pub(super) fn or_halt<R>(body: impl FnOnce(&mut State) -> Result<R, Box<Stop>>) -> R {
    with(body).unwrap_or_else(|stop| halt(*stop))
}

pub(super) fn use_after_free(site: Site, dropper: Option<ThreadIndex>) -> ! {
    halt_at(site, Diagnosis::UseAfterFree, "uses an object that has been dropped", |state| {
        let dropped = dropper.map_or("is gone".to_owned(), |thread| {
            format!("{} has dropped", state.threads[thread].name)
        });
        let user = state.threads.me().name;
        format!("{user} uses an object that {dropped}. Its memory may hold anything by now.")
    })
}

/// Charges the running thread for one toolkit step.
pub(super) fn charge(state: &mut State) {
    progress::beat();
    work::note_step();
    state.threads.charge_step();
}

/// Charges the running thread for the access that it has just made to the byte at `real`.
#[inline]
pub(super) fn charge_bus(state: &mut State, real: usize, touch: Touch) {
    let State { threads, memory, observers, .. } = state;
    if touch == Touch::Write {
        threads.count_write();
    }
    let stall = observers.on_access(threads, touch, || memory.place(real));
    threads.delay_until(threads.current(), threads.me().tick + stall);
}

/// Accounts for an operation that the running thread has just performed, and returns its event.
#[inline]
pub(super) fn complete(
    state: &mut State,
    site: Site,
    object: ObjectIndex,
    effect: Effect,
    action: impl FnOnce(&mut Journal) -> Action,
) -> Option<EventIndex> {
    let repeated = complete_unrecorded(state, site, object, effect);
    let journal = &mut state.observers.journal;
    let action = journal.is_on().then(|| action(journal))?;
    let place = state.rules.place(site);
    let repeated = repeated && !is_eventful(&action) && !journal.is_revealing();
    if probes::note_step(state, repeated) {
        state.observers.journal.record_spin(&state.threads, place)
    } else {
        state.record(place, Some(object), || action)
    }
}

/// As [`complete`], for a step that no trace shows. Says whether it repeated an earlier one.
pub(super) fn complete_unrecorded(
    state: &mut State,
    site: Site,
    object: ObjectIndex,
    effect: Effect,
) -> bool {
    charge(state);
    state.printed = 0;
    if let Some(place) = state.rules.place(site) {
        state.threads.set_line(place.line);
        progress::reach(Some(place.line));
    }
    state.spin.note_operation(&state.threads, site, object, effect)
}

/// Whether a trace must show `action` even when it repeats an earlier one.
fn is_eventful(action: &Action) -> bool {
    match action {
        Action::Wait(_, Waited::Slept | Waited::Spurious) => true,
        Action::Wake(_, woken) => !woken.is_empty(),
        Action::Atomic(access) => access.spurious || access.newest.is_some(),
        Action::Kernel(KernelOp::SetPriority { .. } | KernelOp::Wake { woke: true, .. }) => true,
        _ => false,
    }
}
