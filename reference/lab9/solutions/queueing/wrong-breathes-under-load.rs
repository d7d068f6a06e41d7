//! A release that leaves over 48 waiting opens interrupts for a moment: called with interrupts off
//! and 60 waiters, it turns them on.
//! Diagnosis: interrupt-state

use std::collections::VecDeque;
use synclab::Lock;
use synclab::kernel::{self, *};
#[derive(Default)]
struct State {
    held: bool,
    line: VecDeque<Task>,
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
            s.line.pop_front()
        });
        if let Some(task) = next {
            task.wake();
        }
        if self.state.with(&off, |s| s.line.len() > 48) {
            enable_interrupts();
            disable_interrupts();
        }
    }
}
