//! A ready-made monitor of either kind, for comparing the two.

use grader_engine::experiments::needs_the_machine;
use grader_engine::scenario::{Diagnosis, Gate, Handle, Ledger, fail, me, say};
use std::collections::VecDeque;
use std::rc::Rc;

/// A monitor with one condition and no spurious wake-ups. Not for real threads.
///
/// It is a picture of the rules, kept by the machine itself, and orders no memory: keep what it
/// guards in `SeqCst` atomics.
pub struct Room {
    hands_over: bool,
    seats: Ledger<Seats>,
}

#[derive(Default)]
struct Seats {
    inside: Option<Handle>,
    at_the_door: VecDeque<Seat>,
    waiting: VecDeque<Seat>,
}

#[derive(Clone)]
struct Seat(Handle, Rc<Gate>);

// SAFETY: a room exists only on the machine, whose threads all run on one real thread.
unsafe impl Sync for Room {}

impl Room {
    /// A room in which a signalled thread joins the line at the door.
    pub fn mesa() -> Self {
        Self::new(false)
    }

    /// A room in which a signalled thread is the next one inside.
    pub fn hoare() -> Self {
        Self::new(true)
    }

    fn new(hands_over: bool) -> Self {
        needs_the_machine();
        Self { hands_over, seats: Ledger::new(Seats::default()) }
    }

    /// Waits until the room is empty, and goes in.
    pub fn enter(&self) {
        self.change(false, |seats, me| {
            say(if seats.inside.is_none() { "enters the room" } else { "lines up at the door" });
            seats.at_the_door.push_back(me);
        });
    }

    /// Leaves the room.
    pub fn leave(&self) {
        let next = self.seats.with(|seats| {
            seats.require_inside();
            say("leaves the room");
            seats.inside = None;
            seats.admit()
        });
        next.inspect(|seat| seat.1.open());
    }

    /// Steps out until signalled, and comes back in.
    pub fn wait(&self) {
        self.change(true, |seats, me| {
            say("steps out, to wait for a signal");
            seats.inside = None;
            seats.waiting.push_back(me);
        });
    }

    /// Signals the thread that has waited longest, if there is one.
    pub fn signal(&self) {
        self.change(true, |seats, me| match seats.waiting.pop_front() {
            None => say("signals, and nobody waits"),
            Some(waiter) if self.hands_over => {
                say(format_args!("signals, and hands the room to {}", waiter.0));
                seats.inside = None;
                [me, waiter].into_iter().for_each(|seat| seats.at_the_door.push_front(seat));
            }
            Some(waiter) => {
                say(format_args!("signals, which sends {} to the door", waiter.0));
                seats.at_the_door.push_back(waiter);
            }
        });
    }

    /// Changes the seats in one step, and returns once the caller is the one inside.
    fn change(&self, from_inside: bool, change: impl FnOnce(&mut Seats, Seat)) {
        let mine = Seat(me(), Rc::new(Gate::new()));
        let (next, is_mine) = self.seats.with(|seats| {
            if from_inside {
                seats.require_inside();
            }
            change(seats, mine.clone());
            (seats.admit(), seats.inside == Some(me()))
        });
        if !is_mine {
            next.inspect(|seat| seat.1.open());
            mine.1.pass();
            say("gets the room");
        }
    }
}

impl Seats {
    fn require_inside(&self) {
        if self.inside != Some(me()) {
            fail(Diagnosis::LockMisuse, format!("{} is not inside the room.", me()));
        }
    }

    /// Gives an empty room to the first at the door.
    fn admit(&mut self) -> Option<Seat> {
        let next = self.inside.is_none().then(|| self.at_the_door.pop_front()).flatten()?;
        self.inside = Some(next.0);
        Some(next)
    }
}
