//! Lets go of the count before it locks the channel.
//! Diagnosis: lost-wakeup

use synclab::Semaphore;
use synclab::kernel::{SpinLock, WaitChannel};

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
        while *permits == 0 {
            drop(permits);
            self.sleepers.lock().sleep();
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
