//! Writes a thread-local number into the word, and counts failures in a static.

use synclab::Lock;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicU64, AtomicUsize};

static THREADS: AtomicUsize = AtomicUsize::new(0);
static FAILURES: AtomicU64 = AtomicU64::new(0);

thread_local! {
    static NUMBER: usize = THREADS.fetch_add(1, Relaxed) + 1;
}

pub struct SpinLock {
    owner: AtomicUsize,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { owner: AtomicUsize::new(0) }
    }

    fn acquire(&self) {
        let me = NUMBER.with(|number| *number);
        while self.owner.fetch_update(Acquire, Relaxed, |owner| (owner == 0).then_some(me)).is_err()
        {
            FAILURES.fetch_add(1, Relaxed);
        }
    }

    fn release(&self) {
        assert_eq!(self.owner.load(Relaxed), NUMBER.with(|number| *number));
        self.owner.store(0, Release);
    }
}
