//! Spins for 900 steps before every sleep, and wakes everybody.

use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::{Lock, futex};

const HELD: u32 = 1;
const SLEEPERS: u32 = 2;

pub struct SleepLock {
    state: AtomicU32,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { state: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        loop {
            for _ in 0..450 {
                if self.state.fetch_or(HELD, Acquire) & HELD == 0 {
                    return;
                }
                spin_loop();
            }
            if self.state.fetch_or(HELD | SLEEPERS, Acquire) & HELD == 0 {
                return;
            }
            futex::wait(&self.state, HELD | SLEEPERS);
        }
    }

    fn release(&self) {
        if self.state.swap(0, Release) & SLEEPERS != 0 {
            futex::wake_all(&self.state);
        }
    }
}
