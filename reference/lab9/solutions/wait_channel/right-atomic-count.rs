//! An atomic count, looked at with only the channel locked; up wakes everybody.

use synclab::Semaphore;
use synclab::kernel::WaitChannel;
use synclab::sync::atomic::{
    AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

pub struct ChannelSemaphore {
    permits: AtomicUsize,
    sleepers: WaitChannel,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: AtomicUsize::new(permits), sleepers: WaitChannel::new() }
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
        self.permits.fetch_update(Acquire, Relaxed, |free| free.checked_sub(1)).is_ok()
    }

    fn up(&self) {
        self.permits.fetch_add(1, Release);
        self.sleepers.wake_all();
    }
}
