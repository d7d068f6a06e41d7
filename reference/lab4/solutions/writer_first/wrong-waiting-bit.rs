//! One bit says that a writer waits, and it is lost whenever another writer gets in.
//! Diagnosis: overtaking

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{RwLock, futex};

/// Twice the number of readers, plus one if a writer is waiting; or this, while one is inside.
const WRITING: u32 = u32::MAX;

pub struct WriterFirstLock {
    state: AtomicU32,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self { state: AtomicU32::new(0) }
    }

    fn acquire_read(&self) {
        while let Err(seen) =
            self.state.fetch_update(Acquire, Relaxed, |s| (s % 2 == 0).then(|| s + 2))
        {
            futex::wait(&self.state, seen);
        }
    }

    fn release_read(&self) {
        if self.state.fetch_sub(2, Release) == 3 {
            futex::wake_all(&self.state);
        }
    }

    fn acquire_write(&self) {
        loop {
            let before =
                self.state.update(Acquire, Relaxed, |s| if s <= 1 { WRITING } else { s | 1 });
            if before <= 1 {
                return;
            }
            futex::wait(&self.state, before | 1);
        }
    }

    fn release_write(&self) {
        self.state.store(0, Release);
        futex::wake_all(&self.state);
    }
}
