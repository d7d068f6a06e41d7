//! Draws by compare-exchange, and pauses for longer the further back it is. The counters wrap.

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU8;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct TicketLock {
    next: AtomicU8,
    serving: AtomicU8,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { next: AtomicU8::new(0), serving: AtomicU8::new(0) }
    }

    fn acquire(&self) {
        let ticket = self.next.update(Relaxed, Relaxed, |next| next.wrapping_add(1));
        loop {
            let ahead = ticket.wrapping_sub(self.serving.load(Acquire));
            if ahead == 0 {
                return;
            }
            for _ in 0..700 * u32::from(ahead) {
                spin_loop();
            }
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
