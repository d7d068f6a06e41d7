//! What every operation is made of, as seen from the thread that performs it.

use super::execution::{Suspension, suspend};
use super::journal::Journal;
use super::objects::{Change, Dangling};
use super::schedule::Choice;
use super::spin::{Advice, PATIENCE_STEPS};
use super::state::{Breach, State, Stop, with};
use super::threads::{Pending, Status};
use crate::worker::progress;
use grader_model::Diagnosis;
use grader_model::event::{Action, EventIndex, KernelOp, ObjectIndex};
use grader_model::run::Facility;
use synclab_port::Site;

/// Steps that destructors may take after a panic has ended the execution.
const UNWINDING_STEPS: u64 = 10_000;

/// Whether an exhaustive search must try a thread switch before an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Weight {
    Major,
    Minor,
}

/// What an operation came to, for telling repeats from news.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effect {
    pub result: u64,
    pub changed: bool,
}

impl Effect {
    pub fn saw(result: u64) -> Self {
        Self { result, changed: false }
    }

    pub fn changed(result: u64) -> Self {
        Self { result, changed: true }
    }
}

/// Stops before an operation on `object`, until the running thread is chosen again.
pub(crate) fn point(site: Site, object: ObjectIndex, weight: Weight) {
    let advice = with(|state| {
        // A panic's count belongs to the real thread, so an unwinding thread is not switched out.
        if state.me().unwinding && state.me().usage.awake < UNWINDING_STEPS {
            return Advice::Hurry;
        }
        let advice = if state.clock.is_some() { Advice::Stop } else { state.advise(site, object) };
        state.me().pending = state.as_scheduled(Pending {
            object,
            minor: weight == Weight::Minor || advice == Advice::Repeat,
        });
        advice
    });
    match advice {
        Advice::Hurry => {}
        Advice::Stop | Advice::Repeat => wait(Status::Ready),
        Advice::GiveWay => give_way(),
    }
}

fn give_way() {
    let may_keep_on = with(|state| {
        !state.me().spin.is_hurrying() && !state.having(|status| status == Status::Ready).is_empty()
    });
    if may_keep_on && ask(Choice::KeepSpinning, 2) == 1 {
        with(|state| {
            let me = state.me();
            me.spin.hurry(me.usage.steps + PATIENCE_STEPS);
        });
    } else {
        wait(Status::Spinning);
    }
}

/// Suspends the running thread in `status`.
pub(crate) fn wait(status: Status) {
    with(|state| state.me().status = status);
    suspend(Suspension::Wait);
}

/// Has the engine choose from `0..answers`.
pub(crate) fn ask(choice: Choice, answers: usize) -> usize {
    if answers > 1 { suspend(Suspension::Ask(choice, answers)) } else { 0 }
}

/// Ends the execution. The running thread is never resumed, and nothing on its stack is dropped.
pub(crate) fn halt(stop: Stop) -> ! {
    with(|state| state.stop(stop));
    loop {
        wait(Status::Ready);
    }
}

/// Ends the execution because of what the running thread does at `site`, given as a phrase.
pub(crate) fn halt_at(
    site: Site,
    diagnosis: Diagnosis,
    deed: &str,
    message: impl FnOnce(&State) -> String,
) -> ! {
    halt(with(|state| {
        let key =
            state.record(Some(site), None, |_| Action::Stop(deed.to_owned())).into_iter().collect();
        Stop::Broken(Breach {
            diagnosis,
            message: message(state),
            line: state.place(site).map(|place| place.line),
            key,
        })
    }))
}

/// Ends the execution if the task rules `facility` out.
pub(crate) fn require(facility: Facility, site: Site) {
    if with(|state| state.rules.forbidden.contains(&facility) && state.me().calls > 0) {
        let deed = format!("uses {}", facility.describe());
        halt_at(site, Diagnosis::Forbidden, &deed, |_| {
            format!("This task may not use {}.", facility.describe())
        });
    }
}

/// Stops at a point before an operation on the object that `find` finds, which must be alive both
/// now and when the thread goes on.
pub(crate) fn approach(
    site: Site,
    weight: Weight,
    find: impl FnOnce(&mut State) -> Result<ObjectIndex, Dangling>,
) -> ObjectIndex {
    let object = with(find).unwrap_or_else(|Dangling| use_after_free(site, None));
    point(site, object, weight);
    require_alive(site, object);
    object
}

pub(crate) fn require_alive(site: Site, object: ObjectIndex) {
    if let Some(dropper) = with(|state| state.objects[object].dropped_by) {
        use_after_free(site, Some(dropper));
    }
}

pub(crate) fn use_after_free(site: Site, dropper: Option<usize>) -> ! {
    halt_at(site, Diagnosis::UseAfterFree, "uses an object that has been dropped", |state| {
        let dropped = dropper.map_or("is gone".to_owned(), |thread| {
            format!("{} has dropped", state.threads[thread].name)
        });
        format!(
            "{} uses an object that {dropped}. Its memory may hold anything by now.",
            state.threads[state.current].name
        )
    })
}

impl State {
    /// Charges the running thread for one toolkit step.
    pub fn charge(&mut self) {
        progress::beat();
        self.steps += 1;
        let me = self.me();
        me.tick += 1;
        me.usage.steps += 1;
        me.usage.awake += 1;
        me.usage.longest_awake = me.usage.longest_awake.max(me.usage.awake);
    }

    /// Accounts for an operation that the running thread has just performed.
    pub fn complete(
        &mut self,
        site: Site,
        object: ObjectIndex,
        effect: Effect,
        action: impl FnOnce(&mut Journal) -> Action,
    ) -> Option<EventIndex> {
        self.charge();
        self.printed = 0;
        if let Some(place) = self.place(site) {
            self.me().line = Some(place.line);
            progress::reach(Some(place.line));
        }
        if effect.changed {
            self.objects[object].change(Change { by: self.current, at: self.steps });
        }
        let repeated = self.note_visit(site, object, effect.result, effect.changed);
        let action = self.journal.as_mut().map(action)?;
        if repeated && !is_eventful(&action) {
            self.record_spin(site)
        } else {
            self.record(Some(site), Some(object), |_| action)
        }
    }
}

/// Whether a trace must show `action` even when it repeats an earlier one.
fn is_eventful(action: &Action) -> bool {
    use grader_model::event::Waited::{Slept, Spurious};
    match action {
        Action::Wait(_, Slept | Spurious) => true,
        Action::Wake(_, woken) => !woken.is_empty(),
        Action::Atomic(access) => access.spurious,
        Action::Kernel(KernelOp::SetPriority { .. } | KernelOp::Wake { woke: true, .. }) => true,
        _ => false,
    }
}
