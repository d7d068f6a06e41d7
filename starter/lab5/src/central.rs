//! Task `central`: a barrier that can be used round after round, and whose waiters sleep.
//!
//! Everything in the toolkit is allowed.

use synclab::Barrier;

/// A meeting point for a fixed number of threads.
pub struct CentralBarrier {
    // Your fields go here.
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        let _ = parties;
        todo!()
    }

    fn wait(&self) -> bool {
        todo!()
    }
}
