//! A sleeping lock for one processor.
//!
//! Invariant, whenever interrupts are on: every task in the queue is blocked, and the queue is empty
//! unless the lock is held. A release passes the lock straight to the first waiter, so a newcomer
//! never finds it free in between.
//!
//! The state is touched with interrupts off. Turning them off pairs with the last turning on, which
//! orders each holder after the one before.

use std::collections::VecDeque;
use synclab::Lock;
use synclab::kernel::{self, IrqCell, Task};

#[derive(Default)]
struct State {
    held: bool,
    queue: VecDeque<Task>,
}

/// Lets one task in at a time, in order of arrival.
pub struct QueueLock {
    state: IrqCell<State>,
}

impl Lock for QueueLock {
    fn new() -> Self {
        Self { state: IrqCell::default() }
    }

    fn acquire(&self) {
        let off = kernel::interrupts_off();
        let was_held = self.state.with(&off, |state| std::mem::replace(&mut state.held, true));
        if was_held {
            self.state.with(&off, |state| state.queue.push_back(kernel::current()));
            // Interrupts are still off, so no release can come before this.
            kernel::block();
        }
    }

    fn release(&self) {
        self.state.with(&kernel::interrupts_off(), |state| match state.queue.pop_front() {
            Some(next) => _ = next.wake(),
            None => state.held = false,
        });
    }
}
