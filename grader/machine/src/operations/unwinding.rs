//! Panics in a [whole program](crate::program): catching them, passing them on, and poisoned locks.
//!
//! In a check the execution is over at the solution's own panic. Only that of a
//! [callback](panic_in_callback) is followed there.

use super::calls::unwatched;
use super::step::halt;
use crate::program::{Limit, Payload, Program};
use crate::state::{State, with};
use crate::stop::{Breach, Stop};
use grader_model::Diagnosis;
use grader_model::event::{Action, ObjectIndex, ThreadIndex};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use synclab_port::{Site, Tag};

/// What unwinding costs, in steps, and how many objects can be looked at in the time of one.
const UNWINDING_WORK: u64 = 30;
const OBJECTS_PER_STEP: u64 = 256;

/// Makes this execution that of a whole program, whose main thread is the running one.
pub fn begin_program(limit: Limit) {
    with(|state| state.program = Program::new(limit));
}

/// Runs the body of a program's main thread. A panic that leaves it ends the execution, unless
/// `is_expected` says of its payload that it was meant to. Says whether there was one.
pub fn run_main(body: &mut dyn FnMut(), is_expected: &dyn Fn(&Payload) -> bool) -> bool {
    let Some(payload) = unwinds(body) else { return false };
    let was_expected = unwatched(|| is_expected(&payload));
    drop(payload);
    let stop = with(|state| {
        state.threads.set_unwinding(false);
        let origin = state.program.catch(state.threads.current()).filter(|_| !was_expected);
        // What the program was meant to panic at is nothing to remark on.
        for thread in (0..state.threads.count()).filter(|_| was_expected) {
            std::mem::forget(state.program.take_panic(thread));
        }
        origin.map(Stop::Broken)
    });
    if let Some(stop) = stop {
        halt(stop);
    }
    true
}

/// Runs the body of a thread that the solution has started.
pub(super) fn run_thread(body: Box<dyn FnOnce()>) {
    if let Some(payload) = unwinds(body) {
        if with(|state| state.has_stopped()) {
            resume_unwind(payload);
        }
        with(|state| {
            state.threads.set_unwinding(false);
            state.program.end_thread(state.threads.current(), payload);
        });
    }
}

/// The payload, if `body` panics.
fn unwinds(body: impl FnOnce()) -> Option<Payload> {
    let payload = catch_unwind(AssertUnwindSafe(body)).err()?;
    // A library that is built on the real `std` can resume a panic without telling the machine.
    if !with(|state| state.program.is_unwinding(state.threads.current())) {
        resume_panic(std::panic::Location::caller());
    }
    Some(payload)
}

/// Panics in scenario code that the solution has called. That unwinds through the solution as on a
/// real thread, and is no failure by itself.
pub fn panic_in_callback() -> ! {
    with(|state| {
        let event = state.record(None, None, || Action::Scenario("panics".to_owned()));
        let message = format!("{} panicked in code that it was given.", state.threads.me().name);
        begin_panic(state, Breach::new(Diagnosis::Panic, message, [event]));
    });
    resume_unwind(Box::new(()))
}

/// Notes that the running thread panics, as `breach` says.
pub(crate) fn begin_panic(state: &mut State, breach: Breach) {
    let me = state.threads.current();
    state.program.begin_panic(me, breach, state.blocking.held_by(me).collect());
    // That has looked at every object.
    state.own_work += UNWINDING_WORK + state.objects.count() as u64 / OBJECTS_PER_STEP;
    state.threads.set_unwinding(true);
}

pub(crate) fn resume_panic(site: Site) {
    with(|state| {
        if state.program.follows_panics() {
            let place = state.rules.place(site);
            let event = state.record(place, None, || Action::Stop("resumes a panic".to_owned()));
            let breach = state.program.last_handled().unwrap_or_else(|| {
                let message = format!("{} panicked, by `resume_unwind`.", state.threads.me().name);
                let line = place.map(|place| place.line);
                Breach { line, ..Breach::new(Diagnosis::Panic, message, [event]) }
            });
            begin_panic(state, breach);
        }
    });
}

pub(crate) fn catch_panic() {
    with(|state| {
        if state.program.catch(state.threads.current()).is_some() {
            let is_unwinding = state.program.is_unwinding(state.threads.current());
            state.threads.set_unwinding(is_unwinding);
            state.record(None, None, || Action::Scenario("catches the panic".to_owned()));
        }
    });
}

pub(crate) fn take_panic(thread: ThreadIndex) -> Option<Payload> {
    with(|state| state.program.take_panic(thread))
}

/// Notes that the running thread is about to give back `lock`, which it holds alone.
pub(super) fn note_unlock(lock: ObjectIndex) {
    with(|state| state.program.note_unlock(state.threads.current(), lock));
}

pub(crate) fn is_poisoned(lock: &Tag) -> bool {
    with(|state| state.objects.known(lock).is_some_and(|it| state.program.is_poisoned(it)))
}

pub(crate) fn clear_poison(lock: &Tag) {
    with(|state| {
        if let Some(lock) = state.objects.known(lock) {
            state.program.set_poisoned(lock, false);
        }
    });
}
