//! Task `inherit`: a lock whose holder borrows the priority of those who wait for it.
//!
//! You will want `synclab::kernel`: `interrupts_off`, `IrqCell`, `current`, `block` and `Task`.

use synclab::Lock;
use synclab::kernel::{InheritingLock, Priority};

/// A lock whose holder runs as urgently as its most urgent waiter.
pub struct InheritLock {
    // Your fields go here.
}

impl Lock for InheritLock {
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

impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        let _ = base;
        todo!()
    }
}
