//! Never uses the channel: down tries until it succeeds.
//! Diagnosis: busy-waiting

use synclab::Semaphore;
use synclab::kernel::SpinLock;

pub struct ChannelSemaphore {
    permits: SpinLock<usize>,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: SpinLock::new(permits) }
    }

    fn down(&self) {
        while !self.try_down() {
            synclab::thread::yield_now();
        }
    }

    fn try_down(&self) -> bool {
        let mut permits = self.permits.lock();
        let free = *permits > 0;
        *permits -= usize::from(free);
        free
    }

    fn up(&self) {
        *self.permits.lock() += 1;
    }
}
