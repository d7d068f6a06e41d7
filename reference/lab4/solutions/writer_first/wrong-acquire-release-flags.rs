//! Without SeqCst, each side can miss the other's count.
//! Diagnosis: exclusion-broken

use synclab::sync::Permits;
use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{RwLock, Semaphore, futex};

fn await_zero(word: &AtomicU32) {
    while let seen @ 1.. = word.load(Acquire) {
        futex::wait(word, seen);
    }
}

fn withdraw(word: &AtomicU32) {
    if word.fetch_sub(1, AcqRel) == 1 {
        futex::wake_all(word);
    }
}

pub struct WriterFirstLock {
    readers: AtomicU32,
    writers: AtomicU32,
    pen: Permits,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self { readers: AtomicU32::new(0), writers: AtomicU32::new(0), pen: Permits::new(1) }
    }

    fn acquire_read(&self) {
        loop {
            self.readers.fetch_add(1, AcqRel);
            if self.writers.load(Acquire) == 0 {
                return;
            }
            withdraw(&self.readers);
            await_zero(&self.writers);
        }
    }

    fn release_read(&self) {
        withdraw(&self.readers);
    }

    fn acquire_write(&self) {
        self.writers.fetch_add(1, AcqRel);
        self.pen.down();
        await_zero(&self.readers);
    }

    fn release_write(&self) {
        self.pen.up();
        withdraw(&self.writers);
    }
}
