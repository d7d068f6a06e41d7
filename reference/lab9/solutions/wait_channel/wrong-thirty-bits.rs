//! The initial count keeps 30 bits. new(1 << 30) gives a semaphore whose first try_down fails.
//! Diagnosis: lost-wakeup

use synclab::Semaphore;
use synclab::kernel::{SpinLock, WaitChannel};

pub struct ChannelSemaphore {
    free: SpinLock<usize>,
    channel: WaitChannel,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { free: SpinLock::new(permits & 0x3fff_ffff), channel: WaitChannel::new() }
    }

    fn down(&self) {
        loop {
            let mut free = self.free.lock();
            if *free > 0 {
                *free -= 1;
                return;
            }
            let channel = self.channel.lock();
            drop(free);
            channel.sleep();
        }
    }

    fn try_down(&self) -> bool {
        let mut free = self.free.lock();
        let found = *free > 0;
        *free -= usize::from(found);
        found
    }

    fn up(&self) {
        let mut free = self.free.lock();
        *free += 1;
        self.channel.wake_one();
    }
}
