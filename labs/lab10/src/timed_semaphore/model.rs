//! The model of a semaphore that serves in order of arrival, and whose waiters can leave.

use super::interrupts::Interrupts;
use crate::account::Account;
use grader_engine::generate::envelope::{ITEMS, THREADS};
use grader_engine::generate::{Argument, Model, Party, Scene, Specification, Turn, Wait};
use grader_engine::scenario::{
    Diagnosis, Handle, Messages, Watched, blame, call, call_for, fail, me,
};
use lab_scenarios::count;
use lab_scenarios::patience::{LIMIT, Patience};
use lab10_traits::TimedSemaphore;

use std::fmt;

/// The most permits that are ever free.
const MOST_PERMITS: usize = 1_000_000_000;

pub type NewSemaphore = fn(usize) -> Box<dyn TimedSemaphore>;

#[derive(Clone, Copy)]
pub enum Call {
    Down(Patience),
    Up,
    /// Under this name, or the next that is free.
    Interruptible(usize),
    /// Interrupts one of those, counting from the earliest.
    Interrupt(usize),
}

impl fmt::Display for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Down(patience) => patience.call("down").fmt(f),
            Self::Up => f.write_str("up()"),
            Self::Interruptible(_) => f.write_str("down_interruptible"),
            Self::Interrupt(_) => f.write_str("interrupt"),
        }
    }
}

/// The solution, with every answer checked.
pub struct Audited {
    solution: Watched<dyn TimedSemaphore>,
    initial: usize,
    account: Account,
    interrupts: Interrupts,
    /// One for each `up`.
    messages: Messages,
}

pub fn specification(new: NewSemaphore) -> Specification<Audited> {
    let (name, nth) = (
        Argument::Number { usual: &[1], most: usize::MAX as u64 },
        Argument::Number { usual: &[0, 1], most: THREADS },
    );
    Specification::new(move |permits| Audited::new(new, permits))
        .sizes("permit", 0..=MOST_PERMITS as u64)
        .timed()
        .operation(Call::Down(Patience::Endless))
        .operation(Call::Up)
        .operations(&[LIMIT], |[limit, ..]| Call::Down(Patience::of(limit)))
        .operation(Call::Down(Patience::None))
        .operations(&[name], |[name, ..]| Call::Interruptible(name as usize))
        .operations(&[nth], |[nth, ..]| Call::Interrupt(nth as usize))
        .round(0, &[Call::Down(Patience::Endless), Call::Up])
}

impl Audited {
    pub fn new(new: NewSemaphore, permits: usize) -> Self {
        Self {
            solution: Watched::new(|| new(permits)),
            initial: permits,
            account: Account::new(permits, "a permit was free and nobody else took it"),
            interrupts: Interrupts::default(),
            messages: Messages::default(),
        }
    }

    pub fn up(&self) {
        self.messages.send();
        self.account.give(|| call("up()", || self.solution.inner().up()));
    }

    /// The bare call.
    pub fn down(&self, patience: Patience) -> bool {
        let (name, solution) = (patience.call("down"), self.solution.inner());
        match patience {
            Patience::None => call_for(name, || solution.try_down()),
            Patience::Limited(limit) => call_for(name, || solution.down_timeout(limit)),
            Patience::Endless => {
                call(name, || solution.down());
                true
            }
        }
    }

    /// The bare call.
    pub fn down_interruptible(&self, name: usize) -> bool {
        let down = || self.solution.inner().down_interruptible(name);
        call_for(format_args!("down_interruptible({name})"), down)
    }

    /// Makes `call`, which says whether it has taken a permit.
    fn take(&self, patience: Patience, call: impl FnOnce() -> bool) {
        let checked = || {
            let has_taken = call();
            if has_taken && self.account.free() == 0 {
                let message = format!("{} has taken a permit, and there was none left.", me());
                fail(Diagnosis::WrongResult, message);
            }
            has_taken
        };
        let Some(mut ahead) = self.account.claim(patience, checked) else { return };
        ahead.retain(|waiter| !self.interrupts.is_leaving(*waiter));
        if let Some(&passed) = ahead.get(self.account.free()) {
            let message = format!(
                "{} has taken a permit, and left none for {passed}, which was already waiting when {0} called.",
                me()
            );
            blame([passed, me()], Diagnosis::Overtaking, message);
        }
        self.messages.take(self.initial);
    }
}

impl Model for Audited {
    type Operation = Call;

    fn perform(&self, call: Call, turn: &Turn) {
        match call {
            Call::Down(patience) => {
                self.take(patience, || patience.time(turn, || self.down(patience)))
            }
            Call::Up => self.up(),
            Call::Interruptible(name) => {
                let down = |name| self.down_interruptible(name);
                self.take(Patience::Endless, || self.interrupts.wait(name, down));
            }
            Call::Interrupt(nth) => {
                let interrupt = |name| {
                    let interrupt = || self.solution.inner().interrupt(name);
                    self.account.call(|| call_for(format_args!("interrupt({name})"), interrupt))
                };
                self.interrupts.interrupt(nth, interrupt, || self.account.free() > 0);
            }
        }
    }

    fn allows(&self, call: Call, _: usize) -> bool {
        !matches!(call, Call::Up) || self.account.free() < MOST_PERMITS
    }

    fn judge_wait(&self, Party { thread, operation, .. }: Party<Call>, _: &Scene<Call>) -> Wait {
        match (operation, self.account.free()) {
            (Call::Up | Call::Interrupt(_) | Call::Down(Patience::None), _) => {
                Wait::Overdue(format!("{operation} must not wait."))
            }
            (_, 0) => Wait::excused_if(
                !self.interrupts.is_leaving(thread),
                format_args!("{thread} has been interrupted."),
            ),
            (_, free) => {
                Wait::Overdue(format!("The semaphore has {}.", count(free, "free permit")))
            }
        }
    }

    fn note_waiting(&self, waiter: Handle) {
        self.account.note_waiting(waiter);
        self.interrupts.note_waiting(waiter);
    }

    fn relief(&self, _: Call) -> Option<Call> {
        Some(Call::Up)
    }

    /// Counts the permits that are left. Of very many, a few must be there.
    fn audit(&self) {
        let free = self.account.free();
        for _ in 0..if free > ITEMS as usize { 3 } else { free + 1 } {
            self.take(Patience::None, || self.down(Patience::None));
        }
    }
}
