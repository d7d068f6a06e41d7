//! All locks share a static table of parked threads, behind a static spin lock.

use std::collections::{BTreeMap, VecDeque};
use synclab::Lock;
use synclab::cell::UnsafeCell;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicUsize};
use synclab::thread::{Thread, current, park};

/// For each lock, its holder and then its waiters.
struct Table(UnsafeCell<BTreeMap<usize, VecDeque<Thread>>>);

// SAFETY: the table is touched only while `BUSY` is held.
unsafe impl Sync for Table {}

static TABLE: Table = Table(UnsafeCell::new(BTreeMap::new()));
static BUSY: AtomicBool = AtomicBool::new(false);
static NAMES: AtomicUsize = AtomicUsize::new(0);

fn with_line<R>(name: usize, body: impl FnOnce(&mut VecDeque<Thread>) -> R) -> R {
    while BUSY.swap(true, Acquire) {
        spin_loop();
    }
    // SAFETY: this thread holds `BUSY`.
    let result = TABLE.0.with_mut(|table| body(unsafe { &mut *table }.entry(name).or_default()));
    BUSY.store(false, Release);
    result
}

pub struct SleepLock {
    name: usize,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { name: NAMES.fetch_add(1, Relaxed) }
    }

    fn acquire(&self) {
        let me = current();
        with_line(self.name, |line| line.push_back(me.clone()));
        while with_line(self.name, |line| line[0].id()) != me.id() {
            park();
        }
    }

    fn release(&self) {
        let next = with_line(self.name, |line| {
            line.pop_front();
            line.front().cloned()
        });
        if let Some(next) = next {
            next.unpark();
        }
    }
}
