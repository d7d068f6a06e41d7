//! A semaphore on a spin lock and a wait channel.
//!
//! Invariant: from the moment that a task finds no permit until it is asleep, it holds the count's
//! lock or the channel's. An `up` needs the first to add a permit and the second to wake, so its
//! wake-up cannot come too early. Whoever holds both took the count's first.
//!
//! Unlocking the count pairs with the next locking, which orders an `up` before its `down`.

use synclab::Semaphore;
use synclab::kernel::{SpinLock, WaitChannel};

/// A semaphore for tasks on any processor, whose `up` a handler may call.
pub struct ChannelSemaphore {
    permits: SpinLock<usize>,
    sleepers: WaitChannel,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: SpinLock::new(permits), sleepers: WaitChannel::new() }
    }

    fn down(&self) {
        let mut permits = self.permits.lock();
        // Another processor may take the permit that this task was woken for.
        while *permits == 0 {
            let channel = self.sleepers.lock();
            drop(permits);
            channel.sleep();
            permits = self.permits.lock();
        }
        *permits -= 1;
    }

    fn try_down(&self) -> bool {
        let mut permits = self.permits.lock();
        let free = *permits > 0;
        *permits -= usize::from(free);
        free
    }

    fn up(&self) {
        *self.permits.lock() += 1;
        self.sleepers.wake_one();
    }
}
