//! Task `queueing`: a sleeping lock for one processor.
//!
//! You will want `synclab::kernel`: `interrupts_off`, `IrqCell`, `current`, `block` and `Task`.

use synclab::Lock;

/// Lets one task in at a time, in order of arrival.
pub struct QueueLock {
    // Your fields go here.
}

impl Lock for QueueLock {
    fn new() -> Self {
        todo!()
    }

    fn acquire(&self) {
        todo!()
    }

    fn release(&self) {
        todo!()
    }
}
