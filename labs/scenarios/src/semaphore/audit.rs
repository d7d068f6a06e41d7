//! The model of a semaphore: an account of its permits.
//!
//! Linearizability would ask too much: a permit may be on its way to a waiting `down`. A `try_down` is
//! held only to the `up`s that had returned when it began, less all that others may have taken.

use crate::count;
use grader_engine::generate::envelope::ITEMS;
use grader_engine::generate::{Model, Party, Scene, Turn, Wait};
use grader_engine::scenario::{Diagnosis, Handle, Messages, Precedence, Watched, fail, me};
use std::cell::RefCell;
use std::fmt;
use synclab::Semaphore;

/// Makes the semaphore under test, with this many permits.
pub type NewSemaphore = fn(usize) -> Box<dyn Semaphore>;

/// A call of a semaphore.
#[derive(Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "each is the method of that name")]
pub enum Call {
    Down,
    Up,
    Try,
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["down", "up", "try_down"][*self as usize])
    }
}

/// What callers guarantee, and how they call.
#[derive(Clone, Copy)]
pub struct Callers {
    /// The most permits that are ever free.
    pub most_permits: usize,
    /// Whether the thread with this number may wait.
    pub may_wait: fn(usize) -> bool,
    /// Makes a call as the thread with this number does.
    pub around: fn(usize, &dyn Fn()),
}

impl Callers {
    /// Ordinary threads.
    pub const fn up_to(most_permits: usize) -> Self {
        Self { most_permits, may_wait: |_| true, around: |_, call| call() }
    }
}

/// The solution, with every answer checked.
pub struct Audited {
    solution: Watched<dyn Semaphore>,
    callers: Callers,
    account: RefCell<Account>,
    precedence: Precedence,
    /// One for each `up` of a generated program.
    messages: Messages,
}

#[derive(Default)]
struct Account {
    /// The permits at the start, and one for each `up` that has begun.
    supplied: u128,
    /// The same for each `up` that has returned.
    delivered: u128,
    /// The permits that calls have returned with.
    taken: u128,
    /// Those at the start.
    initial: u128,
    in_down: u128,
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

impl Audited {
    pub(super) fn new(new: NewSemaphore, permits: usize, callers: Callers) -> Self {
        let permits = permits as u128;
        let account = Account {
            supplied: permits,
            delivered: permits,
            initial: permits,
            ..Account::default()
        };
        let (account, precedence) = (RefCell::new(account), Precedence::default());
        Self {
            solution: Watched::new(|| new(permits as usize)),
            callers,
            account,
            precedence,
            messages: Messages::default(),
        }
    }

    /// The permits that no call has returned with.
    fn free(&self) -> usize {
        let account = self.account.borrow();
        (account.supplied - account.taken) as usize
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

    pub(super) fn down(&self) {
        self.account.borrow_mut().in_down += 1;
        self.precedence.around(|| self.solution.down());
        self.account.borrow_mut().in_down -= 1;
        self.note_taken("down() returned");
    }

    pub(super) fn try_down(&self) -> bool {
        let known = self.account.borrow().delivered;
        self.account.borrow_mut().in_try_down.push(me());
        let took = self.precedence.around(|| self.solution.try_down());
        self.account.borrow_mut().in_try_down.retain(|caller| *caller != me());
        if took {
            self.note_taken("try_down() returned true");
        } else {
            let mut account = self.account.borrow_mut();
            let unclaimed = known.saturating_sub(account.taken + account.in_down) as usize;
            let rivals = account.in_try_down.clone();
            account.refusals.push(Refusal { caller: me(), unclaimed, rivals });
        }
        self.judge_refusals(took);
        took
    }

    fn receive(&self) {
        let initial = self.account.borrow().initial;
        self.messages.take(initial as usize);
    }

    pub(super) fn up(&self) {
        self.account.borrow_mut().supplied += 1;
        self.precedence.around(|| self.solution.up());
        self.account.borrow_mut().delivered += 1;
    }
}

impl Model for Audited {
    type Operation = Call;

    fn perform(&self, call: Call, turn: &Turn) {
        (self.callers.around)(turn.number(), &|| match call {
            Call::Down => {
                self.down();
                self.receive();
            }
            Call::Up => {
                self.messages.send();
                self.up();
            }
            Call::Try => _ = self.try_down().then(|| self.receive()),
        });
    }

    fn allows(&self, call: Call, number: usize) -> bool {
        match call {
            Call::Down => (self.callers.may_wait)(number),
            Call::Up => self.free() < self.callers.most_permits,
            Call::Try => true,
        }
    }

    fn judge_wait(&self, waiter: Party<Call>, _: &Scene<Call>) -> Wait {
        match (waiter.operation, self.free()) {
            (Call::Down, 0) => Wait::Excused,
            (Call::Down, free) => {
                Wait::Overdue(format!("The semaphore has {}.", count(free, "free permit")))
            }
            _ => Wait::Overdue("Only down() may wait.".to_owned()),
        }
    }

    fn relief(&self, _: Call) -> Option<Call> {
        Some(Call::Up)
    }

    /// Counts the permits that are left. Of very many, a few must be there.
    fn audit(&self) {
        let tries = if self.free() > ITEMS as usize { 3 } else { self.free() + 1 };
        (0..tries).for_each(|_| _ = self.try_down());
    }
}
