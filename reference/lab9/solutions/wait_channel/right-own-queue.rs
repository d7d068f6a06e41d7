//! Keeps its own queue, and repeats each wake-up until it finds the task blocked.

use synclab::Semaphore;
use synclab::kernel::{self, SpinLock, Task};

pub struct ChannelSemaphore {
    /// The permits, and the waiters.
    state: SpinLock<(usize, Vec<Task>)>,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { state: SpinLock::new((permits, Vec::new())) }
    }

    fn down(&self) {
        let _off = kernel::interrupts_off();
        let mut state = self.state.lock();
        if state.0 > 0 {
            state.0 -= 1;
            return;
        }
        state.1.push(kernel::current());
        drop(state);
        kernel::block();
    }

    fn try_down(&self) -> bool {
        let mut state = self.state.lock();
        state.0.checked_sub(1).map(|left| state.0 = left).is_some()
    }

    fn up(&self) {
        let mut state = self.state.lock();
        match state.1.pop() {
            Some(waiter) => while !waiter.wake() {},
            None => state.0 += 1,
        }
    }
}
