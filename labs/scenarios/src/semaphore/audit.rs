//! A semaphore under test, with an account of its permits.
//!
//! Linearizability would ask too much: a `try_down` may read an old count, and so miss an `up` that
//! has returned in another thread. It is held only to the `up`s that its caller must have seen.

use crate::count;
use grader_engine::scenario::{Diagnosis, Handle, Watched, fail, me};
use std::cell::RefCell;
use synclab::Semaphore;

/// Makes the semaphore under test, with this many permits.
pub type NewSemaphore = fn(usize) -> Box<dyn Semaphore>;

/// The solution, with every answer checked.
pub struct Audited {
    solution: Watched<dyn Semaphore>,
    account: RefCell<Account>,
}

#[derive(Default)]
struct Account {
    /// The permits at the start, and one for each `up` that has begun.
    supplied: usize,
    /// The permits that calls have returned with.
    taken: usize,
    in_down: Vec<Handle>,
    in_try_down: Vec<Handle>,
    refusals: Vec<Refusal>,
}

/// A `try_down` that said no, which is right only if others took every permit.
struct Refusal {
    caller: Handle,
    /// The permits that it knew of, less those taken or claimed by a `down`.
    unclaimed: usize,
    /// The other calls of `try_down` that overlapped it, and may yet turn out to have taken one.
    rivals: Vec<Handle>,
}

/// One thread's use of the semaphore.
pub struct Caller<'a> {
    semaphore: &'a Audited,
    /// How much of the supply this thread is sure to see.
    known_supply: usize,
}

impl Audited {
    pub fn new(new: NewSemaphore, permits: usize) -> Self {
        let account = Account { supplied: permits, ..Account::default() };
        Self { solution: Watched::new(|| new(permits)), account: RefCell::new(account) }
    }

    /// A caller who sees every `up` so far. Ask for one only when no other thread is moving.
    pub fn caller(&self) -> Caller<'_> {
        Caller { semaphore: self, known_supply: self.account.borrow().supplied }
    }

    /// The permits that no call has returned with.
    pub fn free(&self) -> usize {
        let account = self.account.borrow();
        account.supplied - account.taken
    }

    /// The threads inside `down`.
    pub fn waiters(&self) -> Vec<Handle> {
        self.account.borrow().in_down.clone()
    }

    fn note_taken(&self, call: &str) {
        if self.free() == 0 {
            let supply = match self.account.borrow().supplied {
                0 => "There had never been one.".to_owned(),
                1 => "The only one had already been taken.".to_owned(),
                all => format!("All {all} had already been taken."),
            };
            fail(Diagnosis::WrongResult, format!("{}'s {call} without a permit. {supply}", me()));
        }
        self.account.borrow_mut().taken += 1;
    }

    /// Settles the refusals that were waiting for the running thread's `try_down` to end.
    fn judge_refusals(&self, took: bool) {
        let mut account = self.account.borrow_mut();
        for refusal in &mut account.refusals {
            let overlapped = refusal.rivals.contains(&me());
            refusal.rivals.retain(|rival| *rival != me());
            refusal.unclaimed = refusal.unclaimed.saturating_sub(usize::from(overlapped && took));
            if refusal.unclaimed > refusal.rivals.len() {
                let spare = count(refusal.unclaimed - refusal.rivals.len(), "free permit");
                let caller = refusal.caller;
                let message = format!("{caller}'s try_down() returned false, and left {spare}.");
                fail(Diagnosis::WrongResult, message);
            }
        }
        account.refusals.retain(|refusal| refusal.unclaimed > 0);
    }
}

impl Caller<'_> {
    pub fn down(&self) {
        let Audited { solution, account } = self.semaphore;
        account.borrow_mut().in_down.push(me());
        solution.down();
        account.borrow_mut().in_down.retain(|waiter| *waiter != me());
        self.semaphore.note_taken("down() returned");
    }

    pub fn try_down(&self) -> bool {
        let Audited { solution, account } = self.semaphore;
        account.borrow_mut().in_try_down.push(me());
        let took = solution.try_down();
        account.borrow_mut().in_try_down.retain(|caller| *caller != me());
        if took {
            self.semaphore.note_taken("try_down() returned true");
        } else {
            let mut account = account.borrow_mut();
            let unclaimed = self.known_supply.saturating_sub(account.taken + account.in_down.len());
            let rivals = account.in_try_down.clone();
            account.refusals.push(Refusal { caller: me(), unclaimed, rivals });
        }
        self.semaphore.judge_refusals(took);
        took
    }

    pub fn up(&mut self) {
        self.semaphore.account.borrow_mut().supplied += 1;
        self.semaphore.solution.up();
        self.known_supply += 1;
    }
}
