//! Marks the lock free and wakes a waiter, which goes in without looking again.
//! Diagnosis: exclusion-broken

use std::collections::VecDeque;
use synclab::Lock;
use synclab::kernel::{self, IrqCell, Task};

#[derive(Default)]
struct State {
    held: bool,
    queue: VecDeque<Task>,
}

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
            kernel::block();
            self.state.with(&off, |state| state.held = true);
        }
    }

    fn release(&self) {
        self.state.with(&kernel::interrupts_off(), |state| {
            state.held = false;
            if let Some(next) = state.queue.pop_front() {
                next.wake();
            }
        });
    }
}
