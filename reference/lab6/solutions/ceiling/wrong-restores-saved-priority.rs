//! Goes back to the priority that it had when it took the lock, which suits only strict nesting.
//! Diagnosis: wrong-priority

use std::collections::VecDeque;
use synclab::kernel::{self, CeilingLock, IrqCell, Priority, Task};

pub struct ImmediateCeilingLock {
    ceiling: Priority,
    saved: IrqCell<Priority>,
    line: IrqCell<VecDeque<Task>>,
}

impl CeilingLock for ImmediateCeilingLock {
    fn new(ceiling: Priority) -> Self {
        Self { ceiling, saved: IrqCell::new(0), line: IrqCell::default() }
    }

    fn acquire(&self) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        self.line.with(&off, |line| line.push_back(me));
        if self.line.with(&off, |line| line.len() > 1) {
            kernel::block();
        }
        let before = me.effective_priority();
        self.saved.with(&off, |saved| *saved = before);
        me.set_effective_priority(before.max(self.ceiling));
    }

    fn release(&self) {
        let off = kernel::interrupts_off();
        kernel::current().set_effective_priority(self.saved.with(&off, |saved| *saved));
        self.line.with(&off, |line| {
            line.pop_front();
            if let Some(next) = line.front() {
                next.wake();
            }
        });
    }
}
