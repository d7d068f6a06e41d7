//! A ticket lock that spreads its waiters over four words.
//! Diagnosis: needless-traffic

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct McsLock {
    next: AtomicUsize,
    grants: [AtomicUsize; 4],
    holder: AtomicUsize,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self { next: AtomicUsize::new(0), grants: Default::default(), holder: AtomicUsize::new(0) }
    }

    fn acquire(&self) {
        let mine = self.next.fetch_add(1, Relaxed);
        while self.grants[mine % 4].load(Acquire) != mine {
            spin_loop();
        }
        self.holder.store(mine, Relaxed);
    }

    fn release(&self) {
        let next = self.holder.load(Relaxed) + 1;
        self.grants[next % 4].store(next, Release);
    }
}
