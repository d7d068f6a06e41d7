//! Every 1,000th hand-over in an unbroken busy spell goes to the newest waiter: three tasks take
//! turns, and at the 1,000th release the later of the two waiters enters first.
//! Diagnosis: overtaking

use std::collections::VecDeque;
use synclab::Lock;
use synclab::kernel::{self, *};
#[derive(Default)]
struct State {
    held: bool,
    line: VecDeque<Task>,
    count: u32,
}
pub struct QueueLock {
    state: IrqCell<State>,
}
impl Lock for QueueLock {
    fn new() -> Self {
        Self { state: IrqCell::default() }
    }
    fn acquire(&self) {
        let off = interrupts_off();
        let wait = self.state.with(&off, |s| {
            if s.held {
                s.line.push_back(current());
            }
            std::mem::replace(&mut s.held, true)
        });
        if wait {
            kernel::block();
        }
    }
    fn release(&self) {
        let off = interrupts_off();
        let next = self.state.with(&off, |s| {
            s.held = !s.line.is_empty();
            s.count = if s.held { s.count + 1 } else { 0 };
            if s.count % 1000 == 0 { s.line.pop_back() } else { s.line.pop_front() }
        });
        if let Some(task) = next {
            task.wake();
        }
    }
}
