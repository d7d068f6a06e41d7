//! Staged runs: `main` says when each thread arrives and leaves, and judges the lock at rest.
//!
//! Only at rest is it certain that a thread "is waiting", whatever the algorithm. So a thread counts
//! as a waiter from the first rest at which it is inside an `acquire`, and only calls that `main`
//! sets off after that rest can overtake it.

use crate::policy::Policy;
use crate::room::Role::{self, Reader, Writer};
use crate::room::{Names, NewLock, Room};
use grader_engine::scenario::{
    Diagnosis, Gate, Handle, Scope, eventually, expect_asleep, fail, me, pick, scope, stuck,
};
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// One thing that `main` does.
#[derive(Clone)]
pub enum Cue {
    /// Starts a thread that takes the lock in each of these roles, and stays inside until told.
    Arrive(Vec<Role>),
    /// Tells one of the threads inside to leave. If it has another role, it comes straight back.
    Leave,
    /// Lets the threads run until each is inside, is waiting or has finished.
    Rest,
}

/// What a staged run does and checks. After the cues, threads leave one by one until none is left.
#[derive(Clone)]
pub struct Play {
    pub cues: Vec<Cue>,
    pub policy: Policy,
    /// Whether every waiter must be asleep at each rest. It needs the clock.
    pub sleeps: bool,
}

struct Waiter {
    thread: Handle,
    role: Role,
    /// How many rests there had been when it called.
    called_after: usize,
    /// The thread behind each call that has overtaken it.
    overtakers: Vec<Handle>,
}

struct Holder {
    thread: Handle,
    role: Role,
    exit: Rc<Exit>,
}

/// A holder's way out.
struct Exit {
    gate: Gate,
    /// How many rests there had been when it was opened.
    opened_after: Cell<usize>,
}

struct Stage<'a> {
    play: &'a Play,
    room: Room,
    rests: Cell<usize>,
    waiters: RefCell<Vec<Waiter>>,
    /// Those inside that have not been told to leave, in the order of entry.
    holders: RefCell<Vec<Holder>>,
}

impl Play {
    pub fn run(&self, new: NewLock) {
        let stage = Stage {
            play: self,
            room: Room::new(new),
            rests: Cell::new(0),
            waiters: RefCell::default(),
            holders: RefCell::default(),
        };
        scope(|threads| stage.direct(threads));
    }
}

impl Stage<'_> {
    fn direct<'env>(&'env self, threads: &Scope<'env>) {
        let mut names = Names::default();
        for cue in &self.play.cues {
            match cue {
                Cue::Arrive(roles) => {
                    let rests = self.rests.get();
                    threads.spawn(names.next(roles), move || self.act(roles, rests));
                }
                Cue::Leave => drop(self.dismiss()),
                Cue::Rest => self.rest(),
            }
        }
        self.rest();
        while self.dismiss() {
            self.rest();
        }
    }

    /// The life of a thread, which has seen all that happened up to `rests_seen` rests.
    fn act(&self, roles: &[Role], mut rests_seen: usize) {
        for &role in roles {
            let (thread, called_after) = (me(), self.rests.get());
            self.waiters.borrow_mut().push(Waiter {
                thread,
                role,
                called_after,
                overtakers: vec![],
            });
            self.room.visit(role, || {
                self.note_entry(role, rests_seen);
                let exit = Rc::new(Exit { gate: Gate::new(), opened_after: Cell::new(0) });
                self.holders.borrow_mut().push(Holder { thread, role, exit: exit.clone() });
                exit.gate.pass();
                rests_seen = exit.opened_after.get();
            });
        }
    }

    fn note_entry(&self, role: Role, rests_seen: usize) {
        let mut waiters = self.waiters.borrow_mut();
        waiters.retain(|waiter| waiter.thread != me());
        for waiter in waiters.iter_mut().filter(|waiter| waiter.called_after < rests_seen) {
            waiter.overtakers.push(me());
            let times = waiter.overtakers.iter().filter(|thread| **thread == me()).count();
            self.play.policy.judge(role, times, waiter.thread, waiter.role);
        }
    }

    /// Tells a holder to leave, by default the latest, and says whether there was one.
    fn dismiss(&self) -> bool {
        let inside = self.holders.borrow().len();
        if inside > 0 {
            let chosen = inside - 1 - pick(inside);
            let exit = self.holders.borrow_mut().remove(chosen).exit;
            exit.opened_after.set(self.rests.get());
            exit.gate.open();
        }
        inside > 0
    }

    fn rest(&self) {
        if self.play.sleeps {
            // Whoever is about to get in does so first.
            expect_asleep(&[]);
            expect_asleep(&self.waiting());
        }
        if !eventually(|| !self.waiters_are_overdue()) {
            let Some(reader) = self.holders.borrow().first().map(|holder| holder.thread) else {
                stuck(self.waiting(), "Nobody holds the lock.");
            };
            let message = format!(
                "{} is kept waiting while {reader} reads, and no writer wants the lock. Readers must share it.",
                self.waiting()[0]
            );
            fail(Diagnosis::NeedlessWait, message);
        }
        self.rests.update(|rests| rests + 1);
    }

    fn waiting(&self) -> Vec<Handle> {
        self.waiters.borrow().iter().map(|waiter| waiter.thread).collect()
    }

    /// Whether threads are waiting although no order of service could explain it.
    fn waiters_are_overdue(&self) -> bool {
        let (waiters, holders) = (self.waiters.borrow(), self.holders.borrow());
        let only_readers = waiters.iter().all(|waiter| waiter.role == Reader)
            && holders.iter().all(|holder| holder.role != Writer);
        !waiters.is_empty() && (holders.is_empty() || only_readers)
    }
}
