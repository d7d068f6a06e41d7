//! Task `tree`: a barrier in which no word is written by more than 6 threads in a round.
//!
//! Everything in the toolkit is allowed, and waiters may spin.

use synclab::NumberedBarrier;

/// A meeting point for the threads numbered `0..parties`, with no hot spot.
pub struct TreeBarrier {
    // Your fields go here.
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        let _ = parties;
        todo!()
    }

    fn wait(&self, me: usize) -> bool {
        let _ = me;
        todo!()
    }
}
