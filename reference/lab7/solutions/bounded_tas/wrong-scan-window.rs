//! A release looks at only the next 96 threads: of 130, thread 120 waits and is slow, and thread 0
//! enters again without limit.
//! Diagnosis: starvation

use std::hint::spin_loop;
use std::sync::atomic::{Ordering::*, *};
use synclab::NumberedLock;
const IDLE: u8 = 0;
const WAITING: u8 = 1;
const GRANTED: u8 = 2;
pub struct BoundedTasLock {
    held: AtomicBool,
    state: Vec<AtomicU8>,
}
impl NumberedLock for BoundedTasLock {
    fn new(threads: usize) -> Self {
        Self {
            held: AtomicBool::new(false),
            state: (0..threads).map(|_| AtomicU8::new(IDLE)).collect(),
        }
    }
    fn acquire(&self, me: usize) {
        let mut rounds = 0u64;
        self.state[me].store(WAITING, SeqCst);
        while self.state[me].load(SeqCst) != GRANTED && self.held.swap(true, SeqCst) {
            rounds += 1;
            spin_loop();
        }
        self.state[me].store(IDLE, SeqCst);
    }
    fn release(&self, me: usize) {
        let n = self.state.len();
        for other in (1..n).take(96).map(|d| (me + d) % n) {
            let s = &self.state[other];
            if s.load(SeqCst) == WAITING
                && s.compare_exchange(WAITING, GRANTED, SeqCst, SeqCst).is_ok()
            {
                return;
            }
        }
        self.held.store(false, SeqCst);
    }
}
