//! The model of a condition variable: who must have been woken.
//!
//! Each signal is credited to a waiter of its own: of those that were in `wait` at the time, the first
//! to return. That is the reading kindest to the solution.

use super::{Monitor, NewCondVar};
use grader_engine::generate::envelope::THREADS;
use grader_engine::generate::{Model, Party, Scene, Specification, Turn, Wait};
use grader_engine::scenario::{Handle, me};
use std::cell::RefCell;
use std::fmt;

/// A call of a condition variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Call {
    Wait,
    Signal,
    Broadcast,
}

/// The calls that a thread makes while it holds the lock.
#[derive(Clone, Copy)]
pub struct Visit(&'static [Call]);

impl fmt::Display for Visit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = self.0.iter().map(|call| ["wait", "signal", "broadcast"][*call as usize]);
        f.write_str(&names.collect::<Vec<_>>().join(" and "))
    }
}

struct Waiter {
    thread: Handle,
    /// How many signals there had been when it began.
    began: u64,
    is_broadcast_to: bool,
}

#[derive(Default)]
struct Records {
    waiters: Vec<Waiter>,
    signals: u64,
    /// The signals that found a waiter and have not been credited, by their numbers from 0.
    unanswered: Vec<u64>,
}

/// The solution, with a record of its waits and wake-ups.
pub struct Signalled {
    monitor: Monitor,
    records: RefCell<Records>,
}

pub(super) fn specification(new: NewCondVar) -> Specification<Signalled> {
    use Call::{Broadcast, Signal, Wait};
    let model = move |_| Signalled { monitor: Monitor::new(new), records: RefCell::default() };
    let visits: [&[Call]; 6] =
        [&[Wait], &[Signal], &[Broadcast], &[Signal, Signal], &[Signal, Wait], &[Broadcast, Wait]];
    let specification = Specification::new(model).sleeping();
    visits.into_iter().map(Visit).fold(specification, Specification::operation)
}

impl Signalled {
    fn call(&self, call: Call) {
        let mut records = self.records.borrow_mut();
        let Records { waiters, signals, unanswered } = &mut *records;
        match call {
            Call::Wait => {
                waiters.push(Waiter { thread: me(), began: *signals, is_broadcast_to: false })
            }
            Call::Signal => {
                let left = waiters.iter().filter(|waiter| !waiter.is_broadcast_to).count();
                unanswered.extend((left > unanswered.len()).then_some(*signals));
                *signals += 1;
            }
            Call::Broadcast => {
                waiters.iter_mut().for_each(|waiter| waiter.is_broadcast_to = true);
                unanswered.clear();
            }
        }
        drop(records);
        match call {
            Call::Wait => self.monitor.wait(),
            Call::Signal => return self.monitor.signal(),
            Call::Broadcast => return self.monitor.broadcast(),
        }
        let Records { waiters, unanswered, .. } = &mut *self.records.borrow_mut();
        let mine =
            waiters.iter().position(|waiter| waiter.thread == me()).map(|it| waiters.remove(it));
        if let Some(Waiter { began, is_broadcast_to: false, .. }) = mine {
            unanswered.iter().position(|signal| *signal >= began).map(|it| unanswered.remove(it));
        }
    }
}

impl Model for Signalled {
    type Operation = Visit;

    fn perform(&self, visit: Visit, turn: &Turn) {
        self.monitor.locked(|| {
            visit.0.iter().for_each(|call| self.call(*call));
            turn.hold();
        });
    }

    fn judge_wait(&self, Party { thread, .. }: Party<Visit>, scene: &Scene<Visit>) -> Wait {
        let records = self.records.borrow();
        let is_owed = |waiter: &Waiter| records.unanswered.iter().any(|it| *it >= waiter.began);
        let context = match records.waiters.iter().find(|waiter| waiter.thread == thread) {
            _ if !scene.holders.is_empty() => return Wait::Excused,
            Some(waiter) if waiter.is_broadcast_to => {
                "A broadcast has not ended every wait before it."
            }
            Some(waiter) if is_owed(waiter) => "A signal has ended none of the waits before it.",
            Some(_) => return Wait::Excused,
            None => "Only wait() may wait.",
        };
        Wait::Overdue(context.to_owned())
    }

    fn relief(&self, _: Visit) -> Option<Visit> {
        // The largest crowd leaves no thread for any other broadcast.
        let is_full = self.records.borrow().waiters.len() + 1 == THREADS as usize;
        Some(Visit(if is_full { &[Call::Broadcast] } else { &[Call::Signal] }))
    }
}
