//! Both counters in one word, on which the waiters sleep.

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::{Lock, futex};

pub struct TicketLock {
    /// The next ticket in the high half, and the one being served in the low half.
    word: AtomicU32,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { word: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        let mut word = self.word.fetch_add(1 << 16, Acquire);
        let ticket = (word >> 16) as u16;
        while word as u16 != ticket {
            futex::wait(&self.word, word);
            word = self.word.load(Acquire);
        }
    }

    fn release(&self) {
        self.word.update(Release, Relaxed, |word| word & !0xffff | word.wrapping_add(1) & 0xffff);
        futex::wake_all(&self.word);
    }
}
