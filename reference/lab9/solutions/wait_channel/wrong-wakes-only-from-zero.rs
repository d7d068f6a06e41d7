//! Wakes a sleeper only when the count was zero.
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
        let mut permits = self.permits.lock();
        *permits += 1;
        if *permits == 1 {
            self.sleepers.wake_one();
        }
    }
}
