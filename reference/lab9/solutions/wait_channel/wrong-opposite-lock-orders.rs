//! down locks the channel first, and up the count.
//! Diagnosis: deadlock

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
        loop {
            let channel = self.sleepers.lock();
            if self.try_down() {
                return;
            }
            channel.sleep();
        }
    }

    fn try_down(&self) -> bool {
        let mut permits = self.permits.lock();
        let free = *permits > 0;
        *permits -= usize::from(free);
        free
    }

    fn up(&self) {
        let mut permits = self.permits.lock();
        *permits += 1;
        self.sleepers.wake_one();
    }
}
