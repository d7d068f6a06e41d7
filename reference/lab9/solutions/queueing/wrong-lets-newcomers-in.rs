//! Marks the lock free and wakes a waiter, which has to race newcomers for it.
//! Diagnosis: overtaking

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
        while self.state.with(&off, |state| std::mem::replace(&mut state.held, true)) {
            self.state.with(&off, |state| state.queue.push_back(kernel::current()));
            kernel::block();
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
