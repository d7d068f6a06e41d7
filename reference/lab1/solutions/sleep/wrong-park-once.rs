//! Takes any return from park for a hand-off; park may return spuriously.
//! Diagnosis: exclusion-broken

use std::collections::VecDeque;
use synclab::cell::UnsafeCell;
use synclab::hint::spin_loop;
use synclab::sync::Arc;
use synclab::sync::atomic::{AtomicBool, Ordering::*};
use synclab::{Lock, thread};

struct Waiter {
    thread: thread::Thread,
    granted: AtomicBool,
}
pub struct SleepLock {
    guard: AtomicBool,
    inner: UnsafeCell<(bool, VecDeque<Arc<Waiter>>)>,
}
// SAFETY: `inner` is touched only while `guard` is held.
unsafe impl Sync for SleepLock {}

impl SleepLock {
    fn guarded<R>(&self, f: impl FnOnce(&mut bool, &mut VecDeque<Arc<Waiter>>) -> R) -> R {
        while self.guard.swap(true, Acquire) {
            spin_loop();
        }
        let out = self.inner.with_mut(|p| {
            let (busy, queue) = unsafe { &mut *p };
            f(busy, queue)
        });
        self.guard.store(false, Release);
        out
    }
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { guard: AtomicBool::new(false), inner: UnsafeCell::new((false, VecDeque::new())) }
    }

    fn acquire(&self) {
        let me = Arc::new(Waiter { thread: thread::current(), granted: AtomicBool::new(false) });
        let must_wait = self.guarded(|busy, queue| {
            if *busy {
                queue.push_back(me.clone());
            }
            std::mem::replace(busy, true)
        });
        if must_wait {
            thread::park();
            me.granted.load(Acquire);
        }
    }

    fn release(&self) {
        let next = self.guarded(|busy, queue| {
            let next = queue.pop_front();
            *busy = next.is_some();
            next
        });
        if let Some(next) = next {
            next.granted.store(true, Release);
            next.thread.unpark();
        }
    }
}
