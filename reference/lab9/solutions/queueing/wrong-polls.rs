//! Turns interrupts on and off again until its turn comes.
//! Diagnosis: busy-waiting

use synclab::Lock;
use synclab::kernel::{self, IrqCell};

#[derive(Default)]
struct State {
    next: u64,
    serving: u64,
}

pub struct QueueLock {
    state: IrqCell<State>,
}

impl Lock for QueueLock {
    fn new() -> Self {
        Self { state: IrqCell::default() }
    }

    fn acquire(&self) {
        let ticket = self.state.with(&kernel::interrupts_off(), |state| {
            state.next += 1;
            state.next - 1
        });
        while self.state.with(&kernel::interrupts_off(), |state| state.serving != ticket) {
            synclab::thread::yield_now();
        }
    }

    fn release(&self) {
        self.state.with(&kernel::interrupts_off(), |state| state.serving += 1);
    }
}
