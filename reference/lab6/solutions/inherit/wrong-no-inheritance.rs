//! A good sleeping lock that lends no priority, as on Pathfinder.
//! Diagnosis: priority-inversion

use synclab::Lock;
use synclab::kernel::{self, InheritingLock, IrqCell, Priority, Task};

#[derive(Default)]
struct State {
    holder: Option<Task>,
    waiters: Vec<Task>,
}

pub struct InheritLock {
    state: IrqCell<State>,
}

impl Lock for InheritLock {
    fn new() -> Self {
        Self { state: IrqCell::default() }
    }

    fn acquire(&self) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        let must_wait = self.state.with(&off, |state| {
            let holder = *state.holder.get_or_insert(me);
            if holder != me {
                state.waiters.push(me);
            }
            holder != me
        });
        if must_wait {
            kernel::block();
        }
    }

    fn release(&self) {
        self.state.with(&kernel::interrupts_off(), |state| {
            state.waiters.sort_by_key(|waiter| waiter.effective_priority());
            state.holder = state.waiters.pop();
            if let Some(next) = state.holder {
                next.wake();
            }
        });
    }
}

impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        let me = kernel::current();
        me.set_base_priority(base);
        me.set_effective_priority(base);
    }
}
