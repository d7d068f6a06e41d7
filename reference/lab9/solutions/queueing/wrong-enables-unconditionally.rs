//! Turns interrupts on at the end of release, whatever the caller had.
//! Diagnosis: interrupt-state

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
        }
    }

    fn release(&self) {
        self.state.with(&kernel::interrupts_off(), |state| match state.queue.pop_front() {
            Some(next) => _ = next.wake(),
            None => state.held = false,
        });
        kernel::enable_interrupts();
    }
}
