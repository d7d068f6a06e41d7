//! The spin budget grows by one with every sleep, without a cap. After 600 acquisitions that had to
//! sleep, the next waiter spins for over 1,200 steps.
//! Diagnosis: busy-waiting

use std::hint::spin_loop;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use synclab::{Lock, futex};

pub struct SleepLock {
    held: AtomicU32,
    sleepers: AtomicU32,
    budget: AtomicU32,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { held: AtomicU32::new(0), sleepers: AtomicU32::new(0), budget: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        if self.held.swap(1, SeqCst) == 0 {
            return;
        }
        for _ in 0..self.budget.load(Relaxed) {
            if self.held.swap(1, SeqCst) == 0 {
                return;
            }
            spin_loop();
        }
        self.budget.fetch_add(1, Relaxed);
        self.sleepers.fetch_add(1, SeqCst);
        while self.held.swap(1, SeqCst) == 1 {
            futex::wait(&self.held, 1);
        }
        self.sleepers.fetch_sub(1, SeqCst);
    }

    fn release(&self) {
        self.held.store(0, SeqCst);
        if self.sleepers.load(SeqCst) > 0 {
            futex::wake_one(&self.held);
        }
    }
}
