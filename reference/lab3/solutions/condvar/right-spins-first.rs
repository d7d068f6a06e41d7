//! Waiters draw numbers, and spin for 900 steps before they sleep. A signal calls the next number.

use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{CondVar, Lock, futex};

pub struct MesaCondVar {
    drawn: AtomicU32,
    called: AtomicU32,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { drawn: AtomicU32::new(0), called: AtomicU32::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let number = self.drawn.fetch_add(1, Relaxed);
        lock.release();
        for tries in 0u64.. {
            let called = self.called.load(Relaxed);
            if called.wrapping_sub(number).cast_signed() > 0 {
                break;
            }
            if tries < 450 { spin_loop() } else { futex::wait(&self.called, called) }
        }
        lock.acquire();
    }

    fn signal(&self) {
        if self.called.load(Relaxed) != self.drawn.load(Relaxed) {
            self.called.fetch_add(1, Relaxed);
            futex::wake_all(&self.called);
        }
    }

    fn broadcast(&self) {
        self.called.store(self.drawn.load(Relaxed), Relaxed);
        futex::wake_all(&self.called);
    }
}
