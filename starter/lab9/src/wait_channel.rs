//! Task `wait_channel`: a semaphore for several processors.
//!
//! You will want `SpinLock` and `WaitChannel` from `synclab::kernel`.

use synclab::Semaphore;

/// A semaphore for tasks on any processor, whose `up` a handler may call.
pub struct ChannelSemaphore {
    // Your fields go here.
}

impl Semaphore for ChannelSemaphore {
    fn new(permits: usize) -> Self {
        let _ = permits;
        todo!()
    }

    fn down(&self) {
        todo!()
    }

    fn try_down(&self) -> bool {
        todo!()
    }

    fn up(&self) {
        todo!()
    }
}
