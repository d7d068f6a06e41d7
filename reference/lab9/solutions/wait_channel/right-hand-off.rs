//! Counts below zero, so that a wake-up is itself the permit.

use synclab::Semaphore;
use synclab::kernel::{SpinLock, WaitChannel};

pub struct ChannelSemaphore {
    balance: SpinLock<isize>,
    sleepers: WaitChannel,
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        Self { balance: SpinLock::new(permits as isize), sleepers: WaitChannel::new() }
    }

    fn down(&self) {
        let mut balance = self.balance.lock();
        *balance -= 1;
        if *balance < 0 {
            let channel = self.sleepers.lock();
            drop(balance);
            channel.sleep();
        }
    }

    fn try_down(&self) -> bool {
        let mut balance = self.balance.lock();
        let free = *balance > 0;
        *balance -= isize::from(free);
        free
    }

    fn up(&self) {
        let mut balance = self.balance.lock();
        *balance += 1;
        if *balance <= 0 {
            self.sleepers.wake_one();
        }
    }
}
