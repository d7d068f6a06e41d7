//! Readers sleep, but a writer polls.
//! Diagnosis: busy-waiting

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{RwLock, futex};

/// The low half counts readers inside, and the high half writers waiting or inside.
const WRITER: u32 = 1 << 16;
const WRITING: u32 = 1 << 15;

pub struct WriterFirstLock {
    state: AtomicU32,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self { state: AtomicU32::new(0) }
    }

    fn acquire_read(&self) {
        while let Err(seen) =
            self.state.fetch_update(Acquire, Relaxed, |s| (s < WRITER).then(|| s + 1))
        {
            futex::wait(&self.state, seen);
        }
    }

    fn release_read(&self) {
        if self.state.fetch_sub(1, Release) % WRITER == 1 {
            futex::wake_all(&self.state);
        }
    }

    fn acquire_write(&self) {
        self.state.fetch_add(WRITER, Relaxed);
        while self
            .state
            .fetch_update(Acquire, Relaxed, |s| (s % WRITER == 0).then(|| s + WRITING))
            .is_err()
        {
            synclab::thread::yield_now();
        }
    }

    fn release_write(&self) {
        self.state.fetch_sub(WRITER + WRITING, Release);
        futex::wake_all(&self.state);
    }
}
